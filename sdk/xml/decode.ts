import { checkRoomToDecode } from "./memory";

/** Turns a body into text, going by its byte order mark, then the `charset` header, then its XML declaration. */
export function decodeBody(bytes: Buffer, contentType = ""): string {
  checkRoomToDecode(bytes.length);
  const declared = /^<\?xml[^>]*encoding=["']([\w.:-]+)/.exec(bytes.toString("latin1", 0, 120))?.[1];
  const label = sniff(bytes) ?? /charset="?([\w.:-]+)/i.exec(contentType)?.[1] ?? declared ?? "utf-8";
  // TextDecoder would read this label as Windows-1252.
  if (/^(iso-?8859-1|latin-?1)$/i.test(label)) return bytes.toString("latin1");
  try {
    return new TextDecoder(label, { fatal: true }).decode(bytes);
  } catch (cause) {
    throw new SyntaxError(`it is not text in the encoding ${label}`, { cause });
  }
}

function sniff([first, second, third]: Buffer): string | undefined {
  if (first === 0xef && second === 0xbb && third === 0xbf) return "utf-8";
  if ((first === 0xff && second === 0xfe) || (first === 0x3c && second === 0)) return "utf-16le";
  if ((first === 0xfe && second === 0xff) || (first === 0 && second === 0x3c)) return "utf-16be";
  return undefined;
}
