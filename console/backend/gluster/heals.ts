import { chunk, copyCount, includesBrick } from "../layout";
import type { BrickRef, Heal } from "../pool";
import type { Context } from "./context";
import { healSummary } from "./replies";
import type { NamedVolume } from "./views";
import { read } from "./xml";

/**
 * The pending heals of each brick, from the `summary` of `gluster volume heal`. Where Gluster counts nothing as owed
 * to a new brick, or by a `leaving` one, the folders have the last word.
 */
export async function countHeals(
  { filling, folders }: Context,
  volume: NamedVolume,
  leaving: BrickRef[],
  summary: () => Promise<unknown>,
): Promise<Heal[]> {
  if (copyCount(volume) === 1)
    return volume.bricks.map(({ host, path }) => ({ host, path, pending: 0, splitBrain: 0 }));
  const fresh = filling.of(volume.id);
  // The count mounts the volume. Were only an empty brick of a set up, that would write to it and split the set's brain.
  const hollow = chunk(volume.bricks, copyCount(volume)).some((set) => {
    const up = set.filter((brick) => brick.status === "up");
    return up.length > 0 && up.every((brick) => includesBrick(fresh, brick));
  });
  const rows = volume.started && !hollow ? read(healSummary, await summary()) : [];
  const heals = volume.bricks.map(({ host, path, glusterName }): Heal => {
    const row = rows.find(({ name, status }) => name === glusterName && status === "Connected");
    if (row?.totalNumberOfEntries === undefined) return { host, path };
    return { host, path, pending: row.totalNumberOfEntries, splitBrain: row.numberOfEntriesInSplitBrain ?? 0 };
  });

  for (const set of chunk(heals, copyCount(volume))) {
    for (const source of set) {
      for (const copy of set.filter((other) => other !== source && other.pending !== undefined)) {
        const inDoubt = includesBrick(leaving, source) || includesBrick(fresh, copy);
        if (source.pending === 0 && inDoubt) source.pending = await folders.lacking(source, copy);
      }
    }
  }
  filling.observe(volume, heals);
  return heals;
}
