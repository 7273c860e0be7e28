// Writes TypeScript as Prettier and Biome lay it out, for the few forms that a program needs.
import { printable } from "../terminal";

export const LINE_WIDTH = 120;

/** Source text that is written as it is, such as `prodCluster.id`. */
export class Code {
  constructor(readonly text: string) {}
}

export type Value = string | number | boolean | undefined | Code | Value[] | { [key: string]: Value };

const WIDE =
  /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\p{Emoji_Presentation}\u3000-\u303e\uff01-\uff60]/gu;

function fits(line: string): boolean {
  return !line.includes("\n") && [...line.replace(WIDE, "..").replace(/\p{Mn}/gu, "")].length <= LINE_WIDTH;
}

/** In the quotes that need fewer escapes. */
export function stringLiteral(text: string): string {
  const quote = text.split('"').length > text.split("'").length ? "'" : '"';
  const escaped = text.replaceAll("\\", "\\\\").replaceAll(quote, `\\${quote}`).replaceAll("\n", "\\n");
  return quote + printable(escaped) + quote;
}

function keyLiteral(key: string): string {
  // Written plainly, even in quotes, this key would set the object's prototype.
  if (key === "__proto__") return '["__proto__"]';
  return /^[A-Za-z_$][\w$]*$/.test(key) ? key : stringLiteral(key);
}

function isRecord(value: Value): value is Record<string, Value> {
  return typeof value === "object" && !(value instanceof Code) && !Array.isArray(value);
}

function entriesOf(record: Record<string, Value>): [string, Value][] {
  return Object.entries(record).flatMap(([key, value]) => (value === undefined ? [] : [[keyLiteral(key), value]]));
}

/** A list of several records never stays on one line, so its form holds a line break. */
function flat(value: Value): string {
  if (value instanceof Code) return value.text;
  if (typeof value === "string") return stringLiteral(value);
  if (Array.isArray(value)) return `[${value.map(flat).join(value.every(isRecord) ? ",\n" : ", ")}]`;
  if (!isRecord(value)) return String(value);
  const entries = entriesOf(value).map(([key, item]) => `${key}: ${flat(item)}`);
  return entries.length > 0 ? `{ ${entries.join(", ")} }` : "{}";
}

/** A value between `before` and `after`: on one line if it fits, and else opened up. */
export function layOut(before: string, value: Value, after: string, indent = ""): string[] {
  const line = indent + before + flat(value) + after;
  const inner = `${indent}  `;
  if (fits(line)) return [line];
  if (Array.isArray(value)) {
    return [`${indent}${before}[`, ...value.flatMap((item) => layOut("", item, ",", inner)), `${indent}]${after}`];
  }
  if (isRecord(value)) {
    const lines = entriesOf(value).flatMap(([key, item]) => layOut(`${key}: `, item, ",", inner));
    return [`${indent}${before}{`, ...lines, `${indent}}${after}`];
  }
  // A long string moves below its key, unless that would gain next to nothing.
  return typeof value === "string" && before.length > "name: ".length
    ? [indent + before.trimEnd(), inner + flat(value) + after]
    : [line];
}

/** A statement that ends in a call, such as `const x = f` with its arguments. */
export function call(callee: string, args: Value[]): string[] {
  const line = `${callee}(${args.map(flat).join(", ")});`;
  if (fits(line)) return [line];
  const head = `${callee}(${args
    .slice(0, -1)
    .map((arg) => `${flat(arg)}, `)
    .join("")}`;
  if (args.filter(isRecord).length === 1 && fits(`${head}{`)) return layOut(head, args.at(-1), ");");
  return [`${callee}(`, ...args.flatMap((arg) => layOut("", arg, ",", "  ")), ");"];
}

/** Line comments that hold any text. */
export function comment(text: string): string[] {
  const lines = printable(text).match(new RegExp(`\\S.{0,${LINE_WIDTH - 4}}(?= |$)|\\S+`, "g")) ?? [];
  return lines.map((line) => `// ${line.trimEnd()}`);
}
