import type { Api } from "../../sdk";
import type { Failure } from "../errors";
import type { Context } from "../lifecycle/lifecycle";
import { healsUnknown } from "./copies";
import { type BrickSettings, distinguished, isKnown } from "./declaration";
import { requireSelfHeal, requireStarted, requireSupport } from "./feasibility";
import { mayLackFolders } from "./history";
import { among, type Brick, type Layout, setsOf } from "./layout";
import { stillOwned } from "./ledger";
import { describePlan, PlanRefusal, planBricks, type Step } from "./plan";
import { coversGrowth, describeMode } from "./rebalance";
import type { Snapshot } from "./site";

export interface Edit {
  live: Snapshot;
  declared: Layout;
  /** The bricks that the resource declared before. */
  owned: readonly Brick[];
  settings: BrickSettings;
  /** Whether the volume will be started when the edit is made. */
  isStarted: boolean;
  /** The volume's options at that moment, if the edit changes them too. */
  options?: Record<string, unknown>;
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

/** The plan with its rebalances, such as "add 1 set, then rebalance (full)". */
async function describeWork(
  api: Api,
  live: Snapshot,
  steps: readonly Step[],
  settings: BrickSettings,
): Promise<string> {
  const sets = (kind: "add" | "remove"): number =>
    steps.flatMap((step) => (step.kind === kind ? step.sets : []))[0] ?? 0;
  const spreads =
    sets("remove") > 0 && (sets("add") > 0 || (await mayLackFolders({ api, volume: live.volume, settings })));
  const { rebalance = "full" } = settings;
  const hasGrown = sets("add") > 0 && setsOf(live).length + sets("add") - sets("remove") > 1;
  const follows = rebalance !== "none" && hasGrown && !(spreads && (await coversGrowth(api, settings)));
  return (
    describePlan(steps) +
    (spreads ? `, with a rebalance (${await describeMode(api, "fix-layout")}) before the migration` : "") +
    (follows ? `, then rebalance (${await describeMode(api, rebalance)})` : "")
  );
}

/** Says in words what an edit of bricks will do, or throws why it cannot be made. */
export async function reviewEdit(
  { api, run, say }: Context,
  { live, declared, owned, settings, isStarted, options }: Edit,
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
    requireSelfHeal(live, steps, options ?? live.volume.options);
    const lowersBlind = steps.some(({ kind }) => kind === "lower") && !(await api.features()).heals;
    // Whether the bricks to abandon are down shows only when they are asked, during `up`.
    if (lowersBlind && !settings.assumeHealed && !settings.abandonDownBricks) throw healsUnknown(live.volume.name);

    say(
      `will ${await describeWork(api, live, steps, settings)}${isCertain ? "" : ", if the bricks not known yet are new"}`,
    );
    if (lowersBlind)
      say(
        "this console does not report pending heals, so this rests on your word that the other bricks hold every file",
      );
  } catch (error) {
    if (isCertain || !(error instanceof PlanRefusal) || error.certain) throw error;
    say(`some bricks are not known yet. If they are new, this will be refused: ${error.message}`);
  }
}
