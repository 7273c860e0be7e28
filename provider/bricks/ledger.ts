import type { Difference } from "../lifecycle/lifecycle";
import { type Brick, bare, type Layout, type Shape, sameSets, setSize } from "./layout";
import type { Ledger } from "./site";

/** Compares a resource's bricks with those declared. Order is no difference, but which bricks share a set is. */
export function compareBricks(held: readonly Brick[], declared: Layout, live: Shape): Difference[] {
  // With another set size the lists cannot be grouped alike, and the count is reported as a difference of its own.
  const size = setSize(live) === setSize(declared.shape) ? setSize(live) : 1;
  if (sameSets(held, declared.bricks, size)) return [];
  return [{ property: "bricks", declared: bare(declared.bricks), live: held }];
}

/** What the ledger says is still to be done. A stopped volume can do none of it, so there it waits. */
export function owedWork(state: Ledger & { status: string }): Difference[] {
  const owed = { rebalance: state.rebalanceOwed, heal: state.healOwed, migration: state.migrating };
  return Object.entries(owed)
    .filter(([, isOwed]) => isOwed && state.status === "up")
    .map(([work]) => ({ property: `bricks.${work}`, declared: "finished", live: "unfinished" }));
}
