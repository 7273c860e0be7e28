import { chunks, type Shape } from "../../provider/bricks/layout";
import type { Capacity } from "../../sdk";
import type { BrickStatus } from "./read";

function sum(parts: readonly (Capacity | undefined)[]): Capacity | undefined {
  return parts.reduce(
    (a, b) =>
      a &&
      b && {
        totalBytes: a.totalBytes + b.totalBytes,
        freeBytes: a.freeBytes + b.freeBytes,
        marginBytes: (a.marginBytes ?? 0) + (b.marginBytes ?? 0),
      },
  );
}

/** A group of copies holds what its smallest does. An arbiter holds no data. */
function groupCapacity(group: readonly BrickStatus[], { disperseCount, redundancyCount }: Shape): Capacity | undefined {
  const known = group.flatMap(({ arbiter, capacity }) => (arbiter ? [] : (capacity ?? [])));
  if (known.length === 0) return undefined;
  const least = (key: "totalBytes" | "freeBytes"): number =>
    Math.min(...known.map((each) => each[key])) * (disperseCount ? disperseCount - redundancyCount : 1);
  const marginBytes = Math.max(...known.map((each) => each.marginBytes ?? 0));
  return { totalBytes: least("totalBytes"), freeBytes: least("freeBytes"), marginBytes };
}

/** What clients can store in a volume. Undefined unless every set reports. */
export function usableCapacity(sets: readonly BrickStatus[][], shape: Shape): Capacity | undefined {
  const groups = chunks(sets.flat(), shape.disperseCount || shape.replicaCount);
  return groups.length > 0 ? sum(groups.map((group) => groupCapacity(group, shape))) : undefined;
}
