import { hasCode } from "../../sdk";
import { Overtaken, replanning } from "./contention";
import { requireHealth, requireSelfHeal, requireStarted, requireSupport } from "./feasibility";
import { isRebalanceOutstanding } from "./history";
import { among, type Brick, bare, type Layout, namesOf, sameSets, setsOf, without } from "./layout";
import { stillOwned } from "./ledger";
import { planBricks, type Step } from "./plan";
import { settleRebalance } from "./rebalance";
import { type LiveBrick, type Site, type Snapshot, snapshotOf } from "./site";
import { awaitCopies, awaitEffect, filled, take } from "./steps";
import { awaitTurn } from "./tasks";

/**
 * Takes into the ledger the declared bricks that the volume has already. A killed run may have added them, so what
 * would have followed is owed until the console shows otherwise.
 */
async function takeOver(site: Site, live: Snapshot, declared: Layout, mayOweRebalance: boolean): Promise<void> {
  const found = without(among(live.bricks, declared.bricks), site.ledger.bricks);
  const hasNewSet = setsOf(live).some((set) => without(set, found).length === 0);
  if ((hasNewSet || mayOweRebalance) && (await isRebalanceOutstanding(site))) site.note({ rebalanceOwed: true });
  for (const set of setsOf(live)) {
    const joined = bare(among(set, found));
    if (joined.length > 0 && joined.length < set.length) site.note(filled(site, joined));
  }
  site.note({ bricks: bare([...among(site.ledger.bricks, live.bricks), ...found]) });
}

/** Refuses before the first write what a later step is certain to be refused for. */
async function requireFeasible(site: Site, live: Snapshot, steps: readonly Step<LiveBrick>[]): Promise<void> {
  requireStarted(steps, live.volume.status === "up");
  requireSelfHeal(live, steps, live.volume.options);
  // On an engine each brick takes seconds to ask, so a step asks only when its turn has come.
  if (await site.api.isEngine()) return;
  for (const step of steps.slice(1)) await requireHealth(site, live, step);
}

/** A killed run's last write may land after this run has planned the same one, which the console then refuses. */
async function failure(site: Site, plannedFrom: Snapshot, error: unknown): Promise<unknown> {
  if (error instanceof Overtaken || hasCode(error, "unknown-outcome")) return error;
  const now = await snapshotOf(site.handle).catch(() => plannedFrom);
  return sameSets(now.bricks, plannedFrom.bricks, 1) ? error : new Overtaken(error);
}

async function settleHeals(site: Site, live: Snapshot, filling: readonly Brick[]): Promise<void> {
  if (!(await site.api.features()).heals) return site.note({ filling: undefined });
  await awaitCopies(site, live, filling);
  if (site.ledger.filling) site.say(`${namesOf(site.ledger.filling)} cannot be seen full until its whole set is up`);
}

/**
 * Brings the resource's bricks to the declared layout, one step at a time. Every step is planned from what the
 * console holds at that moment, so a run can be cut off anywhere and the next one goes on from there.
 * `mayOweRebalance` is for a resource whose ledger cannot be relied on to say so.
 */
export function reshape(site: Site, declared: Layout, mayOweRebalance: boolean): Promise<void> {
  const { allowReplicaDecrease, rebalance } = site.settings;
  const suspects = [site.ledger.migrating ?? [], without(site.ledger.bricks, declared.bricks)];
  let hasGrown = false;

  const converge = async (): Promise<void> => {
    let live = await snapshotOf(site.handle);
    await takeOver(site, live, declared, mayOweRebalance);
    const plan = (): Step<LiveBrick>[] =>
      planBricks({
        live,
        declared,
        owned: stillOwned(site.run, live, site.ledger.bricks, declared),
        allowReplicaDecrease,
      });

    for (let steps = plan(); steps.length > 0 || site.ledger.migrating; steps = plan()) {
      await requireSupport(site.api, live, steps, rebalance !== "none");
      const leaving = steps.flatMap((step) => (step.kind === "remove" ? step.bricks : []));
      const running = await awaitTurn(site, leaving, steps[0]?.kind === "remove");
      // That wait may have been long, and another's task or a killed run's write may have changed the layout.
      const before = JSON.stringify(steps.map(outline));
      live = await snapshotOf(site.handle);
      await takeOver(site, live, declared, false);
      steps = plan();
      const [step] = steps;
      if (!step || JSON.stringify(steps.map(outline)) !== before) continue;

      if (!running) await requireFeasible(site, live, steps);
      await take(site, live, step, running).catch(async (error: unknown) => {
        throw await failure(site, live, error);
      });
      hasGrown ||= step.kind === "add";
      live = await awaitEffect(site, step);
    }
    if (site.ledger.filling) await settleHeals(site, live, site.ledger.filling);
    // After the removals, which would otherwise have to move again what a rebalance had just put on their bricks.
    if (site.ledger.rebalanceOwed) await settleRebalance(site, live, hasGrown);
  };
  return site.run.inTurn(`volume ${site.volume.id}`, () => replanning(site, suspects, converge));
}

function outline(step: Step<LiveBrick>): unknown {
  return [step.kind, bare(step.kind === "replace" ? [step.old, step.brick] : step.bricks)];
}
