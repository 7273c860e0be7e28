/** Matches `text` where it stands alone, and not as a part of a name such as `data2` or `data.old`. */
export function wholeWord(text: string): RegExp {
  const literal = text.replace(/[\\^$.*+?()[\]{}|/]/g, "\\$&");
  return new RegExp(`(?<![\\w-]|\\w\\.)${literal}(?![\\w-]|\\.\\w)`, "g");
}

/**
 * Text that the other side wrote, fit for a terminal or a log: on one line, and with no control character. Beyond
 * `most` characters it loses its middle. Only whole words are kept, so that a caller can still mask a secret in it.
 */
export function printable(text: string, most: number): string {
  const cut = (): string => {
    const [head, tail] = [text.slice(0, most / 2), text.slice(-most / 2)];
    return `${head.slice(0, head.lastIndexOf(" ") + 1)}[…]${tail.replace(/^[^ ]*/, "")}`;
  };
  return (text.length > most ? cut() : text)
    .replace(/[\t\n\r]+/g, " ")
    .replace(
      /[\p{Cc}\p{Cs}\p{Zl}\p{Zp}\p{Bidi_Control}]/gu,
      (one) => `\\u${one.charCodeAt(0).toString(16).padStart(4, "0")}`,
    );
}
