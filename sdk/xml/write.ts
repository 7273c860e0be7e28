import { InvalidArgumentError } from "../errors";

type Scalar = string | number | boolean;

/** Elements by name. A key that starts with `@` is an attribute, an array repeats, and `undefined` is left out. */
export interface Fields {
  [name: string]: Scalar | Fields | readonly (Scalar | Fields)[] | undefined;
}

export function writeXml(fields: Fields): string {
  let xml = "";
  for (const [name, value] of Object.entries(fields)) {
    if (name.startsWith("@") || value === undefined) continue;
    for (const each of [value].flat()) xml += element(name, each);
  }
  return xml;
}

/** A reference to another object, left out when there is none. */
export function ref(id: string | undefined): Fields | undefined {
  return id === undefined ? undefined : { "@id": id };
}

function element(name: string, value: Scalar | Fields): string {
  if (typeof value !== "object") return `<${name}>${escapeText(name, value)}</${name}>`;
  if (value === null) throw new InvalidArgumentError(`The value of ${name} is null. Leave it out or give it a value.`);
  const attributes = Object.entries(value)
    .filter(([key, text]) => key.startsWith("@") && text !== undefined)
    .map(([key, text]) => ` ${key.slice(1)}="${escapeText(`${name} ${key.slice(1)}`, String(text))}"`)
    .join("");
  const content = writeXml(value);
  return content === "" ? `<${name}${attributes}/>` : `<${name}${attributes}>${content}</${name}>`;
}

const NOT_XML = /[^\t\n\r\u0020-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/u;
const NAMED: Record<string, string> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;" };

function escapeText(name: string, value: Scalar): string {
  const text = String(value);
  // The value is not quoted in the error, because it may be a password.
  if (NOT_XML.test(text)) {
    throw new InvalidArgumentError(`The ${name} holds a control character, which XML cannot carry. Remove it.`);
  }
  return escapeXml(text);
}

/** Tabs and line ends too, which a parser would turn into spaces or line feeds. */
export function escapeXml(text: string): string {
  return text.replace(/[&<>"\t\n\r\u0085\u2028]/g, (each) => NAMED[each] ?? `&#${each.charCodeAt(0)};`);
}
