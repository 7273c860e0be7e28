import type { BrickRef, HookKey, HostFacts, Layout, Brick as LiveBrick, Nic, Transport } from "../backend";

// These are stored as JSON. A change that an older record does not satisfy needs a migration in database.ts.

interface Named {
  id: string;
  name: string;
  description: string;
}

export interface DataCenter extends Named {
  comment: string;
  level: string;
  local: boolean;
}

export interface Cluster extends Named {
  comment: string;
  dataCenterId: string;
  level: string;
  glusterService: boolean;
  virtService: boolean;
  cpuType?: string;
  firewallType?: string;
  tunedProfile?: string;
  /** The attached networks, with their roles in this cluster. */
  networks: { id: string; required: boolean; usages: string[] }[];
}

export interface Network extends Named {
  comment: string;
  dataCenterId: string;
  vlan?: number;
  /** 0 leaves it to the host. */
  mtu: number;
  stp: boolean;
  vm: boolean;
  ip?: { address?: string; netmask?: string; gateway?: string };
}

export const hostStatuses = [
  "connecting",
  "down",
  "error",
  "initializing",
  "install_failed",
  "installing",
  "maintenance",
  "non_operational",
  "non_responsive",
  "pending_approval",
  "preparing_for_maintenance",
  "reboot",
  "unassigned",
  "up",
] as const;
export type HostStatus = (typeof hostStatuses)[number];

export type HostNic = Omit<Nic, "statistics">;

export interface Host {
  id: string;
  name: string;
  comment: string;
  address: string;
  clusterId: string;
  /** glusterd's id. */
  uuid: string;
  port: number;
  ssh: { port: number; user: string; fingerprint: string };
  status: HostStatus;
  statusDetail?: string;
  /** When it entered that status. */
  since: number;
  /** How the installation under way is to go. */
  install?: { reboot: boolean; activate: boolean };
  /** Whether it has joined its cluster's pool. */
  peered: boolean;
  /** It reads `up`, and is yet to be probed. Only an imitated engine has such hosts. */
  joining?: boolean;
  /** Absent until it has been installed. */
  facts?: HostFacts;
  nics: HostNic[];
  tagIds: string[];
}

export interface Brick extends LiveBrick {
  id: string;
}

export type JobStatus = "started" | "finished" | "failed" | "aborted" | "unknown";

/** A volume's latest task. It outlives its job, so that a swept job is not made again. */
export interface VolumeTask {
  /** Gluster's id. */
  id: string;
  jobId: string;
  kind: "rebalance" | "migration";
  /** Of the task's step. */
  status: JobStatus;
  /** Whether it still holds the volume: a finished migration does, until it is committed or stopped. */
  open: boolean;
  bricks: BrickRef[];
  /** For an imitated engine: the latest job that asked for another task since, and was refused. */
  refusedJobId?: string;
  /** For an imitated engine: the bricks that this migration or an earlier one named. */
  markedBrickIds?: string[];
}

/** A task that was asked for and is not known to have begun, kept in case Gluster's answer is lost or the console dies. */
export interface TaskRequest extends Pick<VolumeTask, "kind" | "bricks"> {
  at: number;
  userId?: string;
  correlationId?: string;
  /** The request before it, if that one's outcome is unknown too. */
  earlier?: TaskRequest;
}

export interface Volume extends Layout {
  /** Gluster's id. */
  id: string;
  name: string;
  clusterId: string;
  started: boolean;
  transports: Transport[];
  bricks: Brick[];
  options: [name: string, value: string][];
  task?: VolumeTask;
  starting?: TaskRequest;
}

export interface HookCopy {
  hostId: string;
  status: "enabled" | "disabled" | "missing";
  checksum?: string;
}

export interface Hook {
  id: string;
  name: string;
  clusterId: string;
  key: HookKey;
  /** These four describe the console's own copy, which the hosts' copies are compared with. */
  enabled: boolean;
  checksum: string;
  binary: boolean;
  base64: string;
  copies: HookCopy[];
}

export interface Role extends Named {
  administrative: boolean;
  mutable: boolean;
  permits: number[];
  /** Listed only by the profile of the Developer Guide. */
  guideOnly?: boolean;
}

/** A user or group taken in from the directory, which holds everything else about it. */
export interface Principal {
  id: string;
  /** Without the domain. */
  name: string;
  /** Empty for the group Everyone. */
  domain: string;
  tagIds: string[];
}
export type User = Principal;
export type Group = Principal;

export interface Scope {
  type: "system" | "data_center" | "cluster" | "host" | "network" | "gluster_volume";
  id: string;
}

export interface Permission {
  id: string;
  roleId: string;
  principalId: string;
  scope: Scope;
}

export interface Tag extends Named {
  /** Absent for the root. */
  parentId?: string;
}

export const stepTypes = [
  "validating",
  "executing",
  "finalizing",
  "rebalancing_volume",
  "removing_bricks",
  "unknown",
] as const;

interface Progress {
  id: string;
  description: string;
  status: JobStatus;
  startedAt: number;
  endedAt?: number;
}

export interface Step extends Progress {
  type: (typeof stepTypes)[number];
  parentId?: string;
  /** Set on the step that stands for a Gluster task. */
  volumeId?: string;
}

export interface Job extends Progress {
  updatedAt: number;
  ownerId?: string;
  correlationId?: string;
  external: boolean;
  autoCleared: boolean;
  steps: Step[];
}

export const severities = ["normal", "warning", "error", "alert"] as const;
export type Severity = (typeof severities)[number];

export interface Event {
  id: number;
  time: number;
  code: number;
  severity: Severity;
  description: string;
  origin: string;
  customId: number;
  correlationId?: string;
  userId?: string;
  userName?: string;
  dataCenterId?: string;
  dataCenterName?: string;
  clusterId?: string;
  hostId?: string;
  hostName?: string;
  volumeName?: string;
}
