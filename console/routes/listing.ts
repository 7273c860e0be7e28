import { Fault } from "../fault";
import type { ApiRequest } from "../http/request";
import { limits } from "../limits";
import { type Fields, searchRows, type Window } from "../search/match";
import { InvalidSearch, parseSearch, type Query } from "../search/parse";
import type { Scope } from "../store/records";

export interface Search {
  query: Query;
  caseSensitive: boolean;
  window: Window;
}

/** Runs the request's search, and answers an invalid one as the profile does. */
export function searching<T>(
  request: ApiRequest,
  run: (search: Search) => Iterable<T>,
  alwaysPaged = false,
): Iterable<T> {
  const { profile, search } = request;
  if (search.length > limits.searchLength) {
    throw new Fault(400, "Invalid search", `A search may have ${limits.searchLength} characters at most.`);
  }
  const limit = request.max ?? (search || alwaysPaged ? profile.pageSize : Number.POSITIVE_INFINITY);
  try {
    const query = parseSearch(search);
    if (query.branches.flat().length > limits.searchConditions) {
      throw new Fault(400, "Invalid search", `A search may have ${limits.searchConditions} conditions at most.`);
    }
    const skipped = (query.page ?? 1) - 1;
    if (skipped > 0 && !Number.isFinite(limit)) return [];
    const caseSensitive = request.flag("case_sensitive") ?? profile.caseSensitiveSearch;
    return run({ query, caseSensitive, window: { limit, offset: skipped && skipped * limit } });
  } catch (error) {
    if (!(error instanceof InvalidSearch)) throw error;
    if (profile.invalidSearch === "empty") return [];
    throw new Fault(400, "Invalid search", `Cannot search: ${error.message}.`);
  }
}

/** The rows that the request asks for. With `type`, a filtered request gets only those that its user has a grant on. */
export function select<T extends { id: string }>(
  request: ApiRequest,
  rows: readonly T[] | ((query: Query) => readonly T[]),
  fields: Fields<T>,
  type?: Scope["type"],
): Iterable<T> {
  return searching(request, ({ query, caseSensitive, window }) => {
    const all = typeof rows === "function" ? rows(query) : rows;
    const visible = type && request.filtered ? all.filter(({ id }) => request.access.sees({ type, id })) : all;
    return searchRows(visible, query, fields, caseSensitive, window);
  });
}

/** Makes each document only as it is written, so that a long list is never in memory twice. */
export function* viewed<T, D>(
  request: ApiRequest,
  rows: Iterable<T>,
  view: (request: ApiRequest, row: T) => D,
): Iterable<D> {
  for (const row of rows) yield view(request, row);
}
