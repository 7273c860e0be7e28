import { hasCode } from "../../sdk";
import type { Context } from "../lifecycle/lifecycle";

interface Listable<T> {
  list(): Promise<T[]>;
  find(id: string): Promise<T | undefined>;
}

/**
 * Finds an object in a collection that the console cannot search, with one list for the whole run. A match is read
 * again, since this same run may have renamed or deleted it.
 */
export async function findListed<T extends { id: string }>(
  { api, run }: Pick<Context, "api" | "run">,
  what: string,
  collection: Listable<T>,
  matches: (object: T) => boolean,
): Promise<T | undefined> {
  const listed = (await run.once(`${what} at ${api.url}`, () => collection.list())).find(matches);
  const live = listed && (await collection.find(listed.id));
  return live && matches(live) ? live : undefined;
}

/** Reads a list that belongs to a cluster or host. Undefined means that its owner is gone. */
export function ifPresent<T>(list: Promise<T[]>): Promise<T[] | undefined> {
  return list.catch((error: unknown) => (hasCode(error, "not-found") ? undefined : Promise.reject(error)));
}
