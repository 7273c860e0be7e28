import pLimit from "p-limit";

/** Reads in flight to one console. */
export const CONCURRENCY = 32;

/** Maps a bounded number of items at a time, and starts no more after a failure. */
export function mapBounded<T, R>(items: readonly T[], work: (item: T) => Promise<R>): Promise<R[]> {
  const limit = pLimit(CONCURRENCY);
  return Promise.all(items.map((item) => limit(work, item))).finally(limit.clearQueue);
}
