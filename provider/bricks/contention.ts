// What to do when a write to a volume meets work that the console did not show: a killed run's last request that it is
// still serving, or a task that an engine has lost track of while Gluster goes on with it.
import { setTimeout as sleep } from "node:timers/promises";
import { hasCode } from "../../sdk";
import { Refusal } from "../errors";
import { statusCommand, stopMigrationCommand, stopRebalanceCommand } from "./commands";
import { bricksOfOwnMigration } from "./history";
import { among, type Brick, setsOf } from "./layout";
import { type Site, snapshotOf } from "./site";
import { taskLimit } from "./tasks";

const REPLANS = 6;
const FIRST_PAUSE_MS = 100;
/** Each try at a busy Gluster leaves a failed job and an event on the engine. */
const LONGEST_PAUSE_MS = 5 * 60_000;

const OPEN_MIGRATION = /earlier remove-brick task|not yet committed/i;
const RUNNING_REBALANCE = /rebalance (on \S+ is already started|(session )?is in progress)/i;

/** A step failed for what may be the work of another request, such as a layout that is no longer the planned one. */
export class Overtaken extends Error {
  constructor(override readonly cause: unknown) {
    super("Another request got in the way.");
  }
}

async function openMigration(site: Site, suspects: readonly (readonly Brick[])[], cause: unknown): Promise<Refusal> {
  const live = await snapshotOf(site.handle);
  const candidates = [...suspects.map((bricks) => among(live.bricks, bricks)), ...setsOf(live)];
  const bricks = await bricksOfOwnMigration(site, candidates);
  const { name } = site.volume;
  const gap = bricks ? "" : `, with the bricks that ${statusCommand(name, "tasks")} lists`;
  return new Refusal(
    "Gluster still holds an earlier migration that the console cannot stop. Do not commit it, as it may have left " +
      `files behind. Run ${stopMigrationCommand(name, bricks)} on one of the hosts${gap}, then run pulumi up again.`,
    { cause },
  );
}

/**
 * Runs work that plans its writes from what the console holds, and runs it again when one of them was in the way of
 * other work. `suspects` are lists of bricks that an earlier run may have begun to migrate.
 */
export async function replanning(
  site: Site,
  suspects: readonly (readonly Brick[])[],
  work: () => Promise<void>,
): Promise<void> {
  const limit = taskLimit(site);
  let replans = 0;
  let deadline: number | undefined;
  for (let pause = FIRST_PAUSE_MS; ; pause = Math.min(pause * 2, LONGEST_PAUSE_MS)) {
    try {
      return await work();
    } catch (error) {
      const detail = hasCode(error, "busy", "refused") ? error.detail : "";
      if (RUNNING_REBALANCE.test(detail)) {
        if (deadline === undefined) site.say("waiting for a task that Gluster runs and the console does not show");
        deadline ??= performance.now() + limit.minutes * 60_000;
        if (performance.now() > deadline) throw stillRebalancing(site, error);
      } else if (OPEN_MIGRATION.test(detail)) {
        // Our console finds such a task at its next sync. An engine that has lost one does not look for it again.
        if (++replans > REPLANS || (await site.api.isEngine())) throw await openMigration(site, suspects, error);
      } else if (!(error instanceof Overtaken || hasCode(error, "busy")) || ++replans > REPLANS) {
        throw error instanceof Overtaken ? error.cause : error;
      }
      await sleep(Math.max(0, Math.min(pause, (deadline ?? Number.POSITIVE_INFINITY) - performance.now())));
    }
  }
}

function stillRebalancing(site: Site, cause: unknown): Refusal {
  const { name } = site.volume;
  const { setting, minutes } = taskLimit(site);
  return new Refusal(
    `Gluster runs a task that the console does not show, and it did not end within the time limit (${setting}: ` +
      `${minutes}). ${statusCommand(name, "tasks")} shows it, and ${stopRebalanceCommand(name)} ends a rebalance. ` +
      "Run pulumi up again to go on waiting.",
    { cause },
  );
}
