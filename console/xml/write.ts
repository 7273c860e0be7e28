import type { Dialect } from "../profiles";
import { type Doc, type Field, fieldsOf, isTypeName, type TypeName } from "./documents";
import type { Scalars } from "./fields";
import { illegalCharacters } from "./parse";

/** The original Python SDK finds a fault's detail only after exactly this. */
const declaration = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n';
const chunkLength = 64 * 1024;
const plain = /^[\x20\x21\x23-\x25\x27-\x3b\x3d\x3f-\x7e]*$/;
const named: Record<string, string> = { "<": "&lt;", ">": "&gt;", "&": "&amp;", '"': "&quot;" };

/** White space is written as references where a parser would otherwise change it. */
function escapeXml(text: string, special: RegExp): string {
  if (plain.test(text)) return text;
  return text.replace(illegalCharacters, "\ufffd").replace(special, (one) => named[one] ?? `&#${one.charCodeAt(0)};`);
}
const inText = (text: string): string => escapeXml(text, /[<>&\r]/g);
const inAttribute = (text: string): string => escapeXml(text, /[<>&"\t\n\r]/g);

function scalar(type: string, value: unknown, dialect: Dialect): string {
  if (type === "time") return new Date(value as number).toISOString();
  if (type === "ENUM" || type === "STATUS") return dialect === 3 ? `${value}`.toUpperCase() : `${value}`.toLowerCase();
  return String(value);
}

function child({ name, type }: Field, value: unknown, dialect: Dialect): string {
  if (isTypeName(type)) return element(name, type, value as Record<string, unknown>, dialect);
  if (type !== "status" && type !== "STATUS") return `<${name}>${inText(scalar(type, value, dialect))}</${name}>`;
  const status = value as Scalars["status"];
  const { state, detail } = typeof status === "string" ? { state: status, detail: undefined } : status;
  const text = inText(scalar(type, state, dialect));
  if (dialect === 4) return `<${name}>${text}</${name}>`;
  return `<${name}><state>${text}</state>${detail ? `<detail>${inText(detail)}</detail>` : ""}</${name}>`;
}

function parts(type: TypeName, doc: Record<string, unknown>, dialect: Dialect): [attributes: string, content: string] {
  let attributes = "";
  let content = "";
  for (const field of fieldsOf[dialect][type]) {
    const value = doc[field.key];
    if (value === undefined) continue;
    if (field.place === "attribute")
      attributes += ` ${field.name}="${inAttribute(scalar(field.type, value, dialect))}"`;
    else if (field.place === "text") content += inText(String(value));
    else if (!field.repeats) content += child(field, value, dialect);
    else for (const item of value as unknown[]) content += child(field, item, dialect);
  }
  return [attributes, content];
}

function element(name: string, type: TypeName, doc: Record<string, unknown>, dialect: Dialect): string {
  const [attributes, content] = parts(type, doc, dialect);
  return content === "" ? `<${name}${attributes}/>` : `<${name}${attributes}>${content}</${name}>`;
}

export function writeDocument<T extends TypeName>(type: T, doc: Doc<T>, dialect: Dialect): string {
  const root = type === "capability" ? "version" : type;
  return `${declaration}${element(root, type, doc, dialect)}\n`;
}

/** Writes a collection piece by piece, so that its length does not decide the memory used. */
export function* writeList(type: TypeName, head: object, items: Iterable<object>, dialect: Dialect): Generator<string> {
  const field = itemField(type, dialect);
  let chunk = `${declaration}<${type}>${parts(type, head as Record<string, unknown>, dialect)[1]}\n`;
  for (const item of items) {
    chunk += `${child(field, item, dialect)}\n`;
    if (chunk.length >= chunkLength) {
      yield chunk;
      chunk = "";
    }
  }
  yield `${chunk}</${type}>\n`;
}

/** The field of a collection that holds its members. */
export function itemField(type: TypeName, dialect: Dialect): Field {
  return fieldsOf[dialect][type].find((field) => field.repeats) as Field;
}
