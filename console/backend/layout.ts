import { posix } from "node:path";
import { BackendError } from "./errors";
import type { BrickRef, Growth, Layout, VolumeSpec } from "./pool";

/** Gluster's rules on how bricks form sets, as pure functions that both back ends apply. */

export interface Shape<B extends BrickRef = BrickRef> extends Layout {
  name: string;
  bricks: B[];
}

export function brickName(brick: BrickRef): string {
  return `${brick.host}:${brick.path}`;
}

export function parseBrick(name: string): BrickRef {
  const colon = name.indexOf(":/");
  if (colon < 1) refuse(`A brick is named as host:/path, not ${JSON.stringify(name)}`);
  return { host: name.slice(0, colon), path: name.slice(colon + 1) };
}

export function sameBrick(a: BrickRef, b: BrickRef): boolean {
  return a.host === b.host && a.path === b.path;
}

export function includesBrick(bricks: BrickRef[], brick: BrickRef): boolean {
  return bricks.some((other) => sameBrick(other, brick));
}

export function sameBricks(a: BrickRef[], b: BrickRef[]): boolean {
  return a.every((brick) => includesBrick(b, brick)) && b.every((brick) => includesBrick(a, brick));
}

/** The bricks that protect one another: a replica or disperse set. */
export function copyCount(layout: Layout): number {
  return layout.disperseCount || layout.replicaCount || 1;
}

/** The bricks that together hold a file. Larger than `copyCount` only on a striped volume. */
export function setSize(layout: Layout): number {
  return copyCount(layout) * (layout.stripeCount || 1);
}

/** How many data bricks of a replica or disperse set it takes to read a file. */
export function copiesNeeded(layout: Layout): number {
  return layout.disperseCount ? layout.disperseCount - layout.redundancyCount : 1;
}

export function chunk<T>(items: T[], size: number): T[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, i) => items.slice(i * size, (i + 1) * size));
}

export function isArbiter(layout: Layout, index: number): boolean {
  return layout.arbiterCount > 0 && index % layout.replicaCount === layout.replicaCount - 1;
}

export function refuse(message: string): never {
  throw new BackendError("refused", message);
}

/** The brick as Gluster will list it. */
export function normalizeBrick({ host, path }: BrickRef): BrickRef {
  const folder = posix.normalize(path).replace(/\/$/, "");
  // Gluster splits a brick at its last colon and a list of bricks at spaces, and would go on with another folder.
  if (!folder.startsWith("/") || path.split("/").includes("..") || /[: \p{Cc}]/u.test(path)) {
    refuse(`Brick folder ${JSON.stringify(path)} must be an absolute path below /, without spaces, ":" or ".."`);
  }
  return { host, path: folder };
}

export function normalizeNewBricks(bricks: BrickRef[]): BrickRef[] {
  if (bricks.length === 0) refuse("No bricks were given");
  const normal = bricks.map(normalizeBrick);
  normal.forEach((brick, index) => {
    if (normal.slice(0, index).some((other) => overlap(other, brick))) refuseOverlap(brick);
  });
  return normal;
}

export function overlap(a: BrickRef, b: BrickRef): boolean {
  return a.host === b.host && (`${a.path}/`.startsWith(`${b.path}/`) || b.path.startsWith(`${a.path}/`));
}

export function refuseOverlap(brick: BrickRef): never {
  refuse(`Brick: ${brickName(brick)} not available. Brick may be containing or be contained by an existing brick.`);
}

const KEYWORDS = new Set(
  "volume type subvolumes option end-volume all volume_not_in_ring description force snap-max-hard-limit snap-max-soft-limit auto-delete activate-on-create".split(
    " ",
  ),
);

/** The words that graph.l reads as syntax wherever they stand in a volume file. */
export function isVolfileKeyword(word: string): boolean {
  return /^(volume|type|end-volume|subvolume[sS]|option)$/.test(word);
}

/** Whether a volume can have this name. A new volume's must also pass `Admission`. */
export function isVolumeName(name: string): boolean {
  return /^\w[\w-]{0,250}$/.test(name) && !KEYWORDS.has(name);
}

export function plannedVolume(spec: VolumeSpec): Shape {
  if (!isVolumeName(spec.name)) {
    refuse(`${JSON.stringify(spec.name)} cannot be the name of a volume.`);
  }
  const inUse = (count = 0): number => (count > 1 ? count : 0);
  const shape: Shape = {
    name: spec.name,
    bricks: normalizeNewBricks(spec.bricks),
    replicaCount: inUse(spec.replicaCount),
    stripeCount: inUse(spec.stripeCount),
    disperseCount: inUse(spec.disperseCount),
    arbiterCount: spec.arbiterCount ?? 0,
    redundancyCount: spec.redundancyCount ?? 0,
  };
  checkCounts(shape);
  checkMultiple(shape.bricks.length, setSize(shape));
  if (!spec.force) checkSpread(shape, shape.bricks);
  return shape;
}

/** The volume after `add-brick`: new sets go at the end, and with a raised count new bricks join each set in turn. */
export function grownVolume<B extends BrickRef>(volume: Shape<B>, added: B[], growth: Growth): Shape<B> {
  const wanted = (count: number | undefined, present: number): number => (count && count > 1 ? count : present);
  const grown: Shape<B> = {
    name: volume.name,
    bricks: [...volume.bricks, ...added],
    replicaCount: wanted(growth.replicaCount, volume.replicaCount),
    stripeCount: wanted(growth.stripeCount, volume.stripeCount),
    arbiterCount: growth.arbiterCount || volume.arbiterCount,
    disperseCount: volume.disperseCount,
    redundancyCount: volume.redundancyCount,
  };
  if (grown.replicaCount < volume.replicaCount || grown.stripeCount < volume.stripeCount) {
    refuse(`Adding bricks cannot lower the replica or stripe count of volume ${volume.name}`);
  }
  if (grown.arbiterCount > volume.arbiterCount && volume.replicaCount !== 2) {
    refuse("Only a replica 2 volume can be converted to an arbiter volume");
  }
  checkCounts(grown);

  const measure = grown.replicaCount > volume.replicaCount ? copyCount : setSize;
  const extra = measure(grown) - measure(volume);
  if (extra === 0) checkMultiple(added.length, setSize(volume));
  else {
    const sets = chunk(volume.bricks, measure(volume));
    if (added.length !== sets.length * extra) {
      refuse(`Incorrect number of bricks (${added.length}) supplied: the new count takes ${sets.length * extra}`);
    }
    grown.bricks = sets.flatMap((set, i) => [...set, ...added.slice(i * extra, (i + 1) * extra)]);
    checkMultiple(grown.bricks.length, setSize(grown));
  }
  if (!growth.force) checkSpread(grown, added);
  return grown;
}

/** Refuses a new brick that shares a host with another brick of its set. */
export function checkSpread(shape: Shape, added: BrickRef[]): void {
  for (const set of chunk(shape.bricks, copyCount(shape))) {
    const doubled = set.find((a) => includesBrick(added, a) && set.some((b) => a !== b && a.host === b.host));
    if (doubled) {
      refuse(
        `Multiple bricks of one set are present on the same server, ${doubled.host}. Put them on different hosts, or use force.`,
      );
    }
  }
}

/** Refuses anything but whole sets, or with a lowered count one brick of each set. */
export function checkLeaving(volume: Shape, leaving: BrickRef[], lowered: boolean): void {
  if (leaving.length === 0) refuse("No bricks were given");
  const stranger = leaving.find((brick) => !includesBrick(volume.bricks, brick));
  if (stranger) throw new BackendError("not-found", `Incorrect brick ${brickName(stranger)} for volume ${volume.name}`);
  if (sameBricks(volume.bricks, leaving)) refuse("Deleting all the bricks of the volume is not allowed");

  for (const set of chunk(volume.bricks, lowered ? copyCount(volume) : setSize(volume))) {
    const taken = set.filter((brick) => includesBrick(leaving, brick));
    if (!lowered && taken.length > 0 && taken.length < set.length) {
      refuse(`Bricks not from same subvol: ${set.map(brickName).join(", ")} form a set, and can only leave together`);
    }
    if (lowered && taken.length !== 1) refuse("Remove exactly 1 brick from each subvolume.");
    if (lowered && volume.arbiterCount > 0 && taken[0] !== set.at(-1)) {
      refuse("Remove arbiter brick(s) only when converting from arbiter to replica 2 subvolume.");
    }
  }
}

/** Whether a removal that asks for this replica count lowers it. */
export function lowersReplicas(volume: Shape, replicaCount = 0): boolean {
  if (replicaCount === 0 || replicaCount === (volume.replicaCount || 1)) return false;
  if (replicaCount !== volume.replicaCount - 1) {
    refuse(`The replica count of volume ${volume.name} can only be lowered, and by one at a time`);
  }
  return true;
}

function checkCounts(layout: Layout): void {
  const { replicaCount, arbiterCount, stripeCount, disperseCount, redundancyCount } = layout;
  if (arbiterCount > 0 && (arbiterCount !== 1 || replicaCount !== 3 || stripeCount > 0)) {
    refuse("For arbiter configuration, replica count must be 3 and arbiter count must be 1.");
  }
  if (disperseCount > 0 && replicaCount + stripeCount > 0) {
    refuse("A dispersed volume cannot also be replicated or striped");
  }
  if (disperseCount + redundancyCount > 0 && (redundancyCount < 1 || redundancyCount * 2 >= disperseCount)) {
    refuse("The redundancy must be at least 1, and less than half of the disperse count");
  }
}

function checkMultiple(bricks: number, size: number): void {
  if (bricks % size !== 0) refuse(`Incorrect number of bricks supplied ${bricks} with count ${size}`);
}
