import { isDeepStrictEqual } from "node:util";
import { Refusal } from "../errors";
import { readArguments } from "./arguments";
import type { Bag, Lifecycle } from "./lifecycle";

/**
 * The layout of a resource's outputs in Pulumi state. Beside its arguments and outputs, a resource holds:
 * `__format`, this number; `consoleUrl`, the console that it lives on; `__unfinished`, after a failed attempt;
 * `__owed`, the properties that this attempt may have left undone although the state does not show it (all, if absent);
 * and `__computed`, the arguments that the console chose because the program did not.
 */
const FORMAT = 1;

/** Opens stored outputs. An argument that was added since they were written gets its default. */
export function openState(lifecycle: Lifecycle, stored: Bag): Bag {
  if (Number(stored.__format) > FORMAT) {
    throw new Refusal(
      `Cannot read the state of ${lifecycle.label(stored)}: a newer pulumi-gluster wrote it ` +
        `(format ${stored.__format}; this release reads ${FORMAT}). Install that release or a later one.`,
    );
  }
  return { ...readArguments(lifecycle, stored).values, ...stored };
}

/** The outputs that a resource starts an attempt with, before the console has been read. */
export function declaredState(lifecycle: Lifecycle, previous: Bag, args: Bag, consoleUrl: string): Bag {
  const state: Bag = { ...previous, __format: FORMAT, consoleUrl, connection: args.connection };
  for (const key of Object.keys(lifecycle.schema.shape)) {
    state[key] = lifecycle.transient?.includes(key) ? undefined : args[key];
  }
  const computed = undeclared(lifecycle, args);
  state.__computed = computed.length ? computed : undefined;
  return state;
}

export function undeclared(lifecycle: Lifecycle, args: Bag): string[] {
  return (lifecycle.computed ?? []).filter((key) => args[key] === undefined);
}

/** The declaration that would describe this state exactly: what refresh stores as the inputs. */
export function inputsOf(lifecycle: Lifecycle, state: Bag): Bag {
  const computed = Array.isArray(state.__computed) ? state.__computed : [];
  const keys = [...Object.keys(lifecycle.schema.shape), "connection"].filter((key) => !computed.includes(key));
  return plain(Object.fromEntries(keys.map((key) => [key, state[key]])));
}

/**
 * The inputs that a refresh stores, with `__refreshed` naming the arguments whose declared values it overwrites. The
 * next `pulumi up` stores the program's inputs, also where nothing changes, and so ends the mark. The values themselves
 * cannot be kept: Pulumi encrypts a secret only at the path where the program gave it.
 */
export function refreshedInputs(lifecycle: Lifecycle, stored: Bag, state: Bag): Bag {
  const [before, after] = [inputsOf(lifecycle, openState(lifecycle, stored)), inputsOf(lifecycle, state)];
  const changed = Object.keys({ ...before, ...after }).filter((key) => !isDeepStrictEqual(before[key], after[key]));
  return changed.length > 0 ? { ...after, __refreshed: changed } : after;
}

/** The arguments in stored inputs that hold what a refresh found, and not what the program declared. */
export function refreshedArguments({ __refreshed: names }: Bag): string[] {
  return Array.isArray(names) ? names.map(String) : [];
}

/** Drops `undefined`, which Pulumi's protocol cannot carry. */
export function plain(values: Bag): Bag {
  return JSON.parse(JSON.stringify(values));
}
