import { InvalidArgumentError } from "./errors";

export type Operator = "=" | "!=" | "<" | ">" | "<=" | ">=";

const FIELD = /^[a-z_]+(\.[a-z_]+)?$/i;
const KEYWORD = /^(and|or|sortby|page|asc|desc)$/i;
const ILLEGAL = /["';<>&^#!\p{Cc}]/u;
const OPERATORS: readonly string[] = ["=", "!=", "<", ">", "<=", ">="];

/**
 * A search that the console will understand. The console answers one that it does not understand
 * with an empty list, so every search is checked here first, whether built or given as text.
 */
export class Search {
  private constructor(
    /** Alternatives, each a list of conditions that must all hold. */
    private readonly branches: readonly (readonly string[])[],
    private readonly order?: { field: string; direction: string },
    /** The one page that a text asked for. */
    readonly page?: number,
  ) {}

  /** Matches everything. */
  static readonly all = new Search([[]]);

  /** Adds a condition to every alternative. The value is only ever a value: `*` in it is refused. */
  and(field: string, operator: Operator, value: string | number | boolean): Search {
    if (String(value).includes("*")) throw invalid(`"*" would be a wildcard; use like() if that is meant`);
    return this.adding(condition(field, operator, String(value)));
  }

  /** Adds a condition in which `*` stands for any text. */
  like(field: string, pattern: string): Search {
    return this.adding(condition(field, "=", pattern));
  }

  /** Matches what either search matches. */
  or(other: Search): Search {
    const branches = [...this.branches, ...other.branches];
    return new Search(branches.some((branch) => branch.length === 0) ? [[]] : branches, this.order, this.page);
  }

  sortBy(field: string, direction: "asc" | "desc" = "asc"): Search {
    if (!FIELD.test(field) || !/^(asc|desc)$/i.test(direction)) throw invalid("sortby needs a field, then asc or desc");
    return new Search(this.branches, { field, direction }, this.page);
  }

  onPage(page: number): Search {
    if (!Number.isInteger(page) || page < 1) throw invalid("page needs a number from 1");
    return new Search(this.branches, this.order, page);
  }

  get isOrdered(): boolean {
    return this.order !== undefined || this.page !== undefined;
  }

  /** Throws if a field is not among `known`. A field of a related object, such as `cluster.name`, goes by `cluster.*`. */
  checkFields(known: readonly string[], collection: string): void {
    const used = this.branches.flat().flatMap((text) => /^([\w.]+)[=!<>]/.exec(text)?.[1] ?? []);
    for (const field of this.order ? [...used, this.order.field] : used) {
      if (!known.includes(field.toLowerCase().replace(/\..*/, ".*"))) {
        throw invalid(`${collection} have no field "${field}", only ${known.join(", ")}`);
      }
    }
  }

  toString(): string {
    const conditions = this.branches.map((branch) => branch.join(" and ")).join(" or ");
    const order = this.order && `sortby ${this.order.field} ${this.order.direction}`;
    return [conditions, order, this.page && `page ${this.page}`].filter(Boolean).join(" ");
  }

  /** Reads the console's search language: `[conditions] [sortby FIELD [asc|desc]] [page N]`. */
  static parse(text: string): Search {
    if (text.split('"').length % 2 === 0) throw invalid("a quote is not closed");
    const tokens: string[] = text.match(/"[^"]*"|!=|[<>]=?|=|(?:[^\s"=<>!]|!(?!=))+/g) ?? [];
    const take = (word: RegExp): string | undefined => (word.test(tokens[0] ?? "") ? tokens.shift() : undefined);
    const branches: string[][] = [[]];
    while (tokens.length > 0 && !/^(sortby|page)$/i.test(tokens[0] ?? "")) {
      if (branches[0]?.length && take(/^(and|or)$/i)?.toLowerCase() === "or") branches.push([]);
      const first = tokens.shift();
      if (!first || KEYWORD.test(first) || OPERATORS.includes(first)) throw invalid("a condition is missing");
      const operator = take(/^(!=|[<>]=?|=)$/);
      const value = operator ? take(/^[^=<>]/) : first;
      if (!value) throw invalid(`"${first}" is compared with nothing`);
      const bare = value.replace(/^"(.*)"$/s, "$1");
      branches.at(-1)?.push(operator ? condition(first, operator, bare) : quote(bare));
    }
    let search = new Search(branches);
    if (take(/^sortby$/i)) {
      search = search.sortBy(tokens.shift() ?? "", take(/^(asc|desc)$/i)?.toLowerCase() === "desc" ? "desc" : "asc");
    }
    if (take(/^page$/i)) search = search.onPage(Number(tokens.shift()));
    if (tokens.length > 0) throw invalid(`"${tokens[0]}" comes after sortby or page`);
    return search;
  }

  private adding(text: string): Search {
    const branches = this.branches.map((branch) => [...branch, text]);
    return new Search(branches, this.order, this.page);
  }
}

/** Starts a search: `where("status", "=", "up").like("name", "s*").sortBy("name")`. */
export function where(field: string, operator: Operator, value: string | number | boolean): Search {
  return Search.all.and(field, operator, value);
}

/** A pattern that matches `name` and little else, whatever is in it. The caller picks the exact match. */
export function patternFor(name: string): string {
  const pattern = name.replace(/(?<=^.{100}).+/su, "*").replace(/[^\p{L}\p{N}._-]+/gu, "*");
  return KEYWORD.test(pattern) ? `${pattern}*` : pattern;
}

function condition(field: string, operator: string, value: string): string {
  if (!FIELD.test(field) || KEYWORD.test(field)) throw invalid(`${JSON.stringify(field)} is not a field name`);
  if (!OPERATORS.includes(operator)) throw invalid(`${JSON.stringify(operator)} is not an operator`);
  if (/[<>]/.test(operator) && !/^(time|severity)$/i.test(field) && !/^-?\d+(\.\d+)?$/.test(value)) {
    throw invalid(`${operator} compares only numbers, time and severity`);
  }
  return `${field}${operator}${quote(value)}`;
}

function quote(value: string): string {
  const illegal = ILLEGAL.exec(value)?.[0];
  if (illegal) throw invalid(`the search language has no way to write ${JSON.stringify(illegal)} in a value`);
  if (value === "") throw invalid("a value is empty");
  return /[\s=]/.test(value) || KEYWORD.test(value) ? `"${value}"` : value;
}

function invalid(why: string): InvalidArgumentError {
  return new InvalidArgumentError(`Invalid search: ${why}.`);
}
