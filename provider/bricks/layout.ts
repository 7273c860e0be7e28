import { posix } from "node:path";

/** A folder on a host that holds part of a volume. */
export interface Brick {
  hostId: string;
  path: string;
}

/** How a volume groups its bricks. */
export interface Shape {
  /** Copies of each file; 1 where there is no replication. An arbiter counts as one. */
  replicaCount: number;
  arbiterCount: number;
  disperseCount: number;
  redundancyCount: number;
  stripeCount: number;
}

/** A volume's bricks in order: each run of `setSize` bricks is one set. */
export interface Layout<B extends Brick = Brick> {
  shape: Shape;
  bricks: readonly B[];
}

/** Consoles and programs write an unused count as 0, 1 or nothing. */
export function shapeOf(counts: Partial<Shape>): Shape {
  const used = (count = 0): number => (count > 1 ? count : 0);
  return {
    replicaCount: used(counts.replicaCount) || 1,
    arbiterCount: counts.arbiterCount ?? 0,
    disperseCount: used(counts.disperseCount),
    redundancyCount: counts.redundancyCount ?? 0,
    stripeCount: used(counts.stripeCount),
  };
}

export function setSize(shape: Shape): number {
  return shape.disperseCount || shape.replicaCount * (shape.stripeCount || 1);
}

export function describeShape(shape: Shape): string {
  if (shape.disperseCount) return `disperse ${shape.disperseCount} redundancy ${shape.redundancyCount}`;
  const stripe = shape.stripeCount ? `stripe ${shape.stripeCount} ` : "";
  return `${stripe}replica ${shape.replicaCount}${shape.arbiterCount ? " arbiter 1" : ""}`;
}

export function chunks<T>(items: readonly T[], size: number): T[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, i) => items.slice(i * size, (i + 1) * size));
}

export function setsOf<B extends Brick>(layout: Layout<B>): B[][] {
  return chunks(layout.bricks, setSize(layout.shape));
}

/** The groups of bricks that guard the same data. In a striped set each stripe is replicated on its own. */
export function redundancyGroups<B extends Brick>(layout: Layout<B>): B[][] {
  return chunks(layout.bricks, layout.shape.disperseCount || layout.shape.replicaCount);
}

/** `/a/` and `//a` are the folder `/a`. */
export function normalPath(path: string): string {
  return posix.normalize(path).replace(/(.)\/$/, "$1");
}

/** A brick's identity. Its name will not do: that changes with the network that Gluster uses. */
export function keyOf(brick: Brick): string {
  return `${brick.hostId.toLowerCase()}:${normalPath(brick.path)}`;
}

export function keysOf(bricks: readonly Brick[]): Set<string> {
  return new Set(bricks.map(keyOf));
}

export function among<B extends Brick>(bricks: readonly B[], others: readonly Brick[]): B[] {
  const keys = keysOf(others);
  return bricks.filter((brick) => keys.has(keyOf(brick)));
}

export function without<B extends Brick>(bricks: readonly B[], others: readonly Brick[]): B[] {
  const keys = keysOf(others);
  return bricks.filter((brick) => !keys.has(keyOf(brick)));
}

/** Whether two lists make the same sets, in whatever order. */
export function sameSets(a: readonly Brick[], b: readonly Brick[], size: number): boolean {
  const canonical = (bricks: readonly Brick[]): string =>
    JSON.stringify(
      chunks(bricks.map(keyOf), size)
        .map((set) => JSON.stringify(set.sort()))
        .sort(),
    );
  return canonical(a) === canonical(b);
}

/** Only what state keeps of a brick. */
export function bare(bricks: readonly Brick[]): Brick[] {
  return bricks.map(({ hostId, path }) => ({ hostId, path: normalPath(path) }));
}

/** For messages: the console's own name for a brick that it has, else the path. */
export function nameOf(brick: Brick & { name?: string }): string {
  return brick.name || brick.path;
}

export function namesOf(bricks: readonly Brick[]): string {
  return bricks.map(nameOf).join(", ");
}
