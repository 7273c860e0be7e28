import { groupsWith, requireHealth, requireSupport } from "./feasibility";
import { awaitHeals } from "./heal";
import { among, bare, type Layout, setsOf, without } from "./layout";
import { planBricks, type Step } from "./plan";
import { isRebalanceOutstanding, settleRebalance } from "./rebalance";
import { type LiveBrick, type Site, type Snapshot, snapshotOf } from "./site";
import { awaitEffect, take } from "./steps";
import { awaitTurn, taskLimit } from "./tasks";

/**
 * Takes into the ledger the declared bricks that the volume has already. A killed run may have added them, so what
 * would have followed is owed until the console shows otherwise.
 */
function takeOver(site: Site, live: Snapshot, declared: Layout): void {
  const found = without(among(live.bricks, declared.bricks), site.ledger.bricks);
  for (const set of setsOf(live)) {
    const count = among(set, found).length;
    if (count > 0) site.note(count === set.length ? { rebalanceOwed: true } : { healOwed: true });
  }
  site.note({ bricks: bare([...among(site.ledger.bricks, live.bricks), ...found]) });
}

async function settleHeal(site: Site, live: Snapshot): Promise<void> {
  if (live.volume.status === "up" && (await site.api.features()).heals) {
    const whole = groupsWith(live, site.ledger.bricks).filter((group) => group.every(({ status }) => status === "up"));
    await awaitHeals(site, site.handle, whole.flat(), taskLimit(site));
  }
  site.note({ healOwed: undefined });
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
      planBricks({ live, declared, owned: site.ledger.bricks, allowReplicaDecrease });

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

      if (!running) requireHealth(live, steps, site.settings);
      await take(site, live, step, running);
      hasGrown ||= step.kind === "add";
      live = await awaitEffect(site, step);
    }
    if (site.ledger.healOwed) await settleHeal(site, live);
    // After the removals, which would otherwise have to move again what a rebalance had just put on their bricks.
    if (site.ledger.rebalanceOwed) await settleRebalance(site, live, hasGrown);
  });
}

function outline(step: Step<LiveBrick>): unknown {
  return [step.kind, bare(step.kind === "replace" ? [step.old, step.brick] : step.bricks)];
}
