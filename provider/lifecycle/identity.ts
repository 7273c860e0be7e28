import { compareArgument } from "./compare";
import type { Bag, Lifecycle } from "./lifecycle";
import { hasUnknown } from "./unknown";

/** Consoles ignore case in some names and ids, so equal keys mean only that two declarations may name one object. */
export function identityKey(lifecycle: Lifecycle, props: Bag): string {
  return JSON.stringify(lifecycle.identity.map((key) => props[key])).toLowerCase();
}

export function isIdentityKnown(lifecycle: Lifecycle, props: Bag): boolean {
  return !lifecycle.identity.some((key) => hasUnknown(props[key]));
}

/** Whether the known parts of a declaration's identity are this object's, to the letter. */
export function mayName(lifecycle: Lifecycle, args: Bag, state: Bag): boolean {
  return lifecycle.identity.every(
    (key) => hasUnknown(args[key]) || compareArgument(lifecycle, key, state, args).length === 0,
  );
}

/** Whether a declaration of this object's name asks for another object under that name. */
export function wouldReplace(lifecycle: Lifecycle, args: Bag, state: Bag): boolean {
  return (lifecycle.replaces ?? []).some(
    (key) =>
      !lifecycle.identity.includes(key) &&
      !hasUnknown(args[key]) &&
      compareArgument(lifecycle, key, state, args).length > 0,
  );
}

/** Whether the old object must be deleted before its replacement can be made. */
export function collides(lifecycle: Lifecycle, old: Bag, args: Bag): boolean {
  return identityKey(lifecycle, old) === identityKey(lifecycle, args) || (lifecycle.collides?.(old, args) ?? false);
}

/** The arguments that `find` and the functions above read. None of them is a secret. */
export function namingArguments(lifecycle: Lifecycle, props: Bag): Bag {
  const keys = [...lifecycle.identity, ...(lifecycle.replaces ?? []), ...(lifecycle.computed ?? [])];
  return Object.fromEntries(keys.filter((key) => props[key] !== undefined).map((key) => [key, props[key]]));
}
