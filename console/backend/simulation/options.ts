import { refuse, type Shape } from "../layout";
import type { Option } from "../option-text";
import { OPTION_GROUPS, OPTION_NAMES } from "./option-names";

/** What every volume has, and what a reset leaves in place. */
const PERMANENT: Option[] = [
  ["storage.fips-mode-rchecksum", "on"],
  ["transport.address-family", "inet"],
  ["nfs.disable", "on"],
];

/** The values that Gluster takes for the options in common use. Any other known option takes any text. */
const VALUES: [names: RegExp, values: RegExp, expected: string][] = [
  [
    /^(performance\.(write-behind|read-ahead|readdir-ahead|io-cache|open-behind|quick-read|nl-cache|stat-prefetch|client-io-threads|flush-behind|strict-o-direct|parallel-readdir)|features\.(shard|read-only|worm|uss|cache-invalidation)|cluster\.(lookup-optimize|self-heal-daemon|eager-lock|choose-local)|server\.(allow-insecure|root-squash))$/,
    /^(on|off|yes|no|true|false|enable|disable|1|0)$/i,
    "on or off",
  ],
  [/(cache-size|window-size|shard-block-size|file-size)$/, /^\d+(\.\d+)? ?([KMGTP]?B)?$/i, "a size"],
  [/(event-threads|prio-threads|max-threads|thread-count|quorum-count|lru-limit)$/, /^\d+$/, "a number"],
  [/[.-]timeout$/, /^\d+(s|sec|m|min|h|hr|d|days|w|wk)?$/, "a time"],
  [/^diagnostics\..*-log-level$/, /^(DEBUG|WARNING|ERROR|INFO|CRITICAL|NONE|TRACE)$/i, "a log level"],
  [/^cluster\.quorum-type$/, /^(none|auto|fixed)$/, "none, auto or fixed"],
];

/** These make Gluster refuse the group `virt` on a volume that has no copies. */
const FOR_REPLICAS = /^cluster\.shd-(max-threads|wait-qlength)$/;

export function defaultOptions(volume: Shape): Option[] {
  if (volume.replicaCount === 0) return [...PERMANENT];
  return [["cluster.granular-entry-heal", "on"], ...PERMANENT, ["performance.client-io-threads", "off"]];
}

export function withOptions(volume: Shape & { options: Option[] }, given: Option[]): Option[] {
  const options = new Map(volume.options);
  for (const [name, value] of given.flatMap(expandGroup)) {
    const full = name.startsWith("user.") ? name : fullName(name);
    const rule = name.startsWith("user.") ? undefined : VALUES.find(([names]) => names.test(full));
    if (rule && !rule[1].test(value)) refuse(`option ${full} ${value}: '${value}' is not valid, expected ${rule[2]}`);
    if (FOR_REPLICAS.test(full) && volume.replicaCount === 0) refuse(`Cannot set ${full} for a non-replicate volume.`);
    options.set(full, value);
  }
  return [...options];
}

export function withoutOption(present: Option[], name: string | undefined): Option[] {
  const full = name === undefined ? undefined : fullName(name);
  const options = new Map(full === undefined ? [] : present.filter(([other]) => other !== full));
  for (const [key, value] of PERMANENT) if (!options.has(key)) options.set(key, value);
  return [...options];
}

function expandGroup([name, value]: Option): Option[] {
  if (name !== "group") return [[name, value]];
  const group = OPTION_GROUPS.get(value) ?? refuse(`Unable to open file '/var/lib/glusterd/groups/${value}'.`);
  return group.split(/\s+/).map((pair) => pair.split("=") as Option);
}

function fullName(name: string): string {
  // The NFS server is a build option of Gluster, and its options vary with the release.
  if (OPTION_NAMES.has(name) || /^nfs\.[a-z-]+$/.test(name)) return name;
  const matches = [...OPTION_NAMES].filter((full) => full.slice(full.indexOf(".") + 1) === name);
  return matches[0] ?? refuse(`option : ${name} does not exist`);
}
