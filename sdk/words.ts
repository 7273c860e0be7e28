/** Matches `text` where it stands alone, and not as a part of a name such as `data2` or `data.old`. */
export function wholeWord(text: string): RegExp {
  const literal = text.replace(/[\\^$.*+?()[\]{}|/]/g, "\\$&");
  return new RegExp(`(?<![\\w-]|\\w\\.)${literal}(?![\\w-]|\\.\\w)`, "g");
}
