import { hasCode } from "../../sdk";
import { watch } from "../lifecycle/watch";
import { counted } from "../words";
import { groupsWith } from "./feasibility";
import { awaitHeals, NO_HEAL_INFO } from "./heal";
import { GROWTH } from "./history";
import { among, type Brick, nameOf, namesOf } from "./layout";
import { migrateAndRemove } from "./migrate";
import type { Step } from "./plan";
import { handleOf, type Ledger, type LiveBrick, type Site, type Snapshot, snapshotOf } from "./site";
import { taskLimit } from "./tasks";

/** The console learns of a changed layout at its next sync with Gluster. */
const SYNC_LIMIT = { setting: "the console's sync, in minutes", minutes: 5 };

/** Waits until the sets that are to lose a brick hold every file on the bricks that stay. */
async function awaitCopies(site: Site, live: Snapshot, leaving: readonly LiveBrick[]): Promise<void> {
  if (!(await site.api.features()).heals) return site.say(NO_HEAL_INFO);
  // The others count what a brick that is down has missed, so that set's counts never reach 0.
  const isLost = (group: LiveBrick[]): boolean => among(group, leaving).some((brick) => brick.status !== "up");
  const mustVerify = site.ledger.healOwed && !site.settings.allowUnverifiedReplace;
  const groups = groupsWith(live, leaving).filter((group) => mustVerify || !isLost(group));
  await awaitHeals(site, site.handle, groups.flat(), taskLimit(site));
}

/** Sends a write that adds bricks, having first noted them and what will be owed: its reply may never come. */
async function join(site: Site, bricks: Brick[], debt: Partial<Ledger>, send: () => Promise<unknown>): Promise<void> {
  const before = { ...site.ledger };
  site.note({ ...debt, bricks: [...before.bricks, ...bricks] });
  await send().catch((error: unknown) => {
    if (hasCode(error, "refused", "forbidden", "busy")) site.note(before);
    throw error;
  });
}

/** Takes one step of a plan. `running` is the job of an earlier run's migration to join. */
export async function take(site: Site, live: Snapshot, step: Step<LiveBrick>, running?: string): Promise<void> {
  const { bricks } = site.handle;
  const { force } = site.settings;
  switch (step.kind) {
    case "add": {
      site.say(`adding ${counted(step.sets, "set")}`);
      if (site.settings.rebalance === "none")
        return join(site, step.bricks, {}, () => bricks.add(step.bricks, { force }));
      const marked = handleOf(site.api.with({ correlationId: GROWTH }), site.volume);
      return join(site, step.bricks, { rebalanceOwed: true }, () => marked.bricks.add(step.bricks, { force }));
    }
    case "raise": {
      const { replicaCount, arbiterCount } = step;
      site.say(`raising the replica count to ${replicaCount}`);
      return join(site, step.bricks, { healOwed: true }, () =>
        bricks.add(step.bricks, { replicaCount, arbiterCount, force }),
      );
    }
    case "replace":
      await awaitCopies(site, live, [step.old]);
      site.say(`replacing ${nameOf(step.old)}`);
      return join(site, [step.brick], { healOwed: true }, () => bricks.replace(step.old.id, step.brick, { force }));
    case "lower":
      await awaitCopies(site, live, step.bricks);
      site.say(`lowering the replica count to ${step.replicaCount}: dropping ${namesOf(step.bricks)}`);
      return bricks.lowerReplicaCount(step.bricks, step.replicaCount);
    case "remove":
      return migrateAndRemove(site, live.shape, step.bricks, running);
  }
}

/** Planning from a layout that does not show the last write yet would repeat that write. */
export function awaitEffect(site: Site, step: Step<LiveBrick>): Promise<Snapshot> {
  const done = ({ bricks, shape }: Snapshot): boolean => {
    if (step.kind === "replace") return among(bricks, [step.old]).length === 0;
    const present = among(bricks, step.bricks).length;
    const isThere = present === (step.kind === "add" || step.kind === "raise" ? step.bricks.length : 0);
    return isThere && (!("replicaCount" in step) || shape.replicaCount === step.replicaCount);
  };
  const progress = (): string => "the console does not list the new layout yet";
  return watch(site, {
    subject: "The change of bricks",
    limit: SYNC_LIMIT,
    poll: () => snapshotOf(site.handle),
    done,
    progress,
  });
}
