import { Refusal } from "../errors";
import { isRebalanced, rebalanceMark } from "./history";
import { setsOf } from "./layout";
import { handleOf, type Site, type Snapshot } from "./site";
import { awaitTurn, describeProgress, seeThrough, total } from "./tasks";

async function rebalance(site: Site, mode: "full" | "fix-layout", justGrew: boolean): Promise<void> {
  // A rebalance that an earlier run started is joined here, and its events then settle the debt.
  await awaitTurn(site);
  if (!justGrew && (await isRebalanced(site, mode))) return;

  site.say(`rebalancing (${mode})`);
  const marked = site.api.with({ correlationId: rebalanceMark(mode) });
  const start = (): Promise<string> => handleOf(marked, site.volume).rebalance({ fixLayout: mode === "fix-layout" });
  const task = await seeThrough(site, "The rebalance", await start(), start);
  if (!task && (await isRebalanced(site, mode))) return;
  if (task?.status !== "finished") {
    const end = task ? `ended as ${task.status} (${describeProgress(task)})` : "is no longer on the console";
    throw new Refusal(`The rebalance ${end}. Every file is still in the volume. Run pulumi up again to repeat it.`);
  }
  const note = total(task, "failed") > 0 ? "; those that failed stay readable where they were" : "";
  site.say(task.hosts ? `rebalanced: ${describeProgress(task)}${note}` : "rebalanced");
}

/** Runs the rebalance that the ledger says is owed. `justGrew` means that no earlier one can count for it. */
export async function settleRebalance(site: Site, live: Snapshot, justGrew: boolean): Promise<void> {
  const mode = site.settings.rebalance ?? "full";
  // Gluster refuses to rebalance a single set, where every file is in its place anyway.
  if (mode !== "none" && setsOf(live).length > 1) {
    if (live.volume.status !== "up") return site.say("the rebalance will run once the volume is started");
    await rebalance(site, mode, justGrew);
  }
  site.note({ rebalanceOwed: undefined });
}
