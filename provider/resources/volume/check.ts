import { checkBricks, checkForce, claimBricks } from "../../bricks/declaration";
import { requireShapeSupport } from "../../bricks/feasibility";
import { describeShape, type Shape, sameSets, setSize, shapeOf } from "../../bricks/layout";
import { announceStarted, volumeLabel } from "../../bricks/ledger";
import { PlanRefusal } from "../../bricks/plan";
import { failuresOf, reviewEdit } from "../../bricks/review";
import { findSnapshot } from "../../bricks/site";
import type { Failure } from "../../errors";
import type { Review } from "../../lifecycle/lifecycle";
import { checkAdded, checkVolumeText } from "../../text/review";
import { quoted } from "../../words";
import { repeatedOption, SHARD_HAZARD, turnsShardingOff } from "./options";
import type { Args } from "./schema";

const COUNTS = ["replicaCount", "arbiterCount", "disperseCount", "redundancyCount", "stripeCount"] as const;

function checkShape({ replicaCount, arbiterCount, disperseCount, redundancyCount, stripeCount }: Shape): Failure[] {
  const wrong = (property: string, reason: string): Failure[] => [{ property, reason }];
  if (arbiterCount && (replicaCount !== 3 || stripeCount)) {
    return wrong("arbiterCount", "An arbiter is the third brick of a set: set replicaCount: 3, and no stripeCount.");
  }
  if (disperseCount && (replicaCount > 1 || stripeCount)) {
    return wrong("disperseCount", "A dispersed volume is neither replicated nor striped. Drop the other counts.");
  }
  if (redundancyCount && !disperseCount) return wrong("redundancyCount", "It needs a disperseCount of 3 or more.");
  if (disperseCount && (redundancyCount < 1 || redundancyCount * 2 >= disperseCount)) {
    return wrong("redundancyCount", "It must be at least 1 and under half of disperseCount, such as 1 of 3 or 2 of 6.");
  }
  return [];
}

function checkOptions({ draft: { options }, old, replacing }: Review<Args>): Failure[] {
  const repeated = options && repeatedOption(options);
  if (repeated) return [{ property: "options", reason: `${repeated} is also declared by its full name. Keep one.` }];
  const isHazard = options && old && replacing.length === 0 && turnsShardingOff(old.options, options, old.options);
  return isHazard ? [{ property: "options", reason: SHARD_HAZARD }] : [];
}

/** Deleting goes by the stored setting, so protection cannot be lifted in the run that replaces. */
function checkProtection({ draft, old, replacing }: Review<Args>): Failure[] {
  if (!old?.deletionProtection && !draft.deletionProtection) return [];
  return replacing.map((property) => ({
    property,
    reason:
      `Changing ${property} would delete volume ${quoted(old?.name ?? "")} and make an empty one, but ` +
      "deletionProtection is on. Undo the change, or first run pulumi up with deletionProtection: false alone.",
  }));
}

async function reviewLayout(review: Review<Args>, shape: Shape): Promise<void> {
  const { draft, old, replacing } = review;
  if (!old || replacing.length > 0) {
    if (shape.arbiterCount || shape.disperseCount) await requireShapeSupport((await review.context()).api, shape);
    return;
  }
  // An unknown name or cluster may yet turn out to be another volume.
  if (!draft.bricks || !draft.name || !draft.clusterId) return;
  if (describeShape(shapeOf(old)) === describeShape(shape) && sameSets(old.bricks, draft.bricks, setSize(shape)))
    return;

  const context = await review.context();
  const volume = await context.api.cluster(old.clusterId).volumes.findByName(old.name);
  const live = volume && (await findSnapshot(context.api, old.clusterId, volume.id));
  if (!live) return;
  const [fault] = checkAdded(review.run, draft.bricks, live);
  if (fault) throw new PlanRefusal(fault.reason);
  const allows = (flag: "allowReplicaDecrease" | "assumeHealed" | "abandonDownBricks"): boolean =>
    draft[flag] ?? review.isGiven(flag);
  const undeclared = Object.entries(live.volume.options).filter(([name]) => !Object.hasOwn(old.options, name));
  await reviewEdit(context, {
    live,
    declared: { shape, bricks: draft.bricks },
    owned: old.bricks,
    settings: {
      ...draft,
      allowReplicaDecrease: allows("allowReplicaDecrease"),
      assumeHealed: allows("assumeHealed"),
      abandonDownBricks: allows("abandonDownBricks"),
    },
    options: { ...Object.fromEntries(undeclared), ...draft.options },
    isStarted: draft.started !== false || live.volume.status === "up",
  });
}

export async function check(review: Review<Args>): Promise<Failure[]> {
  const { draft, old, isGiven, run } = review;
  const shape = COUNTS.some((count) => isGiven(count) && draft[count] === undefined) ? undefined : shapeOf(draft);
  const failures = [...checkProtection(review), ...checkOptions(review), ...(shape ? checkShape(shape) : [])];
  if (draft.bricks && failures.length === 0) {
    failures.push(...checkBricks(draft.bricks, shape, draft.allowSameHost ?? isGiven("allowSameHost")));
    if (failures.length === 0) failures.push(...checkForce(review, shape));
    if (draft.name) failures.push(...claimBricks(run, volumeLabel(draft), draft.bricks, draft.clusterId));
  }
  if (failures.length === 0) failures.push(...(await checkVolumeText(review)));
  if (old && old.started !== draft.started) announceStarted(run, old, draft.started !== false);
  return failures.length > 0 || !shape ? failures : failuresOf(() => reviewLayout(review, shape));
}
