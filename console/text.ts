/** UTF-16 shows by its byte order mark or, in text that opens with an ASCII character, by a zero byte. */
function evidentEncoding(bytes: Buffer): string | undefined {
  const [first, second, third] = bytes;
  if (first === 0xef && second === 0xbb && third === 0xbf) return "utf-8";
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return "utf-16le";
  if ((first === 0xfe && second === 0xff) || (first === 0 && second)) return "utf-16be";
  return undefined;
}

function decode(bytes: Buffer, encoding: string): string {
  const decoder = new TextDecoder(encoding, { fatal: true });
  // Unless it streams, Node 20 turns the dashes, quotes and euro sign of Windows-1252 into control characters.
  return decoder.decode(bytes, { stream: true }) + decoder.decode();
}

/** Text as editors and shells really save it. With no sign of its encoding, what is not UTF-8 is Windows' Latin-1. */
export function decodeText(bytes: Buffer, declared?: string): string {
  // .NET declares UTF-16 in XML that it then sends as UTF-8.
  const encoding = evidentEncoding(bytes) ?? (/^utf-?16/i.test(declared ?? "") ? undefined : declared);
  try {
    return decode(bytes, encoding ?? "utf-8");
  } catch (error) {
    if (encoding === undefined) return decode(bytes, "windows-1252");
    const reason = error instanceof RangeError ? "that encoding is unknown" : "its bytes are in another encoding";
    throw new Error(`the text is marked as ${encoding}, but ${reason}. Save it as UTF-8`);
  }
}

/**
 * Someone else's text, fit for a terminal or a log: on one line and with no control character. Beyond `most`
 * characters it loses its middle, since a message ends with the next step.
 */
export function printable(text: string, most = 200): string {
  const cut = text.length > most ? `${text.slice(0, most / 2)}…${text.slice(-most / 2)}` : text;
  return cut.replace(
    /[\p{Cc}\p{Cs}\p{Zl}\p{Zp}\p{Bidi_Control}]/gu,
    (one) => `\\u${one.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}

export function quoted(text: string): string {
  return `"${printable(text)}"`;
}
