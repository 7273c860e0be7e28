import { chunk, copiesNeeded, copyCount, isArbiter, setSize } from "../layout";
import type { Brick } from "../pool";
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

  wholeFiles(counts: (disk: Disk) => boolean): string[] {
    return this.sets.flatMap((set) => this.namesIn(set).filter((file) => this.isWhole(set, file, counts)));
  }

  /** Writes to every brick of the set that is up, or to none. */
  write(set: Disk[], file: string, bytes: number): boolean {
    const reachable = set.filter((disk) => disk.up);
    if (!this.isCovered(set, (disk) => disk.up) || !reachable.every((disk) => this.hasRoom(disk, bytes))) return false;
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

/** Runs a change of bricks, and records the files that it leaves without a copy. */
export function recordingLosses(world: World, volume: SimulatedVolume, change: () => void): void {
  const stored = (): string[] => new Disks(world, volume).wholeFiles(() => true);
  const before = stored();
  change();
  const after = new Set(stored());
  const lost = before.filter((file) => !after.has(file)).map((file) => `${volume.name}/${file}`);
  if (lost.length > 0) world.changeSettings({ lostFiles: [...world.settings.lostFiles, ...lost] });
}
