import { XMLParser, XMLValidator } from "fast-xml-parser";
import { messageOf, SyntaxFault } from "../fault";
import { limits } from "../limits";
import { decodeText } from "../text";

export interface Element {
  name: string;
  attributes: Map<string, string>;
  children: Element[];
  text: string;
}

type Node = Record<string, unknown>;

/** Characters that XML cannot hold, even as references. */
export const illegalCharacters = /[^\t\n\r\x20-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu;

const parser = new XMLParser({
  preserveOrder: true,
  ignoreAttributes: false,
  ignorePiTags: true,
  parseTagValue: false,
  trimValues: false,
  processEntities: false,
  cdataPropName: "#cdata",
  maxNestedTags: limits.xmlDepth,
});
const tooDeep = `elements are nested more than ${limits.xmlDepth} deep`;
const predefined = new Map(Object.entries({ lt: "<", gt: ">", amp: "&", quot: '"', apos: "'" }));

function resolveReferences(text: string): string {
  return text.replace(/&(?:#x([0-9a-fA-F]{1,8});|#(\d{1,10});|(\w{1,32});)?/g, (all, hex, decimal, name) => {
    const code = hex ? Number.parseInt(hex, 16) : Number(decimal);
    const character = code <= 0x10ffff ? String.fromCodePoint(code) : predefined.get(name);
    if (character === undefined || character.search(illegalCharacters) >= 0) {
      throw new Error(all === "&" ? "a bare & must be written &amp;" : `the entity ${all} is not allowed`);
    }
    return character;
  });
}

function toElement(name: string, nodes: Node[], attributes: Node, depth: number): Element {
  if (depth > limits.xmlDepth) throw new Error(tooDeep);
  const element: Element = { name, attributes: new Map(), children: [], text: "" };
  for (const [key, value] of Object.entries(attributes)) {
    element.attributes.set(key.slice("@_".length), resolveReferences(String(value).replace(/[\t\n]/g, " ")));
  }
  for (const node of nodes) {
    const key = Object.keys(node).find((candidate) => candidate !== ":@") ?? "";
    if (key === "#text") element.text += resolveReferences(String(node[key]));
    else if (key === "#cdata") element.text += (node[key] as Node[])[0]?.["#text"] ?? "";
    else element.children.push(toElement(key, node[key] as Node[], (node[":@"] ?? {}) as Node, depth + 1));
  }
  return element;
}

/** Whether the text declares a document type or an entity, outside CDATA and comments. */
function hasDeclaration(text: string): boolean {
  for (let at = text.indexOf("<!"); at >= 0; at = text.indexOf("<!", at)) {
    const closer = text.startsWith("<![CDATA[", at) ? "]]>" : text.startsWith("<!--", at) ? "-->" : undefined;
    if (!closer) return true;
    at = text.indexOf(closer, at + 4);
    if (at < 0) return false;
  }
  return false;
}

/** Reads a request's body. `charset` is from its `Content-Type`. */
export function parseXml(bytes: Buffer, charset?: string): Element {
  try {
    const declared = /^\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)/.exec(bytes.toString("latin1", 0, 200))?.[1];
    const text = decodeText(bytes, charset ?? declared)
      .replace(/\r\n?/g, "\n")
      .trimStart();
    if (text.search(illegalCharacters) >= 0) throw new Error("it holds a control character that XML does not allow");
    if (hasDeclaration(text)) throw new Error("DOCTYPE and entity declarations are not allowed");
    const verdict = XMLValidator.validate(text);
    // The validator's own message may quote the body, and so a password.
    if (verdict !== true) throw new Error(`it is not well-formed XML (${verdict.err.code}, line ${verdict.err.line})`);
    const [root, second] = toElement("", parser.parse(text), {}, 0).children;
    if (!root || second) throw new Error("it must have exactly one root element");
    return root;
  } catch (error) {
    const reason = /nested tags/i.test(messageOf(error)) ? tooDeep : messageOf(error);
    throw new SyntaxFault(`Cannot read the request's body: ${reason}.`);
  }
}
