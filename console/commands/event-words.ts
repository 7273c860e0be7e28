import type { Dialect } from "../profiles";
import type { Severity } from "../store/records";

/** The names that an engine's sentence may need. */
export type Names = Partial<
  Record<
    | "user"
    | "host"
    | "cluster"
    | "dataCenter"
    | "volume"
    | "name"
    | "holder"
    | "domain"
    | "place"
    | "permit"
    | "value"
    | "old",
    string
  >
>;

interface Wording {
  /** For API version 3, and for version 4 where that differs. */
  text: [string, string?];
  /** The event names its object in its text alone, and links to no host, cluster or data center. */
  isUnlinked?: boolean;
  codeIn4?: number;
  /** Where it differs from ours. */
  severity?: Severity;
}

/** Version 4 adds the cluster to most of what it says about a volume. */
const ofVolume = (text: string): Wording => ({ text: [`${text}.`, `${text} of cluster {cluster}.`] });
const detected = (text: string, outcome: string): Wording => ({
  text: [`Detected ${text} on volume {volume} of cluster {cluster}, and ${outcome} engine DB.`],
});

/** The events that clients read to learn who changed what, as the engines' `AuditLogMessages.properties` has them. */
// biome-ignore format: a table
const wordings: Record<number, Wording> = {
  16: { text: ["Host {host} was activated by {user}.", "Activation of host {host} initiated by {user}."] },
  42: { text: ["Host {host} was added by {user}."] },
  43: { text: ["Host {host} configuration was updated by {user}."] },
  44: { text: ["Host {host} was removed by {user}."] },
  600: { text: ["Host {host} was switched to Maintenance mode by {user}."], codeIn4: 620 },
  149: { text: ["User '{holder}' was added successfully to the system."] },
  325: { text: ["User {holder} was removed by {user}."] },
  408: { text: ["Group {holder} was removed by {user}."] },
  430: { text: ["Tag {name} configuration was updated by {user}."] },
  432: { text: ["New Tag {name} was created by {user}."] },
  434: { text: ["Tag {name} was removed by {user}."] },
  442: { text: ["Tag {name} was attached to Host(s) {host} by {user}."], isUnlinked: true },
  444: { text: ["Tag {name} was detached from Host(s) {host} by {user}."], isUnlinked: true },
  809: { text: ["Cluster {cluster} was added by {user}"] },
  811: { text: ["Host cluster {cluster} was updated by {user}"] },
  813: { text: ["Host cluster {cluster} was removed by {user}"] },
  850: {
    text: [
      "User/Group {holder} was granted permission for Role {name} on {place}, by {user}.",
      "User/Group {holder}, Namespace *, Authorization provider: {domain} was granted permission for Role {name} on {place}, by {user}.",
    ],
    isUnlinked: true,
  },
  852: { text: ["User/Group {holder} Role {name} permission was removed from {place} by {user}"], isUnlinked: true },
  856: { text: ["{user} Role was updated to the {name} Role"] },
  858: { text: ["Role {name} removed from {user}"] },
  860: { text: ["Action group {permit} was attached to Role {name} by {user}"] },
  862: { text: ["Action group {permit} was detached from Role {name} by {user}"] },
  864: { text: ["Role {name} was added by {user}"] },
  942: { text: ["Network {name} was added to Data Center: {dataCenter}", "Finished adding Network {name} to Data Center: {dataCenter}"] },
  944: { text: ["Network {name} was removed from Data Center: {dataCenter}", "Finished Network {name} removal from Data Center: {dataCenter}"] },
  1114: { text: ["Network {name} was updated on Data Center: {dataCenter}", "Finished Network {name} update on Data Center: {dataCenter}"] },
  4002: ofVolume("Volume Option {name}={value} set on {volume}"),
  4008: ofVolume("Volume Option {name}={old} reset on {volume}"),
  4052: ofVolume("Volume Option {name} changed to {value} from {old} on {volume}"),
  4074: ofVolume("All Volume Options reset on {volume}"),
  4028: detected("new option {name}={value}", "added it to"),
  4029: detected("option {name}={old} reset", "removed it from"),
  4041: { ...detected("change in value of option {name} from {old} to {value}", "updated it to"), severity: "normal" },
  4042: { text: ["Gluster Hook {name} enabled on cluster {cluster}."] },
  4044: { text: ["Gluster Hook {name} enabled on some of the servers on cluster {cluster}."] },
  4045: { text: ["Gluster Hook {name} disabled on cluster {cluster}."] },
  4047: { text: ["Gluster Hook {name} disabled on some of the servers on cluster {cluster}."] },
  4063: { text: ["Gluster Hook {name} removed from all servers in cluster {cluster}."] },
};

export interface Worded {
  code: number;
  description: string;
  isUnlinked?: boolean;
  severity?: Severity;
}

/** An event as an engine would write it. Undefined if its words are not known, or need a name that was not given. */
export function inEngineWords(dialect: Dialect, code: number, names: Names): Worded | undefined {
  const wording = wordings[code];
  if (!wording) return undefined;
  const { text, isUnlinked, severity, codeIn4 = code } = wording;
  let isWhole = true;
  const description = (text[dialect - 3] ?? text[0]).replace(/\{(\w+)\}/g, (_, key: keyof Names) => {
    isWhole &&= names[key] !== undefined;
    return names[key] ?? "";
  });
  return isWhole ? { code: dialect === 4 ? codeIn4 : code, description, isUnlinked, severity } : undefined;
}
