import { chunk, copyCount } from "../layout";
import type { BrickRef, Heal } from "../pool";
import { healsOffBy } from "../redundancy";
import { Disks } from "./disks";
import type { SimulatedVolume, World } from "./world";

export function scheduleHeal(world: World, volume: SimulatedVolume): void {
  world.saveVolume(volume, { healAt: Date.now() + world.paceMs });
}

/** A brick that comes back stays stale for as long as a heal takes. */
export function restartHeal(world: World, volume: SimulatedVolume): void {
  if (volume.healAt !== undefined) scheduleHeal(world, volume);
}

/** Does what the self-heal daemon would have done by now. */
export function advanceHeal(world: World, volume: SimulatedVolume): void {
  if (volume.healAt === undefined || volume.healAt > Date.now() || !volume.started || world.settings.healsHeld) return;
  if (healsOffBy(volume, new Map(volume.options))) return;
  const disks = new Disks(world, volume);
  let owed = false;
  for (const set of disks.sets) {
    const files = disks.namesIn(set);
    const sources = files.filter((file) => disks.isReadable(set, file));
    for (const disk of set) {
      const copied = disk.up ? sources.filter((file) => disks.copyTo(disk, file, disks.sizeOf(set, file) ?? 0)) : [];
      if (disk.up && copied.length === files.length) delete disk.brick.filling;
      else owed = true;
    }
  }
  disks.save();
  world.saveVolume(volume, { healAt: owed ? volume.healAt : undefined });
}

export function pendingHeals(world: World, volume: SimulatedVolume): Heal[] {
  return chunk(new Disks(world, volume).sets.flat(), copyCount(volume)).flatMap((set) =>
    set.map(({ brick: { host, path, filling }, folder, up }): Heal => {
      if (set.length === 1) return { host, path, pending: 0, splitBrain: 0 };
      if (!up || !volume.started) return { host, path };
      const split = volume.splitFiles?.filter((file) => file in folder.files) ?? [];
      const owed = Object.keys(folder.files).filter(
        (file) => split.includes(file) || set.some((other) => !(file in other.folder.files)),
      );
      // It takes two copies to see that they blame each other.
      const splitBrain = set.filter((other) => other.up && !other.arbiter).length > 1 ? split.length : 0;
      // As in Gluster, a new brick makes the root folder pending on the others, even on an empty volume.
      const root = !filling && set.some((other) => other.brick.filling) ? 1 : 0;
      return { host, path, pending: owed.length + root, splitBrain };
    }),
  );
}

export function bricksAgree(world: World, volume: SimulatedVolume, bricks: BrickRef[]): boolean {
  const folders = bricks.map((brick) => world.folder(brick).files);
  const isShared = (file: string): boolean =>
    !volume.splitFiles?.includes(file) && folders.every((files) => file in files);
  return folders.every((files) => Object.keys(files).every(isShared));
}
