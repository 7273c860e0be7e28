import { z } from "zod";
import type { Failure } from "../errors";
import type { Review } from "../lifecycle/lifecycle";
import type { Run } from "../lifecycle/run";
import { hasUnknown, UNKNOWN } from "../lifecycle/unknown";
import { counted } from "../words";
import { type Brick, describeShape, keyOf, normalPath, redundancyGroups, type Shape, setSize, without } from "./layout";

const path = z
  .string()
  .refine((text) => text === UNKNOWN || text.startsWith("/"), "must be an absolute path, such as /bricks/data1")
  .refine((text) => !text.split("/").includes(".."), 'must not contain ".."')
  // The API joins host and path with a colon, and splits a name there when it migrates the brick.
  .refine((text) => !text.includes(":"), "must not contain a colon")
  // Gluster cuts a path at its first space, and makes a brick of what comes before.
  .refine((text) => !/[\s\p{Cc}]/u.test(text), "must not contain white space or a control character")
  .transform(normalPath)
  .refine((text) => text !== "/", "must be a folder below the root, such as /bricks/data1");

/** The arguments that `Volume` and `BrickSet` share. */
export const brickArguments = {
  bricks: z.array(z.strictObject({ hostId: z.string().min(1), path })),
  rebalance: z.enum(["full", "fix-layout", "none"]).optional(),
  allowSameHost: z.boolean().optional(),
  force: z.boolean().optional(),
  abandonDownBricks: z.boolean().optional(),
  assumeHealed: z.boolean().optional(),
  checkFreeSpace: z.boolean().optional(),
  taskTimeoutMinutes: z.number().positive().optional(),
};

export type BrickSettings = Omit<z.infer<z.ZodObject<typeof brickArguments>>, "bricks"> & {
  allowReplicaDecrease?: boolean;
};

export function isKnown(brick: Brick): boolean {
  return brick.hostId !== UNKNOWN && brick.path !== UNKNOWN;
}

/** Whether an edited list, of which any part may be unknown, is certain to keep one of the old bricks. */
export function keepsBrick(old: readonly Brick[], bricks: readonly Brick[] | undefined): boolean {
  const known = Array.isArray(bricks) ? bricks.filter((brick) => !hasUnknown(brick)) : [];
  return without(old, known).length < old.length;
}

/** All unknown values look equal. This gives each brick that has one an identity of its own. */
export function distinguished(bricks: readonly Brick[]): Brick[] {
  return bricks.map((brick, i) => ({
    hostId: brick.hostId === UNKNOWN ? `unknown-${i}` : brick.hostId,
    path: brick.path === UNKNOWN ? `/unknown-${i}` : brick.path,
  }));
}

function overlap(bricks: readonly Brick[]): string | undefined {
  const keys = bricks.map(keyOf);
  const places = new Map(keys.map((key, i) => [key, i]));
  for (const [i, key] of keys.entries()) {
    if (places.get(key) !== i) return `bricks[${i}] and bricks[${places.get(key)}] are the same folder. Remove one.`;
    for (const folder of foldersAbove(key)) {
      const parent = places.get(folder);
      if (parent !== undefined) return `bricks[${i}] is nested inside bricks[${parent}]. Use folders side by side.`;
    }
  }
  return undefined;
}

/** The first group that keeps two copies of the same data on one host. */
export function sharedHost(shape: Shape, bricks: readonly Brick[]): Brick[] | undefined {
  return redundancyGroups({ shape, bricks }).find(
    (group) => new Set(group.map((brick) => brick.hostId.toLowerCase())).size < group.length,
  );
}

function mistake(bricks: Brick[], shape: Shape | undefined, allowSameHost: boolean): string | undefined {
  if (bricks.length === 0) return "No bricks are declared. Declare at least one set, or delete the resource.";
  if (shape && bricks.length % setSize(shape) !== 0) {
    return (
      `${counted(bricks.length, "brick")} would leave part of a set: with ${describeShape(shape)}, ` +
      `bricks come in sets of ${setSize(shape)}. Add or remove whole sets.`
    );
  }
  const group = shape && !allowSameHost ? sharedHost(shape, bricks) : undefined;
  return (
    overlap(bricks) ??
    (group &&
      `The set that starts at bricks[${bricks.indexOf(group[0] as Brick)}] keeps two copies on one host, so one ` +
        "failure would take both. Order the bricks so that each set spans hosts, or set allowSameHost and force.")
  );
}

/** What is wrong with a list of bricks whatever the console holds. An unknown shape skips the checks that need it. */
export function checkBricks(bricks: readonly Brick[], shape: Shape | undefined, allowSameHost: boolean): Failure[] {
  const reason = mistake(distinguished(bricks), shape, allowSameHost);
  return reason ? [{ property: "bricks", reason }] : [];
}

/** Gluster's one `force` waives several checks, so it is never sent unasked to get past just this one. */
export function checkForce(review: Review<{ bricks: Brick[]; force?: boolean }>, shape: Shape | undefined): Failure[] {
  const { draft, old, isGiven } = review;
  const isAdopting = !old && isGiven("adopt");
  if (!shape || !draft.bricks || isAdopting || (draft.force ?? isGiven("force"))) return [];
  const existing = review.replacing.length > 0 ? [] : (old?.bricks ?? []);
  const changed = redundancyGroups({ shape, bricks: draft.bricks }).filter(
    (group) => without(group, existing).length > 0,
  );
  if (!sharedHost(shape, distinguished(changed.flat()))) return [];
  const reason =
    "Gluster puts two copies on one host only with force, which also lets a brick land on the root partition. " +
    "Check that the bricks' disks are mounted, then set force: true.";
  return [{ property: "force", reason }];
}

/** The keys of the folders that hold this brick's folder. */
function foldersAbove(key: string): string[] {
  return [...key.matchAll(/(?<!:)\//g)].map(({ index }) => key.slice(0, index));
}

/**
 * Two owners of one brick would each remove it from under the other, and Gluster refuses a brick inside another.
 * `place` is the owner's cluster or volume, which tells apart two owners of one name.
 */
export function claimBricks(run: Run, owner: string, bricks: readonly Brick[], place?: string): Failure[] {
  const other = (holder: string | undefined): string | undefined => (holder === owner ? undefined : holder);
  for (const [i, brick] of bricks.entries()) {
    if (!isKnown(brick)) continue;
    const key = keyOf(brick);
    const wrong = (reason: string): Failure[] => [{ property: "bricks", reason: `bricks[${i}] ${reason}` }];
    const holder = run.claim(key, owner);
    if (holder !== owner || (place && run.claim(`place of ${key}`, place) !== place)) {
      return wrong(`is also declared by ${holder === owner ? "another " : ""}${holder}. Declare each brick once.`);
    }
    const above = foldersAbove(key);
    for (const folder of above) run.claim(`below ${folder}`, owner);
    const outer = above.map((folder) => other(run.ownerOf(folder))).find(Boolean);
    if (outer) return wrong(`is nested inside a brick of ${outer}. Use folders side by side.`);
    const inner = other(run.ownerOf(`below ${key}`));
    if (inner) return wrong(`has a brick of ${inner} nested inside it. Use folders side by side.`);
  }
  return [];
}
