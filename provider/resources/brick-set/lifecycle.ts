import { z } from "zod";
import { brickArguments, checkBricks, checkForce, claimBricks, keepsBrick } from "../../bricks/declaration";
import { among, type Brick, bare, namesOf, type Shape, sameSets, setSize, shapeOf, without } from "../../bricks/layout";
import { claimInVolume, compareBricks, owedWork, stillOwned, willBeStarted } from "../../bricks/ledger";
import { alreadyThere, giverOf, leaveSharedSets, offerBricks, provenanceOf, setsToTake } from "../../bricks/ownership";
import { observeSnapshot } from "../../bricks/read-ahead";
import { reshape } from "../../bricks/reshape";
import { failuresOf, reviewEdit } from "../../bricks/review";
import { findSnapshot, type Ledger, type LiveBrick, openSite, type Snapshot } from "../../bricks/site";
import { type Failure, Refusal } from "../../errors";
import { differ } from "../../lifecycle/compare";
import type { Context, Lifecycle, Review } from "../../lifecycle/lifecycle";
import { checkAdded, checkSetText } from "../../text/review";
import { quoted } from "../../words";

const schema = z.object({
  name: z.string(),
  volumeId: z.string().min(1),
  clusterId: z.string().min(1),
  /** As the program has it, so that preview can check the bricks of a volume that does not exist yet. */
  setSize: z.number().optional(),
  ...brickArguments,
});

type Args = z.infer<typeof schema> & { adopt?: boolean };

interface Outputs extends Ledger {
  shape: Shape;
  /** Bricks that it took back without proof that this stack added them. It does not remove them. */
  unproven?: Brick[];
}

function label({ name = "" }: Partial<Args>): string {
  return `brick set ${quoted(name)}`;
}

function mayNotRemove(bricks: readonly Brick[]): Refusal {
  return new Refusal(
    `It took over ${namesOf(bricks)} as it found them, and nothing shows that this stack added them, so it does not ` +
      "remove them. If they are its own, declare them with adopt: true, run pulumi up, and then remove them.",
  );
}

/** Refuses sets that the volume has and that are not this stack's. Returns those that it takes without proof. */
async function requireOwnSets(context: Context, live: Snapshot, held: readonly Brick[], args: Args): Promise<Brick[]> {
  const sets = args.adopt ? [] : setsToTake(live, held, args.bricks);
  const { foreign, unproven } = await provenanceOf(context, live, sets);
  if (foreign.length > 0) throw new Refusal(alreadyThere(live, foreign));
  return unproven;
}

async function reviewTaking(
  context: Context,
  live: Snapshot,
  sets: LiveBrick[][],
  adopts: boolean,
): Promise<Failure[]> {
  const { foreign } = await provenanceOf(context, live, adopts ? [] : sets);
  if (foreign.length > 0) return [{ property: "bricks", reason: alreadyThere(live, foreign) }];
  for (const giver of new Set(sets.flatMap((set) => giverOf(context.run, set) ?? []))) {
    context.say(
      `takes over sets of ${giver}, which Pulumi may update first. To be sure that no file moves, ` +
        "give that resource dependsOn this one",
    );
  }
  return [];
}

async function check(review: Review<Args>): Promise<Failure[]> {
  const { draft, run, isGiven } = review;
  const { bricks, volumeId, clusterId } = draft;
  if (!bricks) return [];
  const checkAs = (shape?: Shape): Failure[] => {
    const mistakes = checkBricks(bricks, shape, draft.allowSameHost ?? isGiven("allowSameHost"));
    return mistakes.length > 0 ? mistakes : checkForce(review, shape);
  };
  const failures = [...checkAs(), ...claimBricks(run, label(draft), bricks, volumeId)];
  if (failures.length === 0) failures.push(...(await checkSetText(review)));
  if (failures.length > 0) return failures;
  if (volumeId) claimInVolume(run, volumeId, bricks);
  const asDeclared = draft.setSize ? shapeOf({ replicaCount: draft.setSize }) : undefined;
  const old = review.replacing.length > 0 ? undefined : review.old;
  if (old) offerBricks(run, label(old), without(old.bricks, bricks));
  if (!volumeId || !clusterId || (old && sameSets(old.bricks, bricks, draft.setSize ?? 1))) return checkAs(asDeclared);

  const context = await review.context();
  const live = await findSnapshot(context.api, clusterId, volumeId);
  const faults = live ? checkAdded(run, bricks, live) : [];
  if (faults.length > 0) return faults;
  const sets = live ? setsToTake(live, old?.bricks ?? [], bricks) : [];
  const refusals = live ? await reviewTaking(context, live, sets, draft.adopt ?? isGiven("adopt")) : [];
  if (refusals.length > 0) return refusals;
  // The volume's own update, in this same run, may be about to change the size of a set.
  if (!live || (asDeclared && setSize(asDeclared) !== setSize(live.shape))) return checkAs(asDeclared);
  const edit = {
    live,
    declared: { shape: live.shape, bricks },
    owned: old?.bricks ?? [],
    settings: draft,
    isStarted: willBeStarted(run, live.volume),
  };
  const mistakes = checkAs(live.shape);
  return mistakes.length > 0 ? mistakes : failuresOf(() => reviewEdit(context, edit));
}

export const brickSetLifecycle: Lifecycle<Args, Outputs, Snapshot> = {
  kind: "BrickSet",
  schema,
  identity: ["volumeId", "name"],
  label,
  replaces: ["volumeId"],
  collides: (old, { bricks }) => keepsBrick(old.bricks, bricks),
  transient: ["setSize"],
  compare: {
    bricks: ({ bricks, shape = shapeOf({}) }, args) => compareBricks(bricks, { shape, bricks: args.bricks }, shape),
  },
  // Also on a stopped volume: a plain `up` would not learn here that it has been started since.
  pending: (state, { adopt }) => [...owedWork(state), ...(adopt ? differ("adopt", undefined, state.unproven) : [])],
  check,

  // The console has no such object, so whether its bricks may be taken is asked set by set.
  find: async () => undefined,

  async create(context, args) {
    // A failure after this point is saved with the declared bricks as the resource's own.
    const live = await findSnapshot(context.api, args.clusterId, args.volumeId);
    if (live) await requireOwnSets(context, live, [], args);
    return `${args.volumeId}/${args.name}`;
  },

  async observe(context, _id, known) {
    const live = await observeSnapshot(context, known.clusterId, known.volumeId);
    if (!live) return undefined;
    const bricks = bare(among(live.bricks, known.bricks));
    const unproven = among(bricks, known.unproven ?? []);
    return { detail: live, bricks, shape: live.shape, unproven: unproven.length > 0 ? unproven : undefined };
  },

  async apply(context, { state, args, origin, detail: live, remember, isDue }) {
    const { run } = context;
    if (origin === "created" && !args.adopt) remember({ unproven: state.bricks });
    const taken = await requireOwnSets(context, live, origin === "created" ? [] : state.bricks, args);
    const unproven = args.adopt ? [] : [...among(state.unproven ?? [], state.bricks), ...taken];
    const bricks = await leaveSharedSets(run, live, state.bricks, args.bricks);
    const declared = { shape: live.shape, bricks: args.bricks };
    const leaving = without(among(stillOwned(run, live, bricks, declared), unproven), args.bricks);
    if (leaving.length > 0) throw mayNotRemove(leaving);
    remember({ unproven: unproven.length > 0 ? unproven : undefined });
    if (origin === "updated" && !isDue("bricks")) return false;

    const [mistake] = checkBricks(args.bricks, live.shape, args.allowSameHost ?? false);
    if (mistake) throw new Refusal(mistake.reason);
    const { stackId } = without(args.bricks, live.bricks).length > 0 ? await run.checkpoint() : {};
    const site = { ...openSite(context, live.volume, args, { ...state, bricks }, remember), stackId };
    // A new resource has no ledger. If its bricks are there, a killed run may have added them.
    const mayOweRebalance = origin === "resumed" || (origin === "created" && state.bricks.length > 0);
    await reshape(site, declared, mayOweRebalance);
    return undefined;
  },

  async heldAlone({ run }, found) {
    const { state, detail: live } = found;
    const held = await leaveSharedSets(run, live, state.bricks, []);
    const bricks = stillOwned(run, live, held, { shape: live.shape, bricks: [] });
    return bricks.length > 0 || state.migrating ? { ...found, state: { ...state, bricks } } : undefined;
  },

  async remove(context, { state, detail: live }) {
    const unproven = among(state.bricks, state.unproven ?? []);
    if (unproven.length > 0) throw mayNotRemove(unproven);
    const site = openSite(context, live.volume, state, { bricks: state.bricks, migrating: state.migrating }, () => {});
    await reshape(site, { shape: live.shape, bricks: [] }, false);
  },
};
