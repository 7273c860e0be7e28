import { chunk, copyCount } from "../layout";
import type { Heal } from "../pool";
import { Disks } from "./disks";
import type { SimulatedVolume, World } from "./world";

export function scheduleHeal(world: World, volume: SimulatedVolume): void {
  world.saveVolume(volume, { healAt: Date.now() + world.paceMs });
}

/** Does what the self-heal daemon would have done by now. */
export function advanceHeal(world: World, volume: SimulatedVolume): void {
  if (volume.healAt === undefined || volume.healAt > Date.now() || !volume.started || world.settings.healsHeld) return;
  const disks = new Disks(world, volume);
  let owed = false;
  for (const set of disks.sets) {
    const files = disks.namesIn(set);
    const sources = files.filter((file) => disks.isWhole(set, file, (disk) => disk.up));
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
      if (set.length === 1) return { host, path, pending: 0 };
      if (!up || !volume.started) return { host, path };
      const owed = Object.keys(folder.files).filter((file) => set.some((other) => !(file in other.folder.files)));
      // As in Gluster, a new brick makes the root folder pending on the others, even on an empty volume.
      const root = !filling && set.some((other) => other.brick.filling) ? 1 : 0;
      return { host, path, pending: owed.length + root };
    }),
  );
}
