// Which events account for which change. The numbers are the engine's AuditLogType.
import type { Bag, Difference } from "../../provider/lifecycle/lifecycle";
import type { Event } from "../../sdk";

/** The events that the console writes when it finds a change made with Gluster's command line. */
export const FROM_GLUSTER_CLI = new Set([4026, 4027, 4028, 4029, 4030, 4031, 4032, 4033, 4039, 4040, 4041]);

export interface Evidence {
  /** Every kind of event that such a change can leave. */
  codes: readonly number[];
  /** Set where the events are those of one volume. */
  volume?: string;
  isAbout(event: Event): boolean;
  /**
   * Whether an event states the live value; the newest must. Without this, events say only that the object changed,
   * which accounts for a property only if one command left them all.
   */
  states?(event: Event): boolean;
  /** Whether engine 4 writes the event only some seconds after the change. */
  isLate?: boolean;
}

/** An object as state recorded it, and as it is now if it still exists. */
export interface Subject {
  id: string;
  recorded: Bag;
  live: Bag;
  /** The names of what it refers to, by property. */
  names: Record<string, string>;
  /** For a hook, whether an engine's events call another hook of the cluster the same. */
  hasNamesake?: boolean;
  /** For a grant to a group. */
  groupDomain?: string;
}

type Rule = Pick<Evidence, "codes" | "states"> & Partial<Evidence>;

interface Kind {
  about(subject: Subject, difference?: Difference): Pick<Evidence, "isAbout" | "volume">;
  gone?: readonly number[];
  change?(difference: Difference, subject: Subject): Rule | undefined;
}

const OPTION_SET = [4002, 4052, 4028, 4041];
const OPTION_RESET = [4008, 4029];
const ALL_OPTIONS_RESET = 4074;
const OPTION_CHANGED = [...OPTION_SET, ...OPTION_RESET, ALL_OPTIONS_RESET];
const BRICKS_CHANGED = [4014, 4017, 4019, 4084, 4162, 4031, 4032];

function literal(text: unknown): string {
  return String(text).replace(/[\\^$.*+?()[\]{}|/]/g, "\\$&");
}

/** The noun keeps an object named "by" or "admin" from matching every event. */
function mentions({ description }: Event, noun: string, name: unknown): boolean {
  const [, initial = "", rest] = /^(.)(.*)$/.exec(noun) ?? [];
  const pattern = `\\b[${initial.toUpperCase()}${initial}]${rest} ['"]?${literal(name)}(?![\\p{L}\\p{N}_@-]|\\.\\S)`;
  return new RegExp(pattern, "u").test(description);
}

/** All that an engine's events call a hook. */
export function hookFile(name: unknown): string {
  return String(name).replace(/^.*?-(PRE|POST)-/, "");
}

/** An engine's event about a tag lists its hosts by name, and links to none. */
function listsHost({ description }: Event, name: unknown): boolean {
  const hosts = / Host\(s\) (.*) by /.exec(description)?.[1];
  return hosts?.split(/, ?/).includes(String(name)) ?? false;
}

/** An engine writes a user without the domain, and a group bare or with its path in the directory. */
function holder(name: unknown, domain: unknown): string {
  return `(?:${literal(name)}(?:@${literal(domain)}(?:-authz)?)?|${literal(domain)}/(?:.*/)?${literal(name)})`;
}

function splitUser(userName: unknown): [login: string, domain: string] {
  const [, login = "", domain = ""] = /^(.*)@(.*)$/s.exec(String(userName)) ?? [];
  return [login, domain];
}

function removalOf(noun: string, name: unknown, domain: unknown): Evidence["isAbout"] {
  const pattern = new RegExp(`^${noun} ${holder(name, domain)} was removed`, "i");
  return ({ description }) => pattern.test(description);
}

const PLACES = { dataCenterId: "Data Center", clusterId: "Cluster", hostId: "Host", networkId: "Network" };

function revocationOf({ recorded, names, groupDomain = "" }: Subject): Evidence["isAbout"] {
  const [key = "", noun = "System"] = Object.entries(PLACES).find(([property]) => recorded[property]) ?? [];
  const [role, place] = [literal(names.roleId), literal(key ? names[key] : "System")];
  const who = names.userId ? holder(...splitUser(names.userId)) : holder(names.groupId, groupDomain);
  const byEngine = new RegExp(`^User/Group ${who} Role ${role} permission was removed from ${noun} ${place} by `);
  const byOurs = new RegExp(`^Role ${role} on ${place} was taken from ${who}\\.$`);
  // Our console's sentence does not say what kind of object the place is, but its links do.
  const isLinked = ({ hostId, clusterId }: Event): boolean =>
    recorded.hostId ? hostId === recorded.hostId : !hostId && clusterId === recorded.clusterId;
  return (event) => byEngine.test(event.description) || (byOurs.test(event.description) && isLinked(event));
}

function byName(isNamed: (event: Event, name: unknown) => boolean): Kind["about"] {
  return ({ recorded, live }, difference) => ({
    // An object that was renamed may have been changed under yet another name in between.
    isAbout: (event) => (recorded.name === live.name || difference?.property === "name") && isNamed(event, live.name),
  });
}

/** A property with two values, and the events that give it each. */
function toggle(live: unknown, on: number[], off: number[]): Rule {
  return { codes: [...on, ...off], states: ({ code }) => (live ? on : off).includes(code) };
}

function optionRule({ property, live }: { property: string; live?: unknown }): Rule {
  // Gluster expands a short name with its prefix.
  const name = `\\b[Oo]ption (?:[\\w-]+\\.)?${literal(property.slice("options.".length))}`;
  const named = new RegExp(`${name}[= ]`);
  // Our console writes a mask in place of the value of a user option.
  const value = `(?:${literal(live)}|\\[hidden\\])`;
  const valued = new RegExp(
    `${name}(?:=| (?:set|changed) to |(?: changed)? from .* to )${value}(?: (?:set|from|on) |\\.?$)`,
    "s",
  );
  return {
    codes: OPTION_CHANGED,
    isAbout: ({ code, description }) => code === ALL_OPTIONS_RESET || named.test(description),
    states: ({ code, description }) =>
      live === undefined ? !OPTION_SET.includes(code) : OPTION_SET.includes(code) && valued.test(description),
  };
}

/** A group differs when one of the options that it set does. */
function groupRule({ recorded }: Subject): Rule {
  const members = Object.keys(recorded.groupOptions ?? {}).map((name) => optionRule({ property: `options.${name}` }));
  return { codes: OPTION_CHANGED, isAbout: (event) => members.some(({ isAbout }) => isAbout?.(event)) };
}

function updates(code: number, ...properties: string[]): (difference: Difference) => Rule | undefined {
  return ({ property }) => (properties.includes(property) ? { codes: [code] } : undefined);
}

const KINDS: Record<string, Kind> = {
  Volume: {
    about: ({ recorded }) => ({
      volume: String(recorded.name),
      isAbout: (event) => event.clusterId === recorded.clusterId,
    }),
    gone: [4010, 4027],
    change(difference, subject) {
      const { property, live } = difference;
      if (property === "started") return toggle(live, [4004, 4039], [4006, 4040]);
      if (property === "options.group") return groupRule(subject);
      if (property.startsWith("options.")) return optionRule(difference);
      return ["bricks", "replicaCount", "arbiterCount"].includes(property) ? { codes: BRICKS_CHANGED } : undefined;
    },
  },
  BrickSet: {
    about: ({ recorded, names }) => ({
      volume: names.volumeId,
      isAbout: (event) => names.volumeId !== undefined && event.clusterId === recorded.clusterId,
    }),
    change: ({ property }) => (property === "bricks" ? { codes: BRICKS_CHANGED } : undefined),
  },
  Cluster: {
    about: ({ id, recorded, live }) => ({
      isAbout: (event) =>
        event.clusterId ? event.clusterId === id : mentions(event, "cluster", live.name ?? recorded.name),
    }),
    gone: [813],
    change: updates(811, "name", "description", "comment", "version"),
  },
  Host: {
    about: ({ id, recorded, live }) => ({
      isAbout: (event) => {
        const name = live.name ?? recorded.name;
        return event.hostId ? event.hostId === id : mentions(event, "host", name) || listsHost(event, name);
      },
    }),
    gone: [44, 4033],
    change(difference) {
      if (difference.property === "maintenance") {
        // A user's command is followed by the console's own note that the host has got there.
        return { ...toggle(difference.live, [15, 600, 620], [16]), isAbout: ({ userId }) => userId !== undefined };
      }
      if (difference.property === "tags") return { codes: [442, 444] };
      return updates(43, "name", "comment", "sshPort", "clusterId")(difference);
    },
  },
  Hook: {
    about: ({ recorded }) => ({
      isAbout: (event) =>
        event.clusterId === recorded.clusterId &&
        [recorded.name, hookFile(recorded.name)].some((name) => mentions(event, "hook", name)),
    }),
    gone: [4063],
    change({ property, live }, { hasNamesake }) {
      if (property !== "enabled") return undefined;
      const rule = toggle(live, [4042, 4044], [4045, 4047]);
      // The newest event may be the namesake's.
      return hasNamesake ? { codes: rule.codes } : rule;
    },
  },
  Role: {
    about: byName((event, name) =>
      // An engine reports an update as "admin Role was updated to the operator Role".
      event.description.includes(" Role was updated to the ")
        ? event.description.endsWith(` to the ${name} Role`)
        : mentions(event, "role", name),
    ),
    gone: [858],
    change: (difference) =>
      difference.property === "permits" ? { codes: [860, 862] } : updates(856, "name", "description")(difference),
  },
  Tag: {
    about: byName((event, name) => mentions(event, "tag", name)),
    gone: [434],
    change: ({ property }) => ({ codes: property.startsWith("parent") ? [430, 555] : [430] }),
  },
  Network: {
    about: byName((event, name) => mentions(event, "network", name)),
    gone: [944],
    change: () => ({ codes: [1114], isLate: true }),
  },
  ClusterNetwork: {
    about: ({ recorded, names }) => ({
      isAbout: (event) => event.clusterId === recorded.clusterId && mentions(event, "network", names.networkId),
    }),
    gone: [948],
    // `display` also changes when another network takes that role.
    change: ({ property }) => (property === "required" ? { codes: [946, 1112] } : undefined),
  },
  User: { about: ({ recorded }) => ({ isAbout: removalOf("User", ...splitUser(recorded.userName)) }), gone: [325] },
  Group: {
    about: ({ recorded }) => ({ isAbout: removalOf("Group", recorded.name, recorded.domain) }),
    gone: [408],
  },
  Permission: { about: (subject) => ({ isAbout: revocationOf(subject) }), gone: [852] },
};

/** What would account for a difference or, without one, for the object's deletion. Undefined if no event can. */
export function evidenceFor(kindName: string, subject: Subject, difference?: Difference): Evidence | undefined {
  const kind = KINDS[kindName];
  const rule: Rule | undefined = difference ? kind?.change?.(difference, subject) : kind?.gone && { codes: kind.gone };
  if (!kind || !rule) return undefined;
  const { volume, isAbout } = kind.about(subject, difference);
  return { ...rule, volume, isAbout: (event) => isAbout(event) && (rule.isAbout?.(event) ?? true) };
}
