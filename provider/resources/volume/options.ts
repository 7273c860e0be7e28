import { z } from "zod";
import { GlusterError, hasCode } from "../../../sdk";
import type { Site } from "../../bricks/site";
import { Refusal } from "../../errors";
import type { Difference } from "../../lifecycle/lifecycle";

export type OptionValue = string | number | boolean;
export type Options = Record<string, OptionValue>;
type LiveOptions = Record<string, string>;

/** Not an option but the name of a file of them, which Gluster applies and does not list. */
const GROUP = "group";
const SHARD = "features.shard";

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
}

function wire(value: OptionValue): string {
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

function own<T>(options: Record<string, T> | undefined, name: string): T | undefined {
  return options && Object.hasOwn(options, name) ? options[name] : undefined;
}

/** Whether `listed` is the name under which Gluster lists `name`: it expands `readdir-ahead` with its prefix. */
function means(name: string, listed: string): boolean {
  return listed === name || (!listed.startsWith("user.") && listed.slice(listed.indexOf(".") + 1) === name);
}

function listedName(live: LiveOptions, name: string): string {
  // The real engine lists a short name as it was sent, until its next sync.
  return Object.keys(live).find((listed) => listed !== name && means(name, listed)) ?? name;
}

function liveValue(live: LiveOptions, name: string): string | undefined {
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

function isDeclared(options: Options, listed: string): boolean {
  return Object.keys(options).some((name) => means(name, listed));
}

/** The live values of the options in `known`. One that means the declared value keeps the declared spelling. */
export function observeOptions({ options, groupOptions }: OptionState, live: LiveOptions): Options {
  const isGroupIntact = Object.entries(groupOptions ?? {}).every(
    ([name, value]) => isDeclared(options, name) || sameValue(value, own(live, name)),
  );
  return Object.fromEntries(
    Object.entries(options).flatMap(([name, value]): [string, OptionValue][] => {
      if (name === GROUP) return groupOptions && isGroupIntact ? [[name, value]] : [];
      const held = liveValue(live, name);
      return held === undefined ? [] : [[name, sameValue(value, held) ? value : held]];
    }),
  );
}

export function compareOptions(state: Options, declared: Options): Difference[] {
  return [...new Set([...Object.keys(declared), ...Object.keys(state)])]
    .filter((name) => !sameValue(own(declared, name), own(state, name)))
    .map((name) => ({ property: `options.${name}`, declared: own(declared, name), live: own(state, name) }));
}

/** Gluster quotes a value that it rejects, and a provider is not told which values are secrets. */
async function set({ handle }: Site, options: LiveOptions): Promise<void> {
  try {
    await handle.setOptions(options);
  } catch (error) {
    if (!(error instanceof GlusterError)) throw error;
    // The engine lowers the case of Gluster's text, and writes "_" as a space.
    const pattern = (value: string): RegExp =>
      new RegExp(value.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&").replaceAll("_", "[_ ]"), "gi");
    const values = Object.values(options).filter((value) => value.length > 3 && truth(value) === undefined);
    const hidden = (text: string): string =>
      values.reduce((all, value) => all.replace(pattern(value), "[value]"), text);
    error.message = hidden(error.message);
    if (error.code !== "refused") throw error;
    const why = hidden(error.detail.replace(/^\[|\.?\]$/g, ""));
    throw new Refusal(
      `Gluster refused to set ${Object.keys(options).join(", ")}: ${why}. Correct the option and run pulumi up again.`,
    );
  }
}

async function reset({ handle, say }: Site, name: string): Promise<void> {
  try {
    await handle.resetOption(name);
  } catch (error) {
    if (!name.startsWith("user.") || !hasCode(error, "refused")) throw error;
    say(`${name} keeps its last value and is no longer managed: Gluster cannot reset a user option`);
  }
}

/** Writes the declared options, and resets those that were declared before. Returns whether it wrote. */
export async function applyOptions(
  site: Site,
  before: OptionState,
  declared: Options,
  observed: LiveOptions,
  remember: (state: Partial<OptionState>) => void,
): Promise<boolean> {
  if (turnsShardingOff(before.options, declared, observed)) throw new Refusal(SHARD_HAZARD);
  const group = own(declared, GROUP);
  const isNewGroup = group !== undefined && !sameValue(group, own(before.options, GROUP));
  // A group that an outside change has damaged is absent from `before`, and is applied again over what is left.
  const leavesGroup = group === undefined || (isNewGroup && own(before.options, GROUP) !== undefined);
  const inherited = before.groupOptions ?? {};
  const dropped = [...Object.keys(before.options), ...(leavesGroup ? Object.keys(inherited) : [])]
    .map((name) => listedName(observed, name))
    .filter((name) => name !== SHARD && own(observed, name) !== undefined && !isDeclared(declared, name));
  const members = new Map(Object.entries(leavesGroup ? {} : inherited));
  let wrote = false;

  const put = async (appliesGroup: boolean, earlier: LiveOptions): Promise<void> => {
    let live = earlier;
    if (group !== undefined && appliesGroup) {
      await site.handle.setOptions({ [GROUP]: wire(group) });
      live = (await site.handle.get()).options;
      for (const [name, value] of Object.entries(live)) if (value !== earlier[name]) members.set(name, value);
      remember({ groupOptions: { ...inherited, ...Object.fromEntries(members) } });
    }
    const due = Object.entries(declared).filter(
      ([name, value]) => name !== GROUP && !sameValue(value, liveValue(live, name)),
    );
    await set(site, Object.fromEntries(due.map(([name, value]) => [name, wire(value)])));
    wrote ||= appliesGroup || due.length > 0;
  };

  // Setting comes first: a misspelt `auth.allow` must fail before the one that it replaces is reset.
  remember({ options: { ...declared, ...before.options } });
  await put(isNewGroup, observed);
  for (const name of new Set(dropped)) await reset(site, name);
  // A dropped option may have been one of the group's, or have overridden one.
  if (group !== undefined && dropped.length > 0) await put(true, (await site.handle.get()).options);
  remember({ groupOptions: group === undefined ? undefined : Object.fromEntries(members) });
  return wrote || dropped.length > 0;
}
