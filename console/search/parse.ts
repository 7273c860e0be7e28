export type Operator = "=" | "!=" | "<" | ">" | "<=" | ">=";

/** Without a field, the value is looked for in every text field. */
export interface Condition {
  field?: string;
  operator: Operator;
  value: string;
}

export interface Query {
  /** A row matches when it meets every condition of any one branch. No branch at all matches everything. */
  branches: Condition[][];
  sort?: { field: string; descending: boolean };
  page?: number;
}

/** Profiles differ in what they answer to this. */
export class InvalidSearch extends Error {}

interface Token {
  kind: "word" | "quoted" | "operator";
  text: string;
}

function tokenize(search: string): Token[] {
  const illegal = /[';\p{Cc}]/u.exec(search.replace(/\s/g, " "));
  if (illegal) throw new InvalidSearch(`the character ${JSON.stringify(illegal[0])} is not allowed`);
  return Array.from(
    search.matchAll(/"([^"]*)"|(!=|<=|>=|[=<>])|([^\s"=<>!]+)|\S/g),
    ([all, quoted, operator, word]) => {
      if (quoted !== undefined) return { kind: "quoted", text: quoted };
      if (operator !== undefined) return { kind: "operator", text: operator };
      if (word !== undefined) return { kind: "word", text: word };
      throw new InvalidSearch(`there is a stray ${all}`);
    },
  );
}

/** Reads `[conditions] [sortby FIELD [asc|desc]] [page N]`. */
export function parseSearch(search: string): Query {
  const tokens = tokenize(search).reverse();
  const at = (keyword: string): boolean => {
    const next = tokens.at(-1);
    return next?.kind === "word" && next.text.toLowerCase() === keyword;
  };
  const skip = (keyword: string): boolean => at(keyword) && tokens.pop() !== undefined;
  const atEnd = (): boolean => tokens.length === 0 || at("sortby") || at("page");
  const operand = (what: string): string => {
    const token = tokens.pop();
    if (!token || token.kind === "operator") throw new InvalidSearch(`${what} is missing`);
    return token.text;
  };
  const condition = (): Condition => {
    if (atEnd() || at("and") || at("or")) throw new InvalidSearch("a condition is missing");
    const first = operand("a field");
    const field = tokens.at(-1)?.kind === "operator" ? first.toLowerCase() : undefined;
    const operator = field === undefined ? "=" : (tokens.pop()?.text as Operator);
    const value = field === undefined ? first : operand(`the value of ${field}`);
    if (/[<>&^#!]/.test(value)) throw new InvalidSearch("a value may hold none of < > & ^ # !");
    return { field, operator, value };
  };

  const query: Query = { branches: [] };
  while (!atEnd()) {
    const branch = query.branches.at(-1);
    if (!branch || skip("or")) query.branches.push([condition()]);
    else {
      skip("and");
      branch.push(condition());
    }
  }
  if (skip("sortby")) {
    const field = operand("the field to sort by").toLowerCase();
    const descending = skip("desc");
    if (!descending && !skip("asc") && at("page")) throw new InvalidSearch("sortby needs asc or desc before page");
    query.sort = { field, descending };
  }
  if (skip("page")) {
    const page = operand("the page number");
    if (!/^[1-9]\d{0,8}$/.test(page)) throw new InvalidSearch("pages are numbered from 1");
    query.page = Number(page);
  }
  if (tokens.length > 0) throw new InvalidSearch(`${JSON.stringify(tokens.at(-1)?.text)} is out of place`);
  return query;
}

/** Looks a field up by the name that the user typed. */
export function fieldOf<F>(fields: Record<string, F>, name: string): F {
  if (Object.hasOwn(fields, name)) return fields[name] as F;
  throw new InvalidSearch(`there is no field ${name}; use one of ${Object.keys(fields).join(", ")}`);
}

export function numberIn({ field, value }: Condition): number {
  if (!/^-?\d+(\.\d+)?$/.test(value)) throw new InvalidSearch(`${field} takes a number`);
  return Number(value);
}

/** Whether a condition on text asks for a match, or for its absence. */
export function wantsMatch({ field, operator }: Condition): boolean {
  if (operator !== "=" && operator !== "!=") throw new InvalidSearch(`${field} takes only = and !=`);
  return operator === "=";
}
