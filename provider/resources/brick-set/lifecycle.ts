import { z } from "zod";
import { brickArguments, checkBricks, checkForce, claimBricks } from "../../bricks/declaration";
import { among, bare, type Shape, sameSets, setSize, shapeOf } from "../../bricks/layout";
import { claimInVolume, compareBricks, owedWork } from "../../bricks/ledger";
import { observeSnapshot } from "../../bricks/read-ahead";
import { reshape } from "../../bricks/reshape";
import { failuresOf, reviewEdit } from "../../bricks/review";
import { findSnapshot, type Ledger, openSite, type Snapshot } from "../../bricks/site";
import { type Failure, Refusal } from "../../errors";
import type { Lifecycle, Review } from "../../lifecycle/lifecycle";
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

type Args = z.infer<typeof schema>;

interface Outputs extends Ledger {
  shape: Shape;
}

function label({ name = "" }: Partial<Args>): string {
  return `brick set ${quoted(name)}`;
}

async function check(review: Review<Args>): Promise<Failure[]> {
  const { draft, run, isGiven } = review;
  const { bricks, volumeId, clusterId } = draft;
  if (!bricks) return [];
  const checkAs = (shape?: Shape): Failure[] => {
    const mistakes = checkBricks(bricks, shape, draft.allowSameHost ?? isGiven("allowSameHost"));
    return mistakes.length > 0 ? mistakes : checkForce(review, shape);
  };
  const failures = [...checkAs(), ...claimBricks(run, label(draft), bricks)];
  if (failures.length === 0) failures.push(...(await checkSetText(review)));
  if (failures.length > 0) return failures;
  if (volumeId) claimInVolume(run, volumeId, bricks);
  const asDeclared = draft.setSize ? shapeOf({ replicaCount: draft.setSize }) : undefined;
  const old = review.replacing.length > 0 ? undefined : review.old;
  if (!volumeId || !clusterId || (old && sameSets(old.bricks, bricks, draft.setSize ?? 1))) return checkAs(asDeclared);

  const context = await review.context();
  const live = await findSnapshot(context.api, clusterId, volumeId);
  const faults = live ? checkAdded(run, bricks, live) : [];
  if (faults.length > 0) return faults;
  // The volume's own update, in this same run, may be about to change the size of a set.
  if (!live || (asDeclared && setSize(asDeclared) !== setSize(live.shape))) return checkAs(asDeclared);
  const edit = {
    live,
    declared: { shape: live.shape, bricks },
    owned: old?.bricks ?? [],
    settings: draft,
    isStarted: true,
  };
  const mistakes = checkAs(live.shape);
  return mistakes.length > 0 ? mistakes : failuresOf(() => reviewEdit(context, edit));
}

export const brickSetLifecycle: Lifecycle<Args, Outputs, Snapshot> = {
  kind: "BrickSet",
  schema,
  label,
  replaces: ["volumeId"],
  transient: ["setSize"],
  compare: {
    bricks: ({ bricks, shape = shapeOf({}) }, args) => compareBricks(bricks, { shape, bricks: args.bricks }, shape),
  },
  // Also on a stopped volume: a plain `up` would not learn here that it has been started since.
  pending: owedWork,
  check,

  // The console has no such object. Bricks that are there already are taken back, as after a refused destroy.
  find: async () => undefined,
  create: async (_context, { volumeId, name }) => `${volumeId}/${name}`,

  async observe(context, _id, known) {
    const live = await observeSnapshot(context, known.clusterId, known.volumeId);
    if (!live) return undefined;
    return {
      detail: live,
      bricks: bare(among(live.bricks, known.bricks)),
      shape: live.shape,
    };
  },

  async apply(context, { state, args, origin, detail: live, remember }) {
    const [mistake] = checkBricks(args.bricks, live.shape, args.allowSameHost ?? false);
    if (mistake) throw new Refusal(mistake.reason);
    const site = openSite(context, live.volume, args, state, remember);
    // A new resource has no ledger. If its bricks are there, a killed run may have added them.
    const mayOweRebalance = origin === "resumed" || (origin === "created" && state.bricks.length > 0);
    await reshape(site, { shape: live.shape, bricks: args.bricks }, mayOweRebalance);
    return undefined;
  },

  async remove(context, { state, detail: live }) {
    const site = openSite(context, live.volume, state, { bricks: state.bricks, migrating: state.migrating }, () => {});
    await reshape(site, { shape: live.shape, bricks: [] }, false);
  },
};
