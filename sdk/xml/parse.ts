import { XMLParser, XMLValidator } from "fast-xml-parser";
import { Element } from "./element";
import { checkRoomToParse } from "./memory";

export const MAX_DEPTH = 64;

const TEXT = "#text";
const CDATA = "#cdata";
const ATTRIBUTES = ":@";

type Node = { [name: string]: Node[] } & { [TEXT]?: string; [ATTRIBUTES]?: Record<string, string> };

// Nothing is trimmed or converted: a volume named 007 and a value of 1e3 stay as they are.
const parser = new XMLParser({
  preserveOrder: true,
  ignoreAttributes: false,
  attributeNamePrefix: "",
  cdataPropName: CDATA,
  ignoreDeclaration: true,
  ignorePiTags: true,
  parseTagValue: false,
  trimValues: false,
  processEntities: false,
  maxNestedTags: MAX_DEPTH,
  jPath: false,
});

/** Parses a whole document, or throws a SyntaxError whose message completes "the reply is unreadable: …". */
export function parseXml(text: string): Element {
  const hasCdata = text.includes("<![CDATA[");
  if (/<!(DOCTYPE|ENTITY)/i.test(hasCdata ? withoutCdata(text) : text)) {
    throw new SyntaxError("it has a DOCTYPE or declares entities, which the SDK refuses");
  }
  // Links are most of a reply's bytes, and the SDK builds its own URLs.
  const lean = (hasCdata ? text : text.replace(/<link(?: \w+="[^"<]*"){1,4} ?\/>/g, "")).trim();
  checkRoomToParse(lean);
  // The parser alone would take a list that was cut short for a shorter list.
  const verdict = XMLValidator.validate(lean);
  if (verdict !== true) throw new SyntaxError(`it is not well-formed XML (${verdict.err.code})`);
  const [root, ...others] = toElement("", {}, parseNodes(lean)).children;
  if (!root || others.length > 0) throw new SyntaxError("it does not have exactly one root element");
  return root;
}

function withoutCdata(text: string): string {
  return text.replace(/<!--[\s\S]*?(?:-->|$)|<!\[CDATA\[[\s\S]*?(?:\]\]>|$)/g, "");
}

function parseNodes(text: string): Node[] {
  try {
    return parser.parse(text);
  } catch (cause) {
    const tooDeep = cause instanceof Error && /nested/i.test(cause.message);
    throw new SyntaxError(tooDeep ? `it is nested over ${MAX_DEPTH} deep` : "it is not well-formed XML", { cause });
  }
}

function toElement(name: string, attributes: Record<string, string>, nodes: Node[]): Element {
  const children: Element[] = [];
  let content = "";
  for (const node of nodes) {
    for (const key in node) {
      if (key === TEXT) content += expand(node[TEXT] ?? "");
      else if (key === CDATA) content += node[CDATA]?.[0]?.[TEXT] ?? "";
      else if (key !== ATTRIBUTES) children.push(toElement(key, node[ATTRIBUTES] ?? {}, node[key] ?? []));
    }
  }
  for (const key in attributes) attributes[key] = expand(attributes[key] ?? "");
  return new Element(name, attributes, children, children.length > 0 ? "" : content);
}

const PREDEFINED = new Map(Object.entries({ amp: "&", lt: "<", gt: ">", quot: '"', apos: "'" }));

function expand(text: string): string {
  if (!text.includes("&")) return text;
  return text.replace(/&(#?\w+);/g, (_, name: string) => {
    const point = /^#(\d+|x[\da-f]+)$/i.test(name) ? Number(name.replace("#", "0")) : Number.NaN;
    const character = point <= 0x10ffff ? String.fromCodePoint(point) : PREDEFINED.get(name);
    if (character === undefined) throw new SyntaxError("it uses an entity that XML does not define");
    return character;
  });
}
