/**
 * Durable text storage that the console lends to its back end, for pinned host keys, the console's SSH key and the
 * simulation's state. A write is durable when the call returns. Values may be secret.
 */
export interface BackendStorage {
  get(key: string): string | undefined;
  set(key: string, value: string): void;
  delete(key: string): void;
  /** Every entry whose key starts with `prefix`, in any order. */
  entries(prefix: string): Iterable<[key: string, value: string]>;
}
