import type { Capacity } from "../../sdk";
import { Refusal } from "../errors";
import { byteSize } from "../words";
import { among, type Brick, namesOf, redundancyGroups, type Shape, without } from "./layout";
import type { LiveBrick, Site } from "./site";

/** Whether two bricks are known to be on one file system. */
function shareDisk(a: LiveBrick, b: LiveBrick): boolean {
  return a.hostId === b.hostId && Boolean(a.details?.device) && a.details?.device === b.details?.device;
}

/**
 * Refuses a migration that plainly cannot fit, before it takes hours to find that out. Passing proves nothing:
 * the migration's own counts decide whether a brick may go.
 */
export async function requireSpace(site: Site, shape: Shape, bricks: readonly Brick[]): Promise<void> {
  const all = await site.handle.bricks.list({ details: true });
  const [leaving, kept] = [among(all, bricks), without(all, bricks)];
  // The figures are those of a brick's file system, so they say nothing of a brick that shares one.
  if (leaving.some((brick) => all.some((other) => other !== brick && shareDisk(brick, other)))) return;

  const measure = async (bricks: LiveBrick[], figure: (copies: Capacity[]) => number): Promise<number | undefined> => {
    const groups = redundancyGroups({ shape, bricks }).map((group) => group.filter((brick) => !brick.arbiter));
    const figures = await Promise.all(
      groups.map(async (group) => {
        const copies = await Promise.all(group.map((brick) => site.handle.bricks.capacity(brick.id)));
        const reported = copies.filter((copy) => copy !== undefined);
        return reported.length > 0 ? figure(reported) : Number.NaN;
      }),
    );
    const sum = figures.reduce((a, b) => a + b, 0);
    return Number.isNaN(sum) ? undefined : sum;
  };
  const [needed, free] = await Promise.all([
    measure(leaving, (copies) => Math.min(...copies.map((copy) => copy.totalBytes - copy.freeBytes))),
    measure(kept, (copies) => Math.min(...copies.map((copy) => copy.freeBytes))),
  ]);
  if (needed === undefined || free === undefined || needed <= free) return;
  throw new Refusal(
    `The files on ${namesOf(leaving)} take ${byteSize(needed)}, and the other bricks have ${byteSize(free)} free, so no brick ` +
      "was removed. Free space or add a set, and run pulumi up again. If those disks hold other data too, set " +
      "checkFreeSpace: false.",
  );
}
