import { type HealedOptions, hasCode } from "../../sdk";
import { Refusal } from "../errors";
import { watch } from "../lifecycle/watch";
import { counted } from "../words";
import { groupsWith, requireHealth } from "./feasibility";
import { awaitHeals } from "./heal";
import { growthMark } from "./history";
import { among, type Brick, nameOf, namesOf, without } from "./layout";
import { migrateAndRemove } from "./migrate";
import type { Step } from "./plan";
import { signedMark } from "./signature";
import { handleOf, type Ledger, type LiveBrick, type Site, type Snapshot, snapshotOf } from "./site";
import { taskLimit } from "./tasks";

/** The console learns of a changed layout at its next sync with Gluster. */
const SYNC_LIMIT = { setting: "the console's sync, in minutes", minutes: 5 };

/**
 * Waits until the sets of these bricks hold every file on every brick. A set with a brick down is passed over: the
 * others count what that brick has missed, so its counts never reach 0.
 */
export async function awaitCopies(site: Site, live: Snapshot, bricks: readonly Brick[]): Promise<void> {
  const whole = groupsWith(live, bricks).filter((group) => group.every(({ status }) => status === "up"));
  await awaitHeals(site, live, whole.flat(), taskLimit(site));
  const filling = without(among(site.ledger.filling ?? [], live.bricks), whole.flat());
  site.note({ filling: filling.length > 0 ? filling : undefined });
}

/** Waits for the heals that can be waited for, and says whether the console needs the operator's word for the rest. */
async function prepareLoss(
  site: Site,
  live: Snapshot,
  leaving: LiveBrick[],
  restsOnWord: boolean,
): Promise<HealedOptions> {
  if (restsOnWord) {
    const word = site.settings.assumeHealed
      ? "assumeHealed says that the other bricks hold every file"
      : "abandonDownBricks gives up what only a dead brick holds";
    site.say(`${namesOf(leaving)} may leave, as ${word}`);
  }
  if ((await site.api.features()).heals) await awaitCopies(site, live, leaving);
  return { assumeHealed: restsOnWord };
}

export function filled(site: Site, bricks: Brick[]): Partial<Ledger> {
  return { filling: [...(site.ledger.filling ?? []), ...bricks] };
}

/** Sends a write that adds bricks, having first noted them and what will be owed: its reply may never come. */
async function join(site: Site, bricks: Brick[], debt: Partial<Ledger>, send: () => Promise<unknown>): Promise<void> {
  const before = { ...site.ledger };
  site.note({ ...debt, bricks: [...before.bricks, ...bricks] });
  await send().catch(async (error: unknown) => {
    if (hasCode(error, "refused", "forbidden", "busy") && !(await mayHaveJoined(site, bricks, error)))
      site.note(before);
    throw error;
  });
}

/** An engine reports a commit that failed part way as a refusal, and may list its bricks only after its next sync. */
async function mayHaveJoined(site: Site, bricks: Brick[], error: Error): Promise<boolean> {
  if (/commit failed|post.validation failed/i.test(error.message)) return true;
  return among(await site.handle.bricks.list().catch(() => bricks), bricks).length > 0;
}

/** Gluster checks the new bricks of several sets as if they were one set, and so finds two copies on a host. */
function explainSameServer(error: unknown): never {
  if (!hasCode(error, "refused") || !/on the same server/i.test(error.detail)) throw error;
  throw new Refusal(
    "Gluster takes the new bricks of different sets on one host for two copies on that host, and adds them only with " +
      "force, which also lets a brick land on the root partition. Check that their disks are mounted, then set force: true.",
    { cause: error },
  );
}

/** Takes one step of a plan. `running` is the job of an earlier run's migration to join. */
export async function take(site: Site, live: Snapshot, step: Step<LiveBrick>, running?: string): Promise<void> {
  const restsOnWord = !running && (await requireHealth(site, live, step));
  const { bricks } = site.handle;
  const { force } = site.settings;
  switch (step.kind) {
    case "add": {
      site.say(`adding ${counted(step.sets, "set")}`);
      const { rebalance } = site.settings;
      const correlationId = signedMark(site, step.bricks) ?? (rebalance === "none" ? undefined : growthMark(rebalance));
      const marked = handleOf(site.api.with({ correlationId }), site.volume);
      const debt: Partial<Ledger> = rebalance === "none" ? {} : { rebalanceOwed: true };
      return join(site, step.bricks, debt, () => marked.bricks.add(step.bricks, { force }));
    }
    case "raise": {
      const { replicaCount, arbiterCount } = step;
      site.say(`raising the replica count to ${replicaCount}`);
      return join(site, step.bricks, filled(site, step.bricks), () =>
        bricks.add(step.bricks, { replicaCount, arbiterCount, force }),
      ).catch(explainSameServer);
    }
    case "replace": {
      const word = await prepareLoss(site, live, [step.old], restsOnWord);
      site.say(`replacing ${nameOf(step.old)}`);
      return join(site, [step.brick], filled(site, [step.brick]), () =>
        bricks.replace(step.old.id, step.brick, { force, ...word }),
      );
    }
    case "lower": {
      const word = await prepareLoss(site, live, step.bricks, restsOnWord);
      site.say(`lowering the replica count to ${step.replicaCount}: dropping ${namesOf(step.bricks)}`);
      return bricks.lowerReplicaCount(step.bricks, step.replicaCount, word);
    }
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
