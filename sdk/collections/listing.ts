import type { Params } from "../dialect/dialect";
import { InvalidArgumentError } from "../errors";
import type { Client } from "../http/client";
import { checkCount } from "../options";
import { Search } from "../search";
import type { Element } from "../xml/element";

export interface ListQuery {
  /** Text in the console's search language, or a search built with `where`. */
  search?: string | Search;
  /** At most this many. Default: all, whatever the console's page size. */
  max?: number;
  /** Default true, on every API version. */
  caseSensitive?: boolean;
}

export interface PageQuery extends ListQuery {
  /** How many to fetch at a time. Default 500. */
  pageSize?: number;
}

/** How one kind of object appears in the API. */
export interface Kind<T> {
  /** As errors name it. */
  noun: string;
  /** The element of one, and the roots that a list may have. */
  item: string;
  roots: readonly string[];
  /** Absent where the console ignores searches. */
  searchFields?: readonly string[];
  /** Searchable, but the console answers `sortby` and `page` with nothing. */
  unordered?: boolean;
  read(element: Element): T;
}

/** Asked for in place of "no limit": some consoles apply a page size when none is given. */
export const EVERYTHING = 2 ** 31 - 1;

export function searchOf<T>(kind: Kind<T>, { search = "" }: ListQuery): Search {
  const parsed = typeof search === "string" ? Search.parse(search) : search;
  if (!kind.searchFields && String(parsed) !== "") {
    throw new InvalidArgumentError(`The console cannot search ${kind.noun}s. List them and filter the result.`);
  }
  if (kind.unordered && parsed.isOrdered) {
    throw new InvalidArgumentError(`The console cannot sort or page ${kind.noun}s. List them and sort the result.`);
  }
  parsed.checkFields(kind.searchFields ?? [], `${kind.noun}s`);
  return parsed;
}

/** Lists in one request, which unlike paging cannot skip an object when another is deleted meanwhile. */
export async function fetchList<T>(
  client: Client,
  kind: Kind<T>,
  path: string,
  query: ListQuery,
  params: Params = {},
): Promise<T[]> {
  checkCount("max", query.max);
  const parsed = searchOf(kind, query);
  const search = String(parsed) || undefined;
  const max = query.max ?? (parsed.page || !kind.searchFields ? undefined : EVERYTHING);
  const case_sensitive = search === undefined ? undefined : (query.caseSensitive ?? true);
  const request = { path, search, params: { ...params, max, case_sensitive } };
  const root = await client.read(`list ${kind.noun}s`, request, ...kind.roots);
  return root.all(kind.item).slice(0, max).map(kind.read);
}

/** Yields a list page by page, each object once. */
export async function* fetchPages<T extends { id: unknown }>(
  kind: Kind<T>,
  query: PageQuery,
  list: (query: ListQuery) => Promise<T[]>,
): AsyncGenerator<T> {
  checkCount("max", query.max);
  checkCount("pageSize", query.pageSize);
  const search = searchOf(kind, query);
  const { max = EVERYTHING, pageSize = 500 } = query;
  if (!kind.searchFields || kind.unordered || search.page || max <= pageSize) return yield* await list(query);
  const seen = new Set<unknown>();
  for (let page = 1; ; page++) {
    const items = await list({ ...query, search: search.onPage(page), max: pageSize });
    const fresh = items.filter((item) => !seen.has(item.id));
    // A page of nothing new means that paging is ignored, as it is for a filtered user, or was outrun by new objects.
    const stalled = items.length > 0 && fresh.length === 0;
    for (const item of stalled ? (await list(query)).filter(({ id }) => !seen.has(id)) : fresh) {
      yield item;
      if (seen.add(item.id).size >= max) return;
    }
    if (stalled || items.length < pageSize) return;
  }
}
