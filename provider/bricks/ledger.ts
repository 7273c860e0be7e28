import type { Difference } from "../lifecycle/lifecycle";
import type { Run } from "../lifecycle/run";
import { quoted } from "../words";
import { among, type Brick, bare, keyOf, type Layout, type Shape, sameSets, setSize, setsOf, without } from "./layout";
import type { Ledger, Snapshot } from "./site";

type VolumeName = Pick<Snapshot["volume"], "clusterId" | "name">;

/** Compares a resource's bricks with those declared. Order is no difference, but which bricks share a set is. */
export function compareBricks(held: readonly Brick[], declared: Layout, live: Shape): Difference[] {
  // With another set size the lists cannot be grouped alike, and the count is reported as a difference of its own.
  const size = setSize(live) === setSize(declared.shape) ? setSize(live) : 1;
  if (sameSets(held, declared.bricks, size)) return [];
  return [{ property: "bricks", declared: bare(declared.bricks), live: held }];
}

/** What the ledger says is still to be done. */
export function owedWork(state: Ledger): Difference[] {
  const owed = { rebalance: state.rebalanceOwed, heal: state.filling, migration: state.migrating };
  return Object.entries(owed)
    .filter(([, isOwed]) => isOwed)
    .map(([work]) => ({ property: `bricks.${work}`, declared: "finished", live: "unfinished" }));
}

/** Notes that a BrickSet of this run declares these bricks in this volume. A Volume's own claim names its volume. */
export function claimInVolume(run: Run, volumeId: string, bricks: readonly Brick[]): void {
  for (const brick of bricks) run.claim(`${volumeId} ${keyOf(brick)}`, "a brick set");
}

/** Leaves out the sets that the program now gives to another resource, as on a rename. They stay where they are. */
export function stillOwned(run: Run, live: Snapshot, owned: readonly Brick[], declared: Layout): Brick[] {
  const { id, name } = live.volume;
  const isClaimed = (brick: Brick): boolean =>
    run.ownerOf(`${id} ${keyOf(brick)}`) !== undefined || run.ownerOf(keyOf(brick)) === volumeLabel({ name });
  const handedOn = setsOf(live).filter((set) => set.some(isClaimed) && among(set, declared.bricks).length === 0);
  return without(owned, handedOn.flat());
}

/** Notes that this run starts or stops a volume, which it does before it comes to that volume's BrickSets. */
export function announceStarted(run: Run, { clusterId, name }: VolumeName, started: boolean): void {
  run.claim(`started ${clusterId} ${name}`, String(started));
}

export function willBeStarted(run: Run, { clusterId, name, status }: Snapshot["volume"]): boolean {
  return (run.ownerOf(`started ${clusterId} ${name}`) ?? String(status !== "down")) === "true";
}

export function volumeLabel({ name = "" }: { name?: string }): string {
  return `volume ${quoted(name)}`;
}
