import type { Dialect } from "../profiles";
import type { FieldSpec, Scalars } from "./fields";
import { model } from "./model";

type Model = typeof model;
export type TypeName = keyof Model;

type Value<Spec> = Spec extends { type: infer Type }
  ? Value<Type>
  : Spec extends `${infer Item}*`
    ? Value<Item>[]
    : Spec extends keyof Scalars
      ? Scalars[Spec]
      : Spec extends TypeName
        ? Doc<Spec>
        : never;

/** A document of the API as plain data, the same for both dialects. */
export type Doc<T extends TypeName> = { -readonly [Key in keyof Model[T]]?: Value<Model[T][Key]> };

/** A field as one dialect spells it. */
export interface Field {
  key: string;
  name: string;
  place: "attribute" | "text" | "element";
  type: string;
  repeats: boolean;
}

export function isTypeName(type: string): type is TypeName {
  return Object.hasOwn(model, type);
}

function spell(key: string, spec: FieldSpec, dialect: Dialect): Field[] {
  const [type, spelling] = typeof spec === "string" ? [spec, undefined] : [spec.type, spec[dialect]];
  if (spelling === null) return [];
  const place = spelling === "#" ? "text" : spelling?.startsWith("@") ? "attribute" : "element";
  const name = spelling?.replace(/^[@#]/, "") || key;
  return [{ key, name, place, type: type.replace("*", ""), repeats: type.endsWith("*") }];
}

function spellModel(dialect: Dialect): Record<TypeName, Field[]> {
  const types = Object.entries<Record<string, FieldSpec>>(model).map(([type, fields]) => [
    type,
    Object.entries(fields).flatMap(([key, spec]) => spell(key, spec, dialect)),
  ]);
  return Object.fromEntries(types);
}

export const fieldsOf: Record<Dialect, Record<TypeName, Field[]>> = { 3: spellModel(3), 4: spellModel(4) };
