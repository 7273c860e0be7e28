import { type Api, hasCode, type Volume, type VolumeHandle } from "../../../sdk";
import { Refusal } from "../../errors";
import {
  awaitListing,
  changedByGroup,
  GROUP,
  GROUP_MARK,
  INCOMPLETE,
  isBehind,
  isIncomplete,
  type LiveOptions,
  membersInEvents,
} from "./group";
import {
  holds,
  isDeclared,
  isListedLate,
  listedName,
  liveValue,
  membersAmong,
  type OptionState,
  type Options,
  own,
  SHARD,
  SHARD_HAZARD,
  sameValue,
  turnsShardingOff,
  wire,
} from "./options";

/** A volume whose options are to be brought in line with their declaration. */
export interface OptionChange {
  api: Api;
  /** As it was just observed. */
  volume: Volume;
  before: OptionState;
  declared: Options;
  /** Whether this run made the volume, so that no earlier one can have written to it. */
  isFresh: boolean;
  say(message: string): void;
  remember(state: Partial<OptionState>): void;
}

function handleOf({ api, volume }: OptionChange, correlationId?: string): VolumeHandle {
  return api.with({ correlationId }).cluster(volume.clusterId).volume(volume.id);
}

function only(options: Options, keeps: (name: string) => boolean): Options {
  return Object.fromEntries(Object.entries(options).filter(([name]) => keeps(name)));
}

async function set(handle: VolumeHandle, options: Options): Promise<void> {
  try {
    await handle.setOptions(Object.fromEntries(Object.entries(options).map(([name, value]) => [name, wire(value)])));
  } catch (cause) {
    if (!hasCode(cause, "refused")) throw cause;
    const why = cause.detail.replace(/^\[|\.?\]$/g, "").replace(/\s*\n\s*/g, " ");
    const named = Object.keys(options).filter((name) => why.toLowerCase().includes(name.toLowerCase()));
    throw new Refusal(
      `Gluster refused to set ${(named.length > 0 ? named : Object.keys(options)).join(", ")}: ${why}. Correct the option and run pulumi up again.`,
      { cause },
    );
  }
}

async function reset(change: OptionChange, name: string): Promise<void> {
  try {
    await handleOf(change).resetOption(name);
  } catch (error) {
    if (!name.startsWith("user.") || !hasCode(error, "refused")) throw error;
    change.say(`${name} keeps its last value and is no longer managed: Gluster cannot reset a user option`);
  }
}

/**
 * Records, before anything is written, what a later run may undo if this one fails. An option that already has
 * somebody else's value becomes ours only when the whole update has succeeded.
 */
function claim({ before, declared, volume, remember }: OptionChange): Options {
  const isOurs = (name: string): boolean => {
    const listed = listedName(volume.options, name);
    return own(volume.options, listed) === undefined || isDeclared(before.options, listed);
  };
  const overwritten = { ...before.overwritten };
  for (const [name, value] of Object.entries(declared)) {
    const held = liveValue(volume.options, name);
    if (name === GROUP || held === undefined || isOurs(name) || holds(name, value, held)) continue;
    overwritten[name] = { was: own(overwritten, name)?.was ?? held, now: wire(value) };
  }
  const options = { ...only(declared, (name) => name !== GROUP && isOurs(name)), ...before.options };
  remember({ options, overwritten: Object.keys(overwritten).length > 0 ? overwritten : undefined });
  return options;
}

/** The stored members, with any that the console had not listed when they were stored. */
async function knownMembers(change: OptionChange, isLeaving: boolean): Promise<LiveOptions> {
  const { api, before, volume } = change;
  if (!isLeaving || !isIncomplete(before.groupOptions)) return before.groupOptions ?? {};
  const options = await awaitListing(
    () => handleOf(change).get(),
    (listed) => !isBehind(listed),
  );
  if (!options) {
    throw new Refusal(
      "The console has not yet listed the options that the earlier group set, so they cannot be reset. " +
        "Run pulumi up again once it has synced with the hosts.",
    );
  }
  change.volume = { ...volume, options };
  const { [GROUP]: _, ...stored } = before.groupOptions ?? {};
  return { ...stored, ...membersAmong(await membersInEvents(api, change.volume), options, before.options) };
}

/** Writes the declared options, and undoes those that were declared before. Returns whether it wrote. */
export async function applyOptions(change: OptionChange): Promise<boolean> {
  const { api, before, declared, remember } = change;
  if (turnsShardingOff(before.options, declared, change.volume.options)) throw new Refusal(SHARD_HAZARD);
  const claimed = claim(change);
  const group = own(declared, GROUP);
  const isNewGroup = group !== undefined && !sameValue(group, own(before.options, GROUP));
  // A group that an outside change has damaged is absent from `before`, and is applied again over what is left.
  const leavesGroup = group === undefined || (isNewGroup && own(before.options, GROUP) !== undefined);
  const inherited = await knownMembers(change, leavesGroup);
  const listed = change.volume.options;
  // A run that was killed has saved nothing, and applying its group again changes nothing.
  const leftOver =
    isNewGroup && !change.isFresh && !before.groupOptions ? await membersInEvents(api, change.volume) : [];

  const unchangedMembers = Object.keys(inherited).filter((name) => sameValue(inherited[name], own(listed, name)));
  const dropped = [...Object.keys(before.options), ...(leavesGroup ? unchangedMembers : [])]
    .map((name) => listedName(listed, name))
    .filter((name) => ![SHARD, GROUP].includes(name) && own(listed, name) !== undefined && !isDeclared(declared, name));
  const restored = Object.entries(before.overwritten ?? {})
    .filter(([name]) => !isDeclared(declared, listedName(listed, name)))
    .map(([name, { was }]) => [name, was] as const);
  const isDue = (name: string): boolean => name !== GROUP && !holds(name, declared[name], liveValue(listed, name));
  const due = only(declared, isDue);
  const settled = only(declared, (name) => name !== GROUP && !isDue(name));
  const handle = handleOf(change);

  const applyGroup = async (name: Options[string]): Promise<void> => {
    remember({ options: { ...claimed, [GROUP]: name }, groupOptions: { ...inherited, ...INCOMPLETE } });
    await set(handleOf(change, GROUP_MARK), { [GROUP]: name }).catch((error: unknown) => {
      if (error instanceof Refusal) remember({ options: claimed, groupOptions: before.groupOptions });
      throw error;
    });
  };

  // Setting comes first: a misspelt `auth.allow` must fail before the one that it replaces is reset.
  if (isNewGroup) await applyGroup(group);
  // No list can be trusted to show what a group overrode. These go before the new ones, which may be refused.
  const rewrites = isNewGroup || (isBehind(listed) && group !== undefined);
  if (rewrites) await set(handle, settled);
  await set(handle, due);
  await set(handle, Object.fromEntries(restored));
  for (const name of new Set(dropped)) await reset(change, name);
  // A dropped option may have been one of the group's, or have overridden one.
  const repeatsGroup = group !== undefined && dropped.length > 0;
  if (repeatsGroup) {
    remember({ groupOptions: { ...inherited, ...INCOMPLETE } });
    await set(handleOf(change, GROUP_MARK), { [GROUP]: group });
    await set(handle, { ...settled, ...due });
  }

  const appliedGroup = isNewGroup || repeatsGroup;
  const isCurrent = (now: LiveOptions): boolean =>
    !(appliedGroup && isBehind(now)) &&
    Object.keys(due).every((name) => !isListedLate(name) || holds(name, due[name], liveValue(now, name)));
  const awaits = appliedGroup || Object.keys(due).some(isListedLate);
  const after = awaits ? await awaitListing(() => handle.get(), isCurrent) : listed;
  if (!after) change.say("the console has not yet listed the options that were set, which a later refresh will read");

  if (group === undefined) remember({ groupOptions: undefined });
  else if (appliedGroup && after) {
    // What the list would be without the group. A user option outlasts its reset, and may be a secret.
    const isLeft = ([name]: [string, string]): boolean => name.startsWith("user.") || !dropped.includes(name);
    const putBack = restored.map(([name, was]) => [listedName(listed, name), was]);
    const untouched = Object.fromEntries([...Object.entries(listed).filter(isLeft), ...putBack]);
    const kept = leavesGroup ? [] : Object.keys(inherited);
    const lost =
      !leavesGroup && isIncomplete(inherited) ? await membersInEvents(api, { ...change.volume, options: after }) : [];
    const names = [...kept, ...leftOver, ...lost, ...(await changedByGroup(api, untouched, after))];
    remember({ groupOptions: membersAmong(names, after, declared) });
  }
  return appliedGroup || rewrites || Object.keys(due).length + restored.length + dropped.length > 0;
}
