/** A brick's place. `host` is the address that the host was enrolled under, whatever Gluster calls it. */
export interface BrickRef {
  host: string;
  path: string;
}

export interface Brick extends BrickRef {
  /** glusterd's id for the host. For a peer that is not enrolled, `host` is Gluster's name for it. */
  hostUuid: string;
  arbiter: boolean;
  /** `down` on a stopped volume; `unknown` where the brick's host does not answer. */
  status: "up" | "down" | "unknown";
}

export type Transport = "tcp" | "rdma";

/** How bricks form sets. A count that is not in use is 0, never 1. The volume's type follows from these. */
export interface Layout {
  replicaCount: number;
  arbiterCount: number;
  stripeCount: number;
  disperseCount: number;
  redundancyCount: number;
}

export type TaskStatus = "running" | "completed" | "stopped" | "failed";

/**
 * A volume's latest task. A rebalance stays listed once it has ended, until the next task or removal of bricks, but
 * vanishes when stopped. A migration stays listed until it is committed or stopped. `completed` does not mean that
 * every file moved: see `Pool.taskCounts`.
 */
export interface Task {
  /** Gluster's id, a UUID that is new for every start. */
  id: string;
  kind: "rebalance" | "migration";
  /** Over all hosts: `running` while any host still works. */
  status: TaskStatus;
  /** The bricks being emptied; none for a rebalance. */
  bricks: BrickRef[];
  /** Over the hosts that report. Only the simulation gives it, as on real hosts it would cost another command. */
  progress?: TaskProgress;
}

export type TaskProgress = Pick<TaskCounts, "scanned" | "moved" | "failed" | "bytes">;

export interface Volume extends Layout {
  /** Gluster's id. A volume deleted and made again under the same name has a new one. */
  id: string;
  name: string;
  started: boolean;
  transports: Transport[];
  /** In Gluster's order: each run of one set's size is a set. */
  bricks: Brick[];
  /** Under their full names, Gluster's own defaults among them. */
  options: Map<string, string>;
  /** Gluster shows no task while the volume is stopped, and shows it again after the next start. */
  task?: Task;
}

export interface Peer {
  uuid: string;
  /** The enrolled address, or else Gluster's name for the peer. */
  address: string;
  connected: boolean;
}

export interface PoolSnapshot {
  /** Every member of the pool, the one that answered included. */
  peers: Peer[];
  volumes: Volume[];
}

export interface VolumeSpec extends Partial<Layout> {
  name: string;
  bricks: BrickRef[];
  transports?: Transport[];
  /** Waives the placement checks: the root partition, two copies on one host. Never another volume's data. */
  force?: boolean;
}

export interface Growth {
  /** The counts that the volume is to have; absent or 0 keeps the present one. New brick i joins set i. */
  replicaCount?: number;
  arbiterCount?: number;
  stripeCount?: number;
  /** As in `VolumeSpec`. */
  force?: boolean;
}

export interface Removal {
  /** One less than the present count takes one brick out of each set. Absent or 0 keeps the count. */
  replicaCount?: number;
  /** Without it, a removal that could drop the only good copy of a file throws `unsafe`. */
  acceptDataLoss?: boolean;
  /** The operator's word that the bricks which stay hold every file. */
  assumeHealed?: boolean;
}

export interface Replacement extends Pick<Removal, "assumeHealed"> {
  /** As in `VolumeSpec`. */
  force?: boolean;
}

/** One host's share of a task. */
export interface TaskCounts {
  host: string;
  status: TaskStatus;
  moved: number;
  bytes: number;
  scanned: number;
  failed: number;
  skipped: number;
  seconds: number;
}

export interface Heal extends BrickRef {
  /** Entries that this brick holds and another brick of its set lacks. Absent where the brick cannot be asked. */
  pending?: number;
  /** Those of them whose copies blame each other, which no heal mends. Absent where `pending` is. */
  splitBrain?: number;
}

export interface BrickDetails extends BrickRef {
  port: number;
  pid: number;
  device: string;
  fsName: string;
  mountOptions: string;
  /** In bytes. Absent where it is not reported. */
  capacity?: { total: number; free: number; blockSize: number };
  clients: { host: string; port: number; bytesRead: number; bytesWritten: number }[];
  /** The brick process's `mallinfo` fields: arena, ordblks and so on. */
  malloc: Record<string, number>;
  memoryPools: MemoryPool[];
}

export interface MemoryPool {
  name: string;
  hotCount: number;
  coldCount: number;
  paddedSize: number;
  allocCount: number;
  maxAlloc: number;
  poolMisses: number;
  maxStdAlloc: number;
}

/**
 * A trusted storage pool, served by whichever of its hosts answers. Volumes are named by name. A read gives the
 * whole truth or throws: a host that is down never makes a volume look deleted.
 */
export interface Pool {
  peers(): Promise<Peer[]>;
  /** Does nothing for a member. Returns once the new peer can hold bricks. */
  probe(address: string): Promise<void>;
  /** Refused while the peer holds bricks. Does nothing for a host that is no member. */
  detach(address: string, options?: { force?: boolean }): Promise<void>;

  snapshot(): Promise<PoolSnapshot>;
  /** One volume, cheaply. Undefined only when Gluster says that it does not exist. */
  volume(name: string): Promise<Volume | undefined>;

  /** The volume is created stopped. */
  createVolume(spec: VolumeSpec): Promise<void>;
  startVolume(name: string, options?: { force?: boolean }): Promise<void>;
  stopVolume(name: string, options?: { force?: boolean }): Promise<void>;
  /** The files stay in the brick folders. */
  deleteVolume(name: string): Promise<void>;
  /** All or nothing. Takes short names and `group`, so read the volume to see what was set. */
  setOptions(name: string, options: [name: string, value: string][]): Promise<void>;
  /** Resets one option, or all when none is named. Gluster cannot reset a `user.*` option by name. */
  resetOptions(name: string, options?: { option?: string; force?: boolean }): Promise<void>;

  addBricks(name: string, bricks: BrickRef[], growth?: Growth): Promise<void>;
  /** Gives the task's id. */
  startRebalance(name: string, options?: { fixLayout?: boolean; force?: boolean }): Promise<string>;
  stopRebalance(name: string): Promise<void>;
  /** `remove-brick start`, for whole sets. It takes the place of a migration that failed. Gives the task's id. */
  startMigration(name: string, bricks: BrickRef[]): Promise<string>;
  /** `remove-brick stop`: ends a running or completed migration and keeps the bricks. */
  stopMigration(name: string, bricks: BrickRef[]): Promise<void>;
  /**
   * `remove-brick commit`. Throws `unsafe` unless every leaving brick's host is done, with nothing failed or skipped,
   * and the bricks are empty. With `trustCounts` the simulation does not look into them, as an engine cannot.
   */
  commitMigration(name: string, bricks: BrickRef[], options?: { trustCounts?: boolean }): Promise<void>;
  /** `remove-brick force`: moves no data. */
  removeBricks(name: string, bricks: BrickRef[], removal?: Removal): Promise<void>;
  /** The latest task's counts, read live. A host that cannot report has no row. Throws `not-found` with no task. */
  taskCounts(name: string): Promise<TaskCounts[]>;
  /**
   * Returns before the new brick is filled: see `heals`. Throws `unsafe` unless the rest of the set is up and known
   * to hold every file, and the self-heal daemon is on.
   */
  replaceBrick(name: string, old: BrickRef, replacement: BrickRef, options?: Replacement): Promise<void>;
  /** A row for every brick, in order, read live. Without redundancy there is nothing to heal, and every row is 0. */
  heals(name: string): Promise<Heal[]>;
  /** A row for each brick that is up. `clients`, `malloc` and `memoryPools` cost more, and are empty unless `full`. */
  brickDetails(name: string, options?: { full?: boolean }): Promise<BrickDetails[]>;
}
