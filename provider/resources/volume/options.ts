import { z } from "zod";
import type { Api, Volume } from "../../../sdk";
import type { Difference } from "../../lifecycle/lifecycle";
import { GROUP, isBehind, isIncomplete, type LiveOptions, membersInEvents } from "./group";

export type OptionValue = string | number | boolean;
export type Options = Record<string, OptionValue>;

export const SHARD = "features.shard";

export const SHARD_HAZARD =
  `Turning ${SHARD} off, or dropping it, makes the files that are already sharded read wrongly. ` +
  "Keep it on, or copy the files to a new volume.";

export const optionsSchema = z
  .record(
    // "all" means every option to Gluster's reset.
    z.string().regex(/^(?!all$)[A-Za-z0-9][\w.-]*$/, "is not an option name, such as performance.cache-size"),
    z
      .union([z.string().min(1), z.number(), z.boolean()], "must be text that is not empty, a number or a boolean")
      .nullable(),
  )
  .transform((options) => Object.fromEntries(Object.entries(options).filter(([, value]) => value !== null)) as Options);

/** What state keeps of a volume's options. */
export interface OptionState {
  /** The declared options that the volume has, with their live values. */
  options: Options;
  /** What applying the declared `group` changed. */
  groupOptions?: LiveOptions;
  /** The values of others that an unfinished update has replaced, to be put back if its edit is undone. */
  overwritten?: Record<string, { was: string; now: string }>;
}

export function wire(value: OptionValue): string {
  if (typeof value === "boolean") return value ? "on" : "off";
  return String(value);
}

function truth(value: OptionValue | undefined): boolean | undefined {
  if (/^(on|true|yes|enable|1)$/i.test(String(value))) return true;
  return /^(off|false|no|disable|0)$/i.test(String(value)) ? false : undefined;
}

/** Gluster stores a value as it was typed. A number is only ever itself: `1` may be a count. */
export function sameValue(a: OptionValue | undefined, b: OptionValue | undefined): boolean {
  if (a === undefined || b === undefined) return a === b;
  const [x, y] = [wire(a), wire(b)];
  return x === y || (truth(x) !== undefined && truth(x) === truth(y) && !/\d/.test(x + y));
}

/** Engine 4.5 sets this option with another command, which has its own two words, and lists it only after a sync. */
export function isListedLate(name: string): boolean {
  return means(name, "cluster.granular-entry-heal");
}

/** Whether an option that is listed with `held` has the declared value. */
export function holds(name: string, declared: OptionValue | undefined, held: string | undefined): boolean {
  return sameValue(declared, held) || (isListedLate(name) && held !== undefined && truth(held) === truth(declared));
}

export function own<T>(options: Record<string, T> | undefined, name: string): T | undefined {
  return options && Object.hasOwn(options, name) ? options[name] : undefined;
}

/** Whether `listed` is the name under which Gluster lists `name`: it expands `readdir-ahead` with its prefix. */
function means(name: string, listed: string): boolean {
  return listed === name || (!listed.startsWith("user.") && listed.slice(listed.indexOf(".") + 1) === name);
}

export function listedName(live: LiveOptions, name: string): string {
  // The real engine lists a short name as it was sent, until its next sync.
  return Object.keys(live).find((listed) => listed !== name && means(name, listed)) ?? name;
}

export function liveValue(live: LiveOptions, name: string): string | undefined {
  return own(live, name) ?? own(live, listedName(live, name));
}

/** The name that repeats another in a longer or shorter spelling, if any. */
export function repeatedOption(options: Options): string | undefined {
  const names = Object.keys(options);
  return names.find((name) => names.some((other) => other !== name && means(name, other)));
}

function shardValue(options: Options): OptionValue | undefined {
  return own(options, SHARD) ?? own(options, "shard");
}

export function turnsShardingOff(before: Options, declared: Options, live: Options): boolean {
  if (!truth(shardValue(live))) return false;
  const value = shardValue(declared);
  return value === undefined ? shardValue(before) !== undefined : truth(value) === false;
}

export function isDeclared(options: Options, listed: string): boolean {
  return Object.keys(options).some((name) => means(name, listed));
}

/** The listed values of a group's members. Those that are declared too are the declaration's, and may be secrets. */
export function membersAmong(names: readonly string[], listed: LiveOptions, declared: Options): LiveOptions {
  return Object.fromEntries(
    Object.entries(listed).filter(([name]) => names.includes(name) && name !== GROUP && !isDeclared(declared, name)),
  );
}

async function observeMembers(api: Api, known: OptionState, volume: Volume): Promise<LiveOptions | undefined> {
  if (!isIncomplete(known.groupOptions) || isBehind(volume.options)) return known.groupOptions;
  const { [GROUP]: _, ...stored } = known.groupOptions ?? {};
  // An unfinished change of groups has stored members that it has since reset.
  const left = Object.entries(stored).filter(([name]) => own(volume.options, name) !== undefined);
  const found = membersAmong(await membersInEvents(api, volume), volume.options, known.options);
  return { ...Object.fromEntries(left), ...found };
}

/** The live values of the options in `known`. One that means the declared value keeps the declared spelling. */
export async function observeOptions(api: Api, known: OptionState, volume: Volume): Promise<OptionState> {
  const live = volume.options;
  const groupOptions = await observeMembers(api, known, volume);
  const isGroupIntact =
    isIncomplete(groupOptions) ||
    Object.entries(groupOptions ?? {}).every(
      ([name, value]) => isDeclared(known.options, name) || sameValue(value, own(live, name)),
    );
  const options = Object.entries(known.options).flatMap(([name, value]): [string, OptionValue][] => {
    if (name === GROUP) return groupOptions && isGroupIntact ? [[name, value]] : [];
    const held = liveValue(live, name);
    return held === undefined ? [] : [[name, holds(name, value, held) ? value : held]];
  });
  // There is nothing to put back once the option is ours, if it was never written, or if somebody has changed it since.
  const overwritten = Object.entries(known.overwritten ?? {}).filter(
    ([name, { now }]) => !isDeclared(known.options, listedName(live, name)) && holds(name, now, liveValue(live, name)),
  );
  return {
    options: Object.fromEntries(options),
    groupOptions,
    overwritten: overwritten.length > 0 ? Object.fromEntries(overwritten) : undefined,
  };
}

export function compareOptions(state: Options, declared: Options): Difference[] {
  return [...new Set([...Object.keys(declared), ...Object.keys(state)])]
    .filter((name) => !sameValue(own(declared, name), own(state, name)))
    .map((name) => ({ property: `options.${name}`, declared: own(declared, name), live: own(state, name) }));
}
