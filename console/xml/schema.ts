import type { Dialect } from "../profiles";
import { type Field, fieldsOf, isTypeName } from "./documents";

const simpleTypes: Record<string, string> = {
  boolean: "xs:boolean",
  int: "xs:long",
  decimal: "xs:decimal",
  time: "xs:dateTime",
};

/** `gluster_volume` is `GlusterVolume` in the schema and the RSDL. */
export function schemaName(type: string): string {
  return type.replace(/(?:^|_)(.)/g, (_, letter: string) => letter.toUpperCase());
}

export function schemaType({ type }: Field, dialect: Dialect): string {
  if (isTypeName(type)) return schemaName(type);
  if (type.toLowerCase() === "status" && dialect === 3) return "Status";
  return simpleTypes[type] ?? "xs:string";
}

function complexType(type: string, fields: Field[], dialect: Dialect): string[] {
  const declare = (place: Field["place"], occurs: (field: Field) => string): string[] =>
    fields
      .filter((field) => field.place === place)
      .map((field) => `    <xs:${place} name="${field.name}" type="${schemaType(field, dialect)}"${occurs(field)}/>`);
  return [
    `  <xs:element name="${type}" type="${schemaName(type)}"/>`,
    `  <xs:complexType name="${schemaName(type)}" mixed="${fields.some(({ place }) => place === "text")}">`,
    "    <xs:sequence>",
    ...declare("element", ({ repeats }) => ` minOccurs="0"${repeats ? ' maxOccurs="unbounded"' : ""}`),
    "    </xs:sequence>",
    ...declare("attribute", () => ""),
    "  </xs:complexType>",
  ];
}

/** The XML Schema of what this console sends and reads. */
export function writeSchema(dialect: Dialect): string {
  const part = (name: string): Field => ({ key: name, name, place: "element", type: "string", repeats: false });
  const types = { ...fieldsOf[dialect], status: [part("state"), part("detail")] };
  return (
    [
      '<?xml version="1.0" encoding="UTF-8"?>',
      '<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema">',
      ...Object.entries(types).flatMap(([type, fields]) => complexType(type, fields, dialect)),
      "</xs:schema>\n",
    ]
      .join("\n")
      // A capability is the only document whose root is not named after its type.
      .replace('<xs:element name="version" type="Version"/>', '<xs:element name="version" type="Capability"/>')
  );
}
