export type Dialect = 3 | 4;
export const profileNames = ["guide", "engine-3.4", "engine-4.5"] as const;
export type ProfileName = (typeof profileNames)[number];

/** Whose behaviour the console has. The stored data is the same under every profile. */
export interface Profile {
  name: ProfileName;
  dialect: Dialect;
  /** The first is the one that the console prints. */
  basePaths: [string, ...string[]];
  /** Scripts check the name, so it is the original's. */
  product: { name: string; major: number; minor: number; build: number };
  /** The compatibility levels on offer, lowest first. */
  levels: string[];
  /** What a new data folder starts with. */
  seed: { level: string; clusterId?: string; everyoneId: string };
  /**
   * Reads and writes the forms that only the Developer Guide prints: camelCase names, text for a reference, POST to
   * update a host, roles given to users directly, a missing body or content type.
   */
  guideForms: boolean;

  deleteStatus: 200 | 204;
  forbiddenStatus: 400 | 403;
  /** For a write to a volume or hook that does not exist. */
  unknownVolumeStatus: 400 | 404;
  /** `poll`: `<async>` gives 202 and a link. `forget`: `;async` gives 202, and the outcome is lost. */
  asynchrony: "poll" | "forget";
  sessionMinutes: number;
  /** The collections that `detail=statistics` extends. */
  inlineStatistics: string[];
  externalEvents: boolean;
  /** Whether events are in the engine's words, and its permits and the settings of its clusters are all there. */
  speaksAsEngine: boolean;

  /** Rows to a page of a search without `max`. */
  pageSize: number;
  invalidSearch: "fault" | "empty";
  caseSensitiveSearch: boolean;
  searchesJobs: boolean;
  /** Without it, `sortby` or `page` empties a list of users or groups. */
  pagesPrincipals: boolean;
  /** Without it, `from` is ignored beside a lone `severity` condition. */
  alwaysHonoursFrom: boolean;
  /** When a cluster's volume list holds other clusters' volumes. Unless `never`, no volume path checks its cluster. */
  volumeListLeaks: "never" | "on-search" | "always";
  /** Whether an object's permissions include inherited ones, labelled as its own. */
  relabelsInheritedGrants: boolean;
  /** Objects that a permission has no element for, so that a grant on one looks like a grant on the system. */
  unnamedScopes: string[];
  /** What stands between the domain and the name in a group's path. */
  groupFolder: string;
  /** Whether the reply to a grant names its holder as a user, even if it is a group. */
  repliesWithUser: boolean;

  /** `gluster`: a name is enough. `virt`: a cluster needs a data center, and runs virtual machines unless told not to. */
  newClusters: "gluster" | "virt";
  virtNeedsCpu: boolean;
  keepsDefaultCluster: boolean;
  newHostStatus: "unassigned" | "installing";
  rebootsNewHosts: boolean;
  /** Whether a brick is named by its host's address on the cluster's `gluster` network. */
  glusterNetwork: boolean;
  /** Without it, only its name tells that an interface is a VLAN device. */
  describesVlans: boolean;
  /** The status detail of a host that could not join the pool. */
  probeFailure: string;

  stripes: boolean;
  /** The checks on replica counts, placement and running migrations that came after 3.4. */
  laterVolumeChecks: boolean;
  /** In a cluster below this level, a task's step never ends. */
  followsTasksFrom: string;
  stopsFailedMigrations: boolean;
  /** Whether an option value that differs only in case is listed only after the next sync. */
  missesCaseChanges: boolean;
  showsAddedBrickDetails: boolean;
}

const engine34: Profile = {
  name: "engine-3.4",
  dialect: 3,
  basePaths: ["/api", "/ovirt-engine/api"],
  product: { name: "oVirt Engine", major: 3, minor: 4, build: 4 },
  levels: ["3.0", "3.1", "3.2", "3.3", "3.4"],
  seed: { level: "3.4", everyoneId: "eee00000-0000-0000-0000-123456789eee" },
  guideForms: false,
  deleteStatus: 200,
  forbiddenStatus: 400,
  unknownVolumeStatus: 400,
  asynchrony: "forget",
  sessionMinutes: 30,
  inlineStatistics: ["hosts", "nics"],
  externalEvents: true,
  speaksAsEngine: true,
  pageSize: Number.POSITIVE_INFINITY,
  invalidSearch: "empty",
  caseSensitiveSearch: true,
  searchesJobs: false,
  pagesPrincipals: false,
  alwaysHonoursFrom: false,
  volumeListLeaks: "always",
  relabelsInheritedGrants: true,
  unnamedScopes: ["network", "gluster_volume"],
  groupFolder: "Groups/",
  repliesWithUser: true,
  newClusters: "virt",
  virtNeedsCpu: true,
  keepsDefaultCluster: true,
  newHostStatus: "installing",
  rebootsNewHosts: false,
  glusterNetwork: false,
  describesVlans: false,
  probeFailure: "gluster_command_failed",
  stripes: true,
  laterVolumeChecks: false,
  followsTasksFrom: "3.4",
  stopsFailedMigrations: false,
  missesCaseChanges: true,
  showsAddedBrickDetails: false,
};

const guide: Profile = {
  ...engine34,
  name: "guide",
  product: { name: "Red Hat Storage Console", major: 3, minor: 0, build: 0 },
  seed: {
    level: "3.4",
    clusterId: "99408929-82cf-4dc7-a532-9d998063fa95",
    everyoneId: "85bf8d97-273c-4a5c-b801-b17d58330dab",
  },
  guideForms: true,
  deleteStatus: 204,
  unknownVolumeStatus: 404,
  asynchrony: "poll",
  sessionMinutes: 180,
  inlineStatistics: ["hosts", "nics", "bricks", "steps"],
  externalEvents: false,
  speaksAsEngine: false,
  pageSize: 100,
  invalidSearch: "fault",
  searchesJobs: true,
  pagesPrincipals: true,
  alwaysHonoursFrom: true,
  volumeListLeaks: "never",
  relabelsInheritedGrants: false,
  unnamedScopes: [],
  groupFolder: "",
  repliesWithUser: false,
  newClusters: "gluster",
  keepsDefaultCluster: false,
  newHostStatus: "unassigned",
  describesVlans: true,
  probeFailure: "gluster_peer_probe_failed",
  followsTasksFrom: "3.0",
  stopsFailedMigrations: true,
  missesCaseChanges: false,
  showsAddedBrickDetails: true,
};

const engine45: Profile = {
  ...engine34,
  name: "engine-4.5",
  dialect: 4,
  basePaths: ["/ovirt-engine/api"],
  product: { name: "oVirt Engine", major: 4, minor: 5, build: 7 },
  levels: ["4.2", "4.3", "4.4", "4.5", "4.6", "4.7", "4.8"],
  seed: { ...engine34.seed, level: "4.7" },
  forbiddenStatus: 403,
  unknownVolumeStatus: 404,
  caseSensitiveSearch: false,
  searchesJobs: true,
  volumeListLeaks: "on-search",
  repliesWithUser: false,
  virtNeedsCpu: false,
  rebootsNewHosts: true,
  glusterNetwork: true,
  describesVlans: true,
  stripes: false,
  laterVolumeChecks: true,
};

export const profiles: Record<ProfileName, Profile> = { guide, "engine-3.4": engine34, "engine-4.5": engine45 };

/** Orders levels such as `3.4` and `4.10`. */
export function compareLevels(a: string, b: string): number {
  return a.localeCompare(b, "en", { numeric: true });
}
