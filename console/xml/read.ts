import { badValue, SyntaxFault } from "../fault";
import type { Profile } from "../profiles";
import { type Doc, type Field, fieldsOf, isTypeName, type TypeName } from "./documents";
import type { Element } from "./parse";
import { isUnmodelled } from "./unmodelled";

type Reader = Pick<Profile, "dialect" | "guideForms">;

/** The names that the guide's tables and examples use in place of the API's. */
const guideNames = new Map([
  ["nic", "host_nic"],
  ["volumeName", "name"],
  ["volumeType", "volume_type"],
  ["replicaCount", "replica_count"],
  ["stripeCount", "stripe_count"],
]);

function scalar(field: Field, raw: string): unknown {
  const text = raw.trim();
  const expect = (pattern: RegExp, what: string): string => {
    if (!pattern.test(text)) throw badValue(`${field.name} must be ${what}, not ${JSON.stringify(text.slice(0, 80))}.`);
    return text;
  };
  switch (field.type) {
    case "string":
      return raw;
    case "boolean":
      return /^(true|1)$/i.test(expect(/^(true|false|1|0)$/i, "true or false"));
    case "int":
      return Number(expect(/^[+-]?\d{1,15}$/, "a whole number"));
    case "decimal":
      return Number(expect(/^[+-]?\d+(\.\d+)?$/, "a number"));
    case "time":
      return Date.parse(text) || undefined;
    default:
      return text.toLowerCase();
  }
}

function readFields(element: Element, type: TypeName, reader: Reader): Record<string, unknown> {
  const fields = fieldsOf[reader.dialect][type];
  const doc: Record<string, unknown> = {};
  for (const field of fields) {
    const own = reader.guideForms && element.text.trim() !== "" ? element.text.trim() : undefined;
    const raw = field.place === "attribute" ? element.attributes.get(field.name) : own;
    if (field.place !== "element" && raw !== undefined) doc[field.key] = scalar(field, raw);
  }
  for (const child of element.children) {
    const name = (reader.guideForms && guideNames.get(child.name)) || child.name;
    if (isUnmodelled(type, name)) continue;
    const field = fields.find((one) => one.name === name && (one.place === "element" || reader.guideForms));
    if (!field) {
      if (reader.guideForms) continue;
      throw new SyntaxFault(`Cannot read the request's body: <${element.name}> has no element <${name}>.`);
    }
    const value = isTypeName(field.type)
      ? readFields(child, field.type, reader)
      : scalar(field, (child.children.find((state) => state.name === "state") ?? child).text);
    if (field.repeats) {
      doc[field.key] ??= [];
      (doc[field.key] as unknown[]).push(value);
    } else doc[field.key] = value;
  }
  return doc;
}

export function readDocument<T extends TypeName>(root: Element, type: T, reader: Reader): Doc<T> {
  if (root.name !== type && !(reader.guideForms && guideNames.get(root.name) === type)) {
    throw new SyntaxFault(`Cannot read the request's body: its root must be <${type}>, not <${root.name}>.`);
  }
  return readFields(root, type, reader) as Doc<T>;
}
