import { isDeepStrictEqual } from "node:util";
import type { Bag, Difference, Lifecycle } from "./lifecycle";
import { hasUnknown } from "./unknown";

/** The difference that a failed create or update leaves, whatever the arguments are. */
export const LAST_UP = "(last pulumi up)";

/** One difference, or none if the two values are equal. */
export function differ(property: string, declared: unknown, live: unknown): Difference[] {
  return isDeepStrictEqual(declared, live) ? [] : [{ property, declared, live }];
}

/** Like `differ`, for lists in which order and repetition mean nothing. */
export function differAsSets(
  property: string,
  declared: readonly string[] | undefined,
  live: readonly string[] | undefined,
): Difference[] {
  const sorted = (list?: readonly string[]): string[] | undefined => list && [...new Set(list)].sort();
  return differ(property, sorted(declared), sorted(live));
}

/** The fields among `keys` that must be written to turn `state` into `args`, or undefined if there are none. */
export function patchOf<Args, Key extends keyof Args>(
  state: Args,
  args: Args,
  keys: readonly Key[],
): Partial<Pick<Args, Key>> | undefined {
  const changed = keys.filter((key) => args[key] !== undefined && !isDeepStrictEqual(args[key], state[key]));
  return changed.length ? (Object.fromEntries(changed.map((key) => [key, args[key]])) as Pick<Args, Key>) : undefined;
}

/** Compares one argument. An unknown value may turn out to be anything, so it counts as different. */
export function compareArgument(lifecycle: Lifecycle, key: string, state: Bag, args: Bag): Difference[] {
  if (hasUnknown(args[key])) return [{ property: key, declared: args[key], live: state[key] }];
  if (args[key] === undefined && lifecycle.computed?.includes(key)) return [];
  return lifecycle.compare?.[key]?.(state, args) ?? differ(key, args[key], state[key]);
}

/** All that `pulumi up` would have to change. Preview, refresh and `drift` all ask this one function. */
export function differences(lifecycle: Lifecycle, state: Bag, args: Bag): Difference[] {
  const keys = Object.keys(lifecycle.schema.shape).filter((key) => !lifecycle.transient?.includes(key));
  const found = keys.flatMap((key) => compareArgument(lifecycle, key, state, args));
  found.push(...(lifecycle.pending?.(state, args) ?? []));
  // Refresh erases Pulumi's own mark on a half-made resource, so ours is kept in the outputs.
  if (state.__unfinished) found.push({ property: LAST_UP, declared: "finished", live: "unfinished" });
  return found;
}
