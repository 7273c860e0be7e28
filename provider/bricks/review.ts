import type { Failure } from "../errors";
import type { Context } from "../lifecycle/lifecycle";
import { type BrickSettings, distinguished, isKnown } from "./declaration";
import { requireStarted, requireSupport } from "./feasibility";
import { NO_HEAL_INFO } from "./heal";
import { among, type Brick, type Layout, setsOf } from "./layout";
import { stillOwned } from "./ledger";
import { describePlan, PlanRefusal, planBricks } from "./plan";
import type { Snapshot } from "./site";

export interface Edit {
  live: Snapshot;
  declared: Layout;
  /** The bricks that the resource declared before. */
  owned: readonly Brick[];
  settings: BrickSettings;
  /** Whether the volume will be started when the edit is made. */
  isStarted: boolean;
}

/** Runs a review, and turns its refusal into a failure of the property concerned. */
export async function failuresOf(review: () => Promise<void>): Promise<Failure[]> {
  try {
    await review();
    return [];
  } catch (error) {
    if (error instanceof PlanRefusal) return [{ property: error.property, reason: error.message }];
    throw error;
  }
}

/** Says in words what an edit of bricks will do, or throws why it cannot be made. */
export async function reviewEdit(
  { api, run, say }: Context,
  { live, declared, owned, settings, isStarted }: Edit,
): Promise<void> {
  const isCertain = declared.bricks.every(isKnown);
  try {
    const steps = planBricks({
      live,
      declared: { shape: declared.shape, bricks: distinguished(declared.bricks) },
      owned: [...stillOwned(run, live, owned, declared), ...among(live.bricks, declared.bricks)],
      allowReplicaDecrease: settings.allowReplicaDecrease,
    });
    if (steps.length === 0) return;
    const rebalances = settings.rebalance !== "none";
    await requireSupport(api, live, steps, rebalances);
    requireStarted(steps, isStarted);

    const sets = (kind: "add" | "remove"): number =>
      steps.flatMap((step) => (step.kind === kind ? step.sets : []))[0] ?? 0;
    const willRebalance = rebalances && sets("add") > 0 && setsOf(live).length + sets("add") - sets("remove") > 1;
    const rebalance = willRebalance ? `, then rebalance (${settings.rebalance ?? "full"})` : "";
    say(`will ${describePlan(steps)}${rebalance}${isCertain ? "" : ", if the bricks not known yet are new"}`);
    if (steps.some(({ kind }) => kind === "lower") && !(await api.features()).heals) say(NO_HEAL_INFO);
  } catch (error) {
    if (isCertain || !(error instanceof PlanRefusal) || error.certain) throw error;
    say(`some bricks are not known yet. If they are new, this will be refused: ${error.message}`);
  }
}
