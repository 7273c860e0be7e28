import type { Capacity } from "../../sdk";
import { Refusal } from "../errors";
import { byteSize } from "../words";
import { among, type Brick, namesOf, redundancyGroups, type Shape, without } from "./layout";
import type { LiveBrick, Site } from "./site";

/**
 * Refuses a migration that plainly cannot fit, before it takes hours to find that out. Passing proves nothing:
 * the migration's own counts decide whether a brick may go. An engine takes seconds over each brick, so no more of
 * them are asked than the answer needs.
 */
export async function requireSpace(site: Site, shape: Shape, bricks: readonly Brick[]): Promise<void> {
  // An engine's list with details fails whole if one brick is down.
  const all = await site.handle.bricks.list({ details: !(await site.api.isEngine()) });
  const [leaving, kept] = [among(all, bricks), without(all, bricks)];
  const asked = new Map<LiveBrick, Capacity | undefined>();
  const capacityOf = async (brick: LiveBrick): Promise<Capacity | undefined> => {
    if (!asked.has(brick)) asked.set(brick, await site.handle.bricks.capacity(brick.id));
    return asked.get(brick);
  };
  const copiesOf = (some: LiveBrick[]): LiveBrick[][] =>
    redundancyGroups({ shape, bricks: some }).map((group) => group.filter((brick) => !brick.arbiter));
  const least = async (copies: LiveBrick[], figure: (capacity: Capacity) => number): Promise<number | undefined> => {
    const reported = (await Promise.all(copies.map(capacityOf))).filter((capacity) => capacity !== undefined);
    return reported.length > 0 ? Math.min(...reported.map(figure)) : undefined;
  };

  // Rounded figures are read in the migration's favour.
  let needed = 0;
  for (const copies of copiesOf(leaving)) {
    const used = await least(copies, (disk) => disk.totalBytes - disk.freeBytes - 2 * (disk.marginBytes ?? 0));
    if (used === undefined) return;
    needed += Math.max(0, used);
  }
  let free = 0;
  for (const copies of copiesOf(kept)) {
    if (needed <= free) return;
    const room = await least(copies, (disk) => disk.freeBytes + (disk.marginBytes ?? 0));
    if (room === undefined) return;
    free += room;
  }
  // The figures are those of a brick's file system, so they say nothing of a brick that shares one.
  const isShared = (brick: LiveBrick): boolean => all.some((other) => mayShareDisk(brick, other, asked));
  if (needed <= free || leaving.some(isShared)) return;
  throw new Refusal(
    `The files on ${namesOf(leaving)} take ${byteSize(needed)}, and the other bricks have ${byteSize(free)} free, so no brick ` +
      "was removed. Free space or add a set, and run pulumi up again. If those disks hold other data too, set " +
      "checkFreeSpace: false.",
  );
}

/** Where the devices are not known, equal figures on one host are taken for one file system. */
function mayShareDisk(a: LiveBrick, b: LiveBrick, capacities: Map<LiveBrick, Capacity | undefined>): boolean {
  if (a === b || a.hostId !== b.hostId) return false;
  if (a.details?.device && b.details?.device) return a.details.device === b.details.device;
  const [one, other] = [capacities.get(a), capacities.get(b)];
  return one !== undefined && one.totalBytes === other?.totalBytes && one.freeBytes === other.freeBytes;
}
