import { testPool } from "../../support/pool";
import { accessRows } from "./access-rows";
import { networkRows } from "./network-rows";
import { storageRows } from "./storage-rows";

export type Pool = Awaited<ReturnType<typeof testPool>>;

/** One resource to declare. Whatever it depends on has been made, and it has not. */
export interface Subject {
  /** A declaration with every live property away from its default. */
  args: Record<string, any>;
  /** The optional arguments that can be dropped from `args` together, and what the console must then hold. */
  defaults?: Record<string, any>;
  /** What the console holds of a declaration, in the arguments' own terms; undefined if it is absent. */
  live(args): Promise<Record<string, any> | undefined> | Record<string, any> | undefined;
  /** For each argument, an edit of the declaration that changes it. */
  changes: Record<string, Edit>;
  /** Somebody else's changes to the object made from `args`. A key's first word is the property that drifts. */
  outside: Record<string, (id: string) => unknown>;
  /** Outside changes that are drift too, but that `up` refuses to undo. */
  irreversible?: Record<string, (id: string) => unknown>;
  /** Deletes the object behind the stack's back. */
  vanish(id: string): unknown;
  /** Lets the object be made again after `vanish`. It may return arguments that have to change for that. */
  revive?(): unknown;
  /** What `live` gives after a delete, if not undefined. */
  deleted?: Record<string, any>;
}

export interface Edit {
  /** Merged into `args`. `undefined` drops an argument. */
  to: Record<string, any>;
  /** Merged into `args` beforehand, where the edit needs another starting point. */
  from?: Record<string, any>;
  /** Default: "update". A pattern is the refusal in preview. */
  plan?: "update" | "replace" | "same" | RegExp;
}

export interface Row {
  kind: string;
  /** The arguments that exist only in the stack, or that nobody can change on the console. */
  fixed: string[];
  /** It takes what is there without `adopt`. */
  takesExisting?: boolean;
  /** Each call needs another `n`, which makes the names unique. Subjects of one row can follow each other in a pool. */
  subject(pool: Pool, n: number): Promise<Subject>;
}

/** Every kind of resource. Call `pool.server.sync()` after an `outside` change or `vanish`. */
export const table: Row[] = [...storageRows, ...accessRows, ...networkRows];

/** A pool for the table, with the extensions that changing an arbiter needs. */
export function tablePool(profile) {
  return testPool({ profile, extensions: true });
}
