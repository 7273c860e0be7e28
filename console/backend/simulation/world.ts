import { posix } from "node:path";
import type { NicConfig } from "../host";
import { brickName } from "../layout";
import type { BrickRef, Layout, Task, TaskCounts, Transport } from "../pool";
import type { BackendStorage } from "../storage";

export interface StoredHook {
  command: string;
  stage: "PRE" | "POST";
  file: string;
  enabled: boolean;
  base64: string;
}

export interface SimulatedHost {
  address: string;
  uuid: string;
  poolId: string;
  hooks: StoredHook[];
  nics: NicConfig[];
  /** What a reboot goes back to. */
  committedNics: NicConfig[];
  reboots: number;
  failed?: boolean;
  failsInstall?: boolean;
  joinHeld?: boolean;
  refusesLogin?: boolean;
  hidesTaskCounts?: boolean;
}

export interface SimulatedBrick extends BrickRef {
  stopped?: boolean;
  /** Joined an existing set, and has not been healed yet. */
  filling?: boolean;
  /** Joined a volume that had files as part of a new set, and no rebalance has given it their folders yet. */
  lacksFolders?: boolean;
}

export interface SimulatedTask extends Task {
  startedAt: number;
  /** The files still to visit, and how many there were at the start. */
  queue: string[];
  total: number;
  counts: Omit<TaskCounts, "status">[];
}

export interface SimulatedVolume extends Layout {
  id: string;
  name: string;
  poolId: string;
  started: boolean;
  transports: Transport[];
  bricks: SimulatedBrick[];
  options: [name: string, value: string][];
  task?: SimulatedTask;
  /** When the self-heal daemon next runs, if anything is owed. */
  healAt?: number;
  filesWritten: number;
  filesToSkip: number;
  /** The files whose copies blame each other. */
  splitFiles?: string[];
}

/** A brick's folder. It outlives the brick, as on a real host. */
export interface Folder {
  /** Whole sizes by file name, also where the brick stores only a fragment. */
  files: Record<string, number>;
  used: number;
  capacity: number;
}

export interface Settings {
  tasksHeld?: boolean;
  healsHeld?: boolean;
  capacityHidden?: boolean;
  lostFiles: string[];
}

const DEFAULT_CAPACITY = 100 * 2 ** 30;

/** Records of one kind, kept in memory and written through one at a time. */
class Table<T> {
  private readonly rows = new Map<string, T>();

  constructor(
    private readonly storage: BackendStorage,
    private readonly prefix: string,
  ) {
    for (const [key, value] of storage.entries(prefix)) this.rows.set(key.slice(prefix.length), JSON.parse(value));
  }

  get(key: string): T | undefined {
    return this.rows.get(key);
  }

  all(): T[] {
    return [...this.rows.values()];
  }

  put(key: string, row: T): void {
    this.storage.set(this.prefix + key, JSON.stringify(row));
    this.rows.set(key, row);
  }

  delete(key: string): void {
    this.storage.delete(this.prefix + key);
    this.rows.delete(key);
  }
}

/** Everything that the simulated hosts remember. */
export class World {
  readonly settings: Settings;
  private readonly hostTable: Table<SimulatedHost>;
  private readonly volumeTable: Table<SimulatedVolume>;
  private readonly folderTable: Table<Folder>;
  private readonly settingsTable: Table<Settings>;
  /** Bricks in use, and how many lie below each folder, so that no create has to walk every volume. */
  private readonly claimed = new Set<string>();
  private readonly claimedBelow = new Map<string, number>();

  constructor(
    storage: BackendStorage,
    readonly paceMs: number,
  ) {
    this.hostTable = new Table(storage, "simulation/host/");
    this.volumeTable = new Table(storage, "simulation/volume/");
    this.folderTable = new Table(storage, "simulation/folder/");
    this.settingsTable = new Table(storage, "simulation/settings/");
    this.settings = this.settingsTable.get("all") ?? { lostFiles: [] };
    for (const volume of this.volumes()) this.claim(volume.bricks, true);
  }

  changeSettings(change: Partial<Settings>): void {
    this.settingsTable.put("all", Object.assign(this.settings, change));
  }

  hosts(): SimulatedHost[] {
    return this.hostTable.all();
  }

  host(address: string): SimulatedHost | undefined {
    return this.hostTable.get(address);
  }

  saveHost(host: SimulatedHost, change: Partial<SimulatedHost> = {}): void {
    this.hostTable.put(host.address, Object.assign(host, change));
  }

  volumes(poolId?: string): SimulatedVolume[] {
    return this.volumeTable.all().filter((volume) => poolId === undefined || volume.poolId === poolId);
  }

  volume(poolId: string, name: string): SimulatedVolume | undefined {
    return this.volumeTable.get(`${poolId}/${name}`);
  }

  saveVolume(volume: SimulatedVolume, change: Partial<SimulatedVolume> = {}): void {
    if (change.bricks) {
      this.claim(volume.bricks, false);
      this.claim(change.bricks, true);
    }
    this.volumeTable.put(`${volume.poolId}/${volume.name}`, Object.assign(volume, change));
  }

  deleteVolume(volume: SimulatedVolume): void {
    this.volumeTable.delete(`${volume.poolId}/${volume.name}`);
    this.claim(volume.bricks, false);
  }

  folder(brick: BrickRef): Folder {
    return this.folderTable.get(brickName(brick)) ?? { files: {}, used: 0, capacity: DEFAULT_CAPACITY };
  }

  saveFolder(brick: BrickRef, folder: Folder): void {
    this.folderTable.put(brickName(brick), folder);
  }

  /** Whether the folder is, contains or lies inside a brick of some volume. */
  overlaps(brick: BrickRef): boolean {
    const name = brickName(brick);
    return this.claimedBelow.has(name) || [name, ...foldersAbove(brick)].some((folder) => this.claimed.has(folder));
  }

  private claim(bricks: BrickRef[], inUse: boolean): void {
    for (const brick of bricks) {
      if (inUse) this.claimed.add(brickName(brick));
      else this.claimed.delete(brickName(brick));
      for (const folder of foldersAbove(brick)) {
        const count = (this.claimedBelow.get(folder) ?? 0) + (inUse ? 1 : -1);
        if (count > 0) this.claimedBelow.set(folder, count);
        else this.claimedBelow.delete(folder);
      }
    }
  }
}

function foldersAbove({ host, path }: BrickRef): string[] {
  const parent = { host, path: posix.dirname(path) };
  return parent.path === "/" ? [] : [brickName(parent), ...foldersAbove(parent)];
}
