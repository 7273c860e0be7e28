// Whose bricks are they? The console does not say, so a stack goes by its own state and by the marks that its additions
// leave in the console's events.
import type { Checkpoint, Entry } from "../lifecycle/engine";
import type { Context } from "../lifecycle/lifecycle";
import type { Run } from "../lifecycle/run";
import { quoted } from "../words";
import { additionsTo } from "./history";
import { among, type Brick, bare, keyOf, namesOf, setsOf, without } from "./layout";
import { bricksDigest, readSignature, stackDigest } from "./signature";
import type { LiveBrick, Snapshot } from "./site";

/** A list of bricks in a state that we did not open, so parts of it may be encrypted. */
function bricksIn(value: unknown): Brick[] {
  return Array.isArray(value) ? value.filter((brick) => brick?.hostId && brick.path) : [];
}

/** The stack's resources that hold bricks of this volume. */
function holdersOf({ entries }: Checkpoint, volumeId: string): Entry[] {
  return entries.filter(({ id, outputs }) => id === volumeId || outputs.volumeId === volumeId);
}

/** Notes the bricks that an existing resource stops declaring, which another of this run may then take. */
export function offerBricks(run: Run, giver: string, bricks: readonly Brick[]): void {
  for (const brick of bricks) run.claim(`offered ${keyOf(brick)}`, giver);
}

/** The resource that has stopped declaring this set in this run, if one has been checked yet. */
export function giverOf(run: Run, set: readonly Brick[]): string | undefined {
  return set.map((brick) => run.ownerOf(`offered ${keyOf(brick)}`)).find(Boolean);
}

/** The volume's sets that a resource declares and has no brick of so far. */
export function setsToTake(live: Snapshot, held: readonly Brick[], declared: readonly Brick[]): LiveBrick[][] {
  return setsOf(live).filter((set) => among(set, declared).length > 0 && among(set, held).length === 0);
}

/** The digests that an addition with this set in it could have. One addition appends its sets side by side. */
function possibleAdditions(live: Snapshot, set: readonly Brick[]): Set<string> {
  const sets = setsOf(live);
  const at = sets.findIndex((each) => among(each, set).length > 0);
  const digests = new Set<string>();
  for (let first = 0; first <= at; first++) {
    for (let last = at; last < sets.length; last++) {
      digests.add(bricksDigest(live.volume.id, sets.slice(first, last + 1).flat()));
    }
  }
  return digests;
}

/** What is known of sets that a resource would take without `adopt`. The rest of them are this stack's own. */
export interface Provenance {
  /** Somebody else added them, or may have. */
  foreign: LiveBrick[];
  /** They are in this stack's own volume, and nothing shows who added them. It may hold them, but not remove them. */
  unproven: Brick[];
}

export async function provenanceOf(context: Context, live: Snapshot, sets: LiveBrick[][]): Promise<Provenance> {
  const result: Provenance = { foreign: [], unproven: [] };
  if (sets.length === 0) return result;
  const { run, api } = context;
  const checkpoint = await run.checkpoint();
  const holders = holdersOf(checkpoint, live.volume.id);
  const heldAs = (list: string): Brick[] => holders.flatMap(({ outputs }) => bricksIn(outputs[list]));
  const [held, unproven] = [heldAs("bricks"), heldAs("unproven")];
  const unsettled = sets.filter(
    (set) => among(set, unproven).length > 0 || (among(set, held).length === 0 && !giverOf(run, set)),
  );
  if (unsettled.length === 0) return result;

  const additions = await additionsTo({ api, volume: live.volume });
  const signatures = additions.flatMap(({ correlationId }) => readSignature(correlationId) ?? []);
  const isOwnVolume = holders.some(({ id }) => id === live.volume.id);
  const isTouched = additions.some(({ correlationId }) => !correlationId.startsWith("pulumi-gluster-"));
  for (const set of unsettled) {
    const possible = possibleAdditions(live, set);
    const author = signatures.find(({ bricks }) => possible.has(bricks))?.stack;
    if (checkpoint.stackId && author === stackDigest(checkpoint.stackId)) continue;
    const isPlausible = among(set, unproven).length > 0 || (!author && isOwnVolume && !isTouched);
    if (isPlausible) result.unproven.push(...bare(set));
    else result.foreign.push(...set);
  }
  return result;
}

export function alreadyThere({ volume }: Snapshot, foreign: readonly Brick[]): string {
  return (
    `Volume ${quoted(volume.name)} already has ${namesOf(foreign)}, and nothing shows that this stack added ` +
    "them. Check the paths. To manage those bricks from this stack, which can then remove them, add adopt: true."
  );
}

/**
 * Lets go of the sets that a resource no longer declares and that another resource in the stack's state holds too, as
 * after a rename whose two halves ran apart. Returns the bricks that are still its own. The last holder keeps a set.
 */
export async function leaveSharedSets(
  run: Run,
  live: Snapshot,
  held: readonly Brick[],
  declared: readonly Brick[],
): Promise<Brick[]> {
  const dropped = setsToTake(live, declared, held);
  if (dropped.length === 0) return [...held];
  const holders = holdersOf(await run.checkpoint(), live.volume.id);
  const shared = await run.inTurn(`holders of ${live.volume.id}`, async () =>
    dropped.filter((set) => {
      const topic = `released ${live.volume.id} ${set.map(keyOf).sort()}`;
      const count = holders.filter(({ outputs }) => among(set, bricksIn(outputs.bricks)).length > 0).length;
      if (count - run.notes(topic).length < 2) return false;
      run.note(topic, true);
      return true;
    }),
  );
  return without(held, shared.flat());
}
