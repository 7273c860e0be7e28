import { requireHealth, requireSupport } from "./feasibility";
import { isRebalanceOutstanding } from "./history";
import { among, type Brick, bare, type Layout, namesOf, setsOf, without } from "./layout";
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
function takeOver(site: Site, live: Snapshot, declared: Layout): void {
  const found = without(among(live.bricks, declared.bricks), site.ledger.bricks);
  for (const set of setsOf(live)) {
    const joined = bare(among(set, found));
    if (joined.length === set.length) site.note({ rebalanceOwed: true });
    else if (joined.length > 0) site.note(filled(site, joined));
  }
  site.note({ bricks: bare([...among(site.ledger.bricks, live.bricks), ...found]) });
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
  return site.run.inTurn(`volume ${site.volume.id}`, async () => {
    let live = await snapshotOf(site.handle);
    if (mayOweRebalance && (await isRebalanceOutstanding(site))) site.note({ rebalanceOwed: true });
    takeOver(site, live, declared);
    const { allowReplicaDecrease, rebalance } = site.settings;
    const plan = (): Step<LiveBrick>[] =>
      planBricks({
        live,
        declared,
        owned: stillOwned(site.run, live, site.ledger.bricks, declared),
        allowReplicaDecrease,
      });

    let hasGrown = false;
    for (let steps = plan(); steps.length > 0 || site.ledger.migrating; steps = plan()) {
      await requireSupport(site.api, live, steps, rebalance !== "none");
      const leaving = steps.flatMap((step) => (step.kind === "remove" ? step.bricks : []));
      const running = await awaitTurn(site, leaving, steps[0]?.kind === "remove");
      // That wait may have been long, and another's task may have changed the layout.
      const before = JSON.stringify(steps.map(outline));
      live = await snapshotOf(site.handle);
      steps = plan();
      const [step] = steps;
      if (!step || JSON.stringify(steps.map(outline)) !== before) continue;

      if (!running) requireHealth(site, live, steps);
      await take(site, live, step, running);
      hasGrown ||= step.kind === "add";
      live = await awaitEffect(site, step);
    }
    if (site.ledger.filling) await settleHeals(site, live, site.ledger.filling);
    // After the removals, which would otherwise have to move again what a rebalance had just put on their bricks.
    if (site.ledger.rebalanceOwed) await settleRebalance(site, live, hasGrown);
  });
}

function outline(step: Step<LiveBrick>): unknown {
  return [step.kind, bare(step.kind === "replace" ? [step.old, step.brick] : step.bricks)];
}
