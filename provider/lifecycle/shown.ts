// An update writes only what its diff showed. The diff compares the declaration with the stored state, so a change made
// on the console since then is in no preview, and under `ignoreChanges` it is even wanted. Such a change is left on the
// console, and kept out of the new state: stored there, it would be the next diff, and no refresh would report it.
import { compareArgument, differences } from "./compare";
import type { Bag, Lifecycle } from "./lifecycle";

/** What one attempt to create, adopt or update an object may write. */
export interface Mandate {
  /** The declaration, with the live value wherever the console has changed and the declaration has not. */
  args: Bag;
  /** The properties that are due. Undefined means all of them. */
  due?: string[];
  /** The arguments in which an outside change is left alone. */
  spared: string[];
  /** Takes those changes out of the state that a failed attempt leaves. */
  conceal(state: Bag): Bag;
}

function isRecord(value: unknown): value is Bag {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** Our lists of names are all sets. */
function isNames(value: unknown): value is string[] {
  return Array.isArray(value) && value.every((item) => typeof item === "string");
}

function entry(record: Bag, name: string): Bag {
  return Object.hasOwn(record, name) ? { [name]: record[name] } : {};
}

/** Makes in `onto` the changes that lead from `from` to `to`, in one argument: entry by entry, name by name, or whole. */
function replay(lifecycle: Lifecycle, key: string, from: Bag, to: Bag, onto: Bag, owed: readonly string[]): unknown {
  const [before, after, base] = [from[key], to[key], onto[key]];
  const differ = (a: unknown, b: unknown): boolean =>
    compareArgument(lifecycle, key, { ...from, [key]: a }, { ...to, [key]: b }).length > 0;
  if (owed.includes(key)) return after;
  if (isRecord(before) && isRecord(after) && isRecord(base)) {
    const names = [...new Set([after, before, base].flatMap(Object.keys))];
    const isChanged = (name: string): boolean =>
      owed.includes(`${key}.${name}`) || differ(entry(before, name), entry(after, name));
    return Object.fromEntries(names.flatMap((name) => Object.entries(entry(isChanged(name) ? after : base, name))));
  }
  if (!differ(before, after)) return base;
  const wanted = after ?? [];
  if (!isNames(before) || !isNames(wanted) || !isNames(base)) return after;
  const kept = base.filter((name) => wanted.includes(name) || !before.includes(name));
  return [...new Set([...kept, ...wanted.filter((name) => !before.includes(name))])];
}

/** A new resource has no diff to go by: its whole declaration is due. */
export function wholeMandate(args: Bag): Mandate {
  return { args, spared: [], conceal: (state) => state };
}

export function mandateOf(lifecycle: Lifecycle, stored: Bag, live: Bag, declared: Bag): Mandate {
  if (stored.__unfinished && !isNames(stored.__owed)) return wholeMandate(declared);
  const owed = isNames(stored.__owed) ? stored.__owed : [];
  const due = [...new Set([...owed, ...differences(lifecycle, stored, declared).map(({ property }) => property)])];
  const together = lifecycle.together ?? [];
  const written = together.some((key) => due.includes(key)) ? together : [];

  const args = { ...declared };
  const spared: string[] = [];
  const outside: string[] = [];
  for (const key of Object.keys(lifecycle.schema.shape)) {
    const isUndeclared = lifecycle.computed?.includes(key) && declared[key] === undefined;
    if (isUndeclared || written.includes(key) || lifecycle.transient?.includes(key)) continue;
    if (compareArgument(lifecycle, key, live, stored).length === 0) continue;
    if (!owed.some((property) => `${property}.`.startsWith(`${key}.`))) outside.push(key);
    const value = replay(lifecycle, key, stored, declared, live, owed);
    if (compareArgument(lifecycle, key, { ...stored, ...declared, [key]: value }, declared).length === 0) continue;
    args[key] = value;
    spared.push(key);
  }
  // Also those that the edit has declared: undoing it would otherwise take back what somebody else wrote.
  const concealed = [...new Set([...spared, ...outside])];
  const conceal = (state: Bag): Bag => ({
    ...state,
    ...Object.fromEntries(concealed.map((key) => [key, replay(lifecycle, key, live, state, stored, [])])),
  });
  return { args, due, spared, conceal };
}

export function isDue({ due }: Mandate, property: string): boolean {
  return due?.some((each) => each === property || each.startsWith(`${property}.`)) ?? true;
}
