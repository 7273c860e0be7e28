import { Refusal } from "../errors";
import { isRebalanced, mayLackFolders, rebalanceMark } from "./history";
import { setsOf } from "./layout";
import { handleOf, type Site, type Snapshot } from "./site";
import { awaitTurn, describeProgress, seeThrough, total } from "./tasks";

async function rebalance(site: Site, mode: "full" | "fix-layout"): Promise<void> {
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

/**
 * Gives new sets the volume's folders, ahead of a migration. Gluster's crawl takes the folders from whichever set it
 * connects to first. If that is a new one, it sees none, and reports a clean migration with every file left behind.
 */
export async function spreadFolders(site: Site): Promise<void> {
  if (await mayLackFolders(site)) await rebalance(site, "fix-layout");
}

/** Runs the rebalance that the ledger says is owed. `justGrew` means that no earlier one can count for it. */
export async function settleRebalance(site: Site, live: Snapshot, justGrew: boolean): Promise<void> {
  const mode = site.settings.rebalance ?? "full";
  // Gluster refuses to rebalance a single set, where every file is in its place anyway.
  if (mode !== "none" && setsOf(live).length > 1) {
    if (live.volume.status !== "up") return site.say("the rebalance will run once the volume is started");
    // A rebalance that an earlier run started is joined here, and its events then settle the debt.
    await awaitTurn(site);
    if (justGrew || !(await isRebalanced(site, mode))) await rebalance(site, mode);
  }
  site.note({ rebalanceOwed: undefined });
}
