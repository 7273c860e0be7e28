import { chunk, copiesNeeded, copyCount, includesBrick, isArbiter, setSize } from "../layout";
import type { Brick } from "../pool";
import { quorumType, writeQuorum } from "../redundancy";
import type { Folder, SimulatedBrick, SimulatedVolume, World } from "./world";

/** A brick together with its folder. */
export interface Disk {
  brick: SimulatedBrick;
  folder: Folder;
  arbiter: boolean;
  up: boolean;
}

export function brickStatus(world: World, volume: SimulatedVolume, brick: SimulatedBrick): Brick["status"] {
  if (!volume.started) return "down";
  if (world.host(brick.host)?.failed) return "unknown";
  return brick.stopped ? "down" : "up";
}

/** The files of one volume, set by set. Changes last once `save` is called. */
export class Disks {
  readonly sets: Disk[][];
  private readonly changed = new Set<Disk>();

  constructor(
    private readonly world: World,
    private readonly volume: SimulatedVolume,
  ) {
    const disks = volume.bricks.map((brick, index) => ({
      brick,
      folder: world.folder(brick),
      arbiter: isArbiter(volume, index),
      // A stopped volume still has its files, and tests may put some in.
      up: !brick.stopped && !world.host(brick.host)?.failed,
    }));
    this.sets = chunk(disks, setSize(volume));
  }

  /** The files of which a set holds any part. */
  namesIn(set: Disk[]): string[] {
    return [...new Set(set.flatMap((disk) => Object.keys(disk.folder.files)))];
  }

  sizeOf(set: Disk[], file: string): number | undefined {
    return set.find((disk) => file in disk.folder.files)?.folder.files[file];
  }

  /** Whether every stripe of the file has enough copies on the disks that count. */
  isWhole(set: Disk[], file: string, counts: (disk: Disk) => boolean): boolean {
    return this.isCovered(set, (disk) => counts(disk) && file in disk.folder.files);
  }

  isSplit(file: string): boolean {
    return this.volume.splitFiles?.includes(file) ?? false;
  }

  /** Whether the bricks that are up can serve the file. */
  isReadable(set: Disk[], file: string): boolean {
    return !this.isSplit(file) && this.isWhole(set, file, (disk) => disk.up);
  }

  wholeFiles(counts: (disk: Disk) => boolean): string[] {
    return this.sets.flatMap((set) => this.namesIn(set).filter((file) => this.isWhole(set, file, counts)));
  }

  /** Writes to every brick of the set that is up, or to none. */
  write(set: Disk[], file: string, bytes: number): boolean {
    const reachable = set.filter((disk) => disk.up);
    if (!this.takesWrites(set) || !reachable.every((disk) => this.hasRoom(disk, bytes))) return false;
    for (const disk of reachable) this.copyTo(disk, file, bytes);
    return true;
  }

  copyTo(disk: Disk, file: string, bytes: number): boolean {
    if (file in disk.folder.files) return true;
    if (!this.hasRoom(disk, bytes)) return false;
    disk.folder.files[file] = bytes;
    disk.folder.used += this.share(disk, bytes);
    this.changed.add(disk);
    return true;
  }

  erase(set: Disk[], file: string): void {
    for (const disk of set) {
      const bytes = disk.folder.files[file];
      if (bytes === undefined) continue;
      delete disk.folder.files[file];
      disk.folder.used -= this.share(disk, bytes);
      this.changed.add(disk);
    }
  }

  save(): void {
    for (const disk of this.changed) this.world.saveFolder(disk.brick, disk.folder);
    this.changed.clear();
  }

  private takesWrites(set: Disk[]): boolean {
    const options = new Map(this.volume.options);
    const hasQuorum = (copies: Disk[]): boolean => {
      const up = copies.filter((disk) => disk.up).length;
      // Exactly half of the copies are a quorum only with the first among them.
      const losesTie =
        quorumType(this.volume, options) === "auto" && up * 2 === this.volume.replicaCount && !copies[0]?.up;
      return up >= writeQuorum(this.volume, options) && !losesTie;
    };
    return this.isCovered(set, (disk) => disk.up) && chunk(set, copyCount(this.volume)).every(hasQuorum);
  }

  private isCovered(set: Disk[], counts: (disk: Disk) => boolean): boolean {
    return chunk(set, copyCount(this.volume)).every(
      (copies) => copies.filter((disk) => !disk.arbiter && counts(disk)).length >= copiesNeeded(this.volume),
    );
  }

  private hasRoom(disk: Disk, bytes: number): boolean {
    return disk.folder.used + this.share(disk, bytes) <= disk.folder.capacity;
  }

  private share(disk: Disk, bytes: number): number {
    return disk.arbiter ? 0 : Math.ceil(bytes / copiesNeeded(this.volume) / (this.volume.stripeCount || 1));
  }
}

/** Files are named `file-<n>`, and n stands in for the hash that picks a file's set. */
export function fileName(number: number): string {
  return `file-${number}`;
}

export function placeOf<T>(file: string, places: T[]): T {
  return places[Number(file.slice("file-".length)) % places.length] as T;
}

/**
 * Runs a change of bricks, and records the files that it leaves without a copy. Each copy of a file in split-brain has
 * writes of its own, so that file counts as lost with any of them.
 */
export function recordingLosses(world: World, volume: SimulatedVolume, change: () => void): void {
  const disks = new Disks(world, volume);
  const before = disks.wholeFiles(() => true);
  change();
  const after = new Set(new Disks(world, volume).wholeFiles(() => true));
  for (const { brick, arbiter, folder } of disks.sets.flat()) {
    if (arbiter || includesBrick(volume.bricks, brick)) continue;
    for (const file of volume.splitFiles ?? []) if (file in folder.files) after.delete(file);
  }
  const lost = before.filter((file) => !after.has(file));
  if (lost.length === 0) return;
  world.changeSettings({ lostFiles: [...world.settings.lostFiles, ...lost.map((file) => `${volume.name}/${file}`)] });
  world.saveVolume(volume, { splitFiles: volume.splitFiles?.filter((file) => after.has(file)) });
}
