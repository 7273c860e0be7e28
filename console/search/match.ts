import { type Condition, fieldOf, numberIn, type Operator, type Query, wantsMatch } from "./parse";

/** A `text` field may have several values, any of which may match. An `enum` always ignores case. */
export type Field<T> =
  | { text: (row: T) => string | undefined | (string | undefined)[] }
  | { enum: (row: T) => string | boolean | string[] }
  | { number: (row: T) => number | undefined };
export type Fields<T> = Record<string, Field<T>>;

/** Matches `*` without backtracking, so that no pattern can be slow. */
export function wildcardMatch(pattern: string, text: string): boolean {
  const [head = "", ...rest] = pattern.split("*");
  const tail = rest.pop();
  if (tail === undefined) return text === pattern;
  if (!text.startsWith(head)) return false;
  let position = head.length;
  for (const part of rest) {
    const index = text.indexOf(part, position);
    if (index < 0) return false;
    position = index + part.length;
  }
  return text.length - position >= tail.length && text.endsWith(tail);
}

const comparisons: Record<Operator, (a: number, b: number) => boolean> = {
  "=": (a, b) => a === b,
  "!=": (a, b) => a !== b,
  "<": (a, b) => a < b,
  ">": (a, b) => a > b,
  "<=": (a, b) => a <= b,
  ">=": (a, b) => a >= b,
};

function textsOf<T>(field: Field<T>, row: T): string[] {
  const value = "text" in field ? field.text(row) : "enum" in field ? field.enum(row) : field.number(row);
  return Array.isArray(value) ? value.map((item) => item ?? "") : [String(value ?? "")];
}

function predicate<T>(condition: Condition, fields: Fields<T>, caseSensitive: boolean): (row: T) => boolean {
  const matcher = (field: Field<T>, pattern: string): ((row: T) => boolean) => {
    const fold = (text: string): string => (caseSensitive && "text" in field ? text : text.toLowerCase());
    const folded = fold(pattern);
    return (row) => textsOf(field, row).some((text) => wildcardMatch(folded, fold(text)));
  };
  if (condition.field === undefined) {
    const own = Object.entries(fields).filter(([name, field]) => "text" in field && !name.includes("."));
    const matchers = own.map(([, field]) => matcher(field, `*${condition.value}*`));
    return (row) => matchers.some((matches) => matches(row));
  }
  const field = fieldOf(fields, condition.field);
  if ("number" in field) {
    const wanted = numberIn(condition);
    return (row) => comparisons[condition.operator](field.number(row) ?? Number.NaN, wanted);
  }
  const wanted = wantsMatch(condition);
  const matches = matcher(field, condition.value);
  return (row) => matches(row) === wanted;
}

export interface Window {
  offset: number;
  limit: number;
}

/** Filters, sorts and cuts a page. In the rows' own order it looks no further than the page's end. */
export function searchRows<T>(
  rows: readonly T[],
  query: Query,
  fields: Fields<T>,
  caseSensitive: boolean,
  { offset, limit }: Window,
): T[] {
  const branches = query.branches.map((branch) => branch.map((one) => predicate(one, fields, caseSensitive)));
  const sortField = query.sort && fieldOf(fields, query.sort.field);
  const matching: T[] = [];
  for (const row of rows) {
    if (!sortField && matching.length >= offset + limit) break;
    if (branches.length === 0 || branches.some((branch) => branch.every((test) => test(row)))) matching.push(row);
  }
  if (!sortField) return matching.slice(offset);
  const direction = query.sort?.descending ? -1 : 1;
  return matching
    .map((row) => ({
      row,
      key: "number" in sortField ? (sortField.number(row) ?? 0) : (textsOf(sortField, row)[0] ?? ""),
    }))
    .sort((a, b) => (a.key === b.key ? 0 : a.key < b.key ? -direction : direction))
    .slice(offset, offset + limit)
    .map(({ row }) => row);
}

/** The exact values that a query confines a field to, if it does: then an index can stand in for a scan. */
export function exactValues(query: Query, field: string): string[] | undefined {
  const values = query.branches.map(
    (branch) => branch.find((one) => one.field === field && one.operator === "=" && !one.value.includes("*"))?.value,
  );
  return values.length > 0 && values.every((value) => value !== undefined) ? values : undefined;
}

/** The fields of a related object, as `cluster.name` and the like. */
export function related<T, R>(prefix: string, fields: Fields<R>, find: (row: T) => R | undefined): Fields<T> {
  const entries = Object.entries(fields).map(([name, field]): [string, Field<T>] => {
    const read = (row: T): string[] => {
      const other = find(row);
      return other === undefined ? [] : textsOf(field, other);
    };
    return [`${prefix}.${name}`, "text" in field ? { text: read } : { enum: read }];
  });
  return Object.fromEntries(entries);
}
