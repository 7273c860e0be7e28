// `group` is not an option but the name of a file of them. Gluster applies the file and does not list the name, so the
// only way to learn its options, the members, is to see what applying it changes.
import { type Api, type Event, hasCode, type Volume, waitFor, where } from "../../../sdk";

export const GROUP = "group";

export type LiveOptions = Record<string, string>;

/** The correlation id of every request that applies a group, by which a later run finds what it changed. */
export const GROUP_MARK = "pulumi-gluster-group";

/** Stands among the stored members while some may be missing. */
export const INCOMPLETE: LiveOptions = { [GROUP]: "not listed yet" };

/** An engine syncs with Gluster every 15 seconds by default. */
const LISTING_MS = 60_000;
/** One sync writes its events within milliseconds of each other. */
const SAME_SYNC_MS = 2_000;
/** What an engine finds later than this is not taken to come from the group, which may have changed nothing. */
const LATEST_SYNC_MS = 3_600_000;
const MOST_EVENTS = 1_000;

const VOLUME_CREATED = [4000, 4026];
const OPTION_SET = [4002, 4052];
const OPTION_FOUND = [4028, 4041];
const OPTION_RESET = [4008, 4029];
const ALL_OPTIONS_RESET = 4074;

/** An engine lists these for a new volume only at its first sync, which may be the one that finds the members. */
const DEFAULTS: LiveOptions = {
  "cluster.granular-entry-heal": "on",
  "nfs.disable": "on",
  "performance.client-io-threads": "off",
  "storage.fips-mode-rchecksum": "on",
  "transport.address-family": "inet",
};

/**
 * No group that Gluster ships has one of these. Somebody may have set one while an engine's list was behind, and
 * resetting it with the group would open the volume.
 */
const ACCESS_RULE = /^(auth|ssl)\.|\.ssl$|^nfs\.(rpc-auth|volume-access|export)|-squash$|^features\.(read-only|worm)/;

/** An engine lists `group` as it was sent until its next sync. Till then, any listed value may be out of date. */
export function isBehind(listed: LiveOptions): boolean {
  return Object.hasOwn(listed, GROUP);
}

export function isIncomplete(members: LiveOptions | undefined): boolean {
  return members !== undefined && Object.hasOwn(members, GROUP);
}

/** The listed options once `isCurrent` holds of them, or undefined if the console takes too long. */
export async function awaitListing(
  read: () => Promise<Volume>,
  isCurrent: (listed: LiveOptions) => boolean,
): Promise<LiveOptions | undefined> {
  const poll = async (): Promise<LiveOptions> => (await read()).options;
  try {
    return await waitFor({ poll, done: isCurrent, timeoutMs: LISTING_MS, maxIntervalMs: 2_000 });
  } catch (error) {
    if (hasCode(error, "timeout")) return undefined;
    throw error;
  }
}

/** The options that a group changed from `before` to `after`. */
export async function changedByGroup(api: Api, before: LiveOptions, after: LiveOptions): Promise<string[]> {
  const changed = Object.keys(after).filter((name) => after[name] !== before[name]);
  return (await api.isEngine()) ? changed.filter((name) => mayBeMember(name, after)) : changed;
}

function mayBeMember(name: string, listed: LiveOptions): boolean {
  return !ACCESS_RULE.test(name) && DEFAULTS[name] !== listed[name];
}

/**
 * The options that were last written by a group of ours, going by the console's events. Our console reports each under
 * the request's correlation id. An engine reports them as found on the hosts, at its first sync after the request.
 */
export async function membersInEvents(api: Api, volume: Volume): Promise<string[]> {
  const events = await api.events.list({ search: where("event_volume", "=", volume.name), max: MOST_EVENTS });
  const members = new Set<string>();
  let syncEnds = 0;
  const isMembers = ({ code, correlationId, time }: Event, name: string): boolean => {
    if (OPTION_SET.includes(code) && correlationId === GROUP_MARK) {
      if (name === GROUP) syncEnds = time.getTime() + LATEST_SYNC_MS;
      return name !== GROUP;
    }
    if (!OPTION_FOUND.includes(code) || time.getTime() > syncEnds) return false;
    syncEnds = time.getTime() + SAME_SYNC_MS;
    return mayBeMember(name, volume.options);
  };
  for (const event of events.filter(({ clusterId }) => clusterId === volume.clusterId).sort((a, b) => a.id - b.id)) {
    if ([...VOLUME_CREATED, ALL_OPTIONS_RESET].includes(event.code)) members.clear();
    const name = /\boption ([^\s=]+)/i.exec(event.description)?.[1];
    if (!name || ![...OPTION_SET, ...OPTION_FOUND, ...OPTION_RESET].includes(event.code)) continue;
    if (isMembers(event, name)) members.add(name);
    else members.delete(name);
  }
  return [...members];
}
