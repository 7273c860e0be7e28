import type { Api } from "../../sdk";
import { Refusal } from "../errors";
import type { BrickSettings } from "./declaration";
import { isRebalanced, mayLackFolders, rebalanceMark } from "./history";
import { setsOf } from "./layout";
import { handleOf, type Site, type Snapshot } from "./site";
import { awaitTurn, describeProgress, seeThrough, total } from "./tasks";

type Mode = "full" | "fix-layout";

/** Every engine fails a fix-layout: it passes VDSM a Boolean where that wants a word (`glusterVolumeRebalanceStart`). */
async function modeOn(api: Api, wanted: Mode): Promise<Mode> {
  return (await api.isEngine()) ? "full" : wanted;
}

/** The mode that will run, for preview and progress lines. */
export async function describeMode(api: Api, wanted: Mode): Promise<string> {
  return (await modeOn(api, wanted)) === wanted ? wanted : "full, as this engine cannot run a fix-layout";
}

async function rebalance(site: Site, wanted: Mode): Promise<void> {
  const mode = await modeOn(site.api, wanted);
  site.say(`rebalancing (${await describeMode(site.api, wanted)})`);
  const marked = site.api.with({ correlationId: rebalanceMark(mode) });
  const start = (): Promise<string> => handleOf(marked, site.volume).rebalance({ fixLayout: mode === "fix-layout" });
  const task = await seeThrough(site, "The rebalance", await start(), start, ["failed", "unknown"]);
  if (!task && (await isRebalanced(site, mode))) return;
  if (task?.status !== "finished") {
    const end = task ? `ended as ${task.status} (${describeProgress(task)})` : "is no longer on the console";
    throw new Refusal(`The rebalance ${end}. Every file is still in the volume. Run pulumi up again to repeat it.`);
  }
  const note = total(task, "failed") > 0 ? "; those that failed stay readable where they were" : "";
  site.say(task.hosts || task.totals ? `rebalanced: ${describeProgress(task)}${note}` : "rebalanced");
}

/**
 * Gives new sets the volume's folders, ahead of a migration. Gluster's crawl takes the folders from whichever set it
 * connects to first. If that is a new one, it sees none, and reports a clean migration with every file left behind.
 */
export async function spreadFolders(site: Site): Promise<void> {
  if (!(await mayLackFolders(site, site.ledger.rebalanceOwed))) return;
  await rebalance(site, "fix-layout");
  if (await coversGrowth(site.api, site.settings)) site.note({ rebalanceOwed: undefined });
}

/** Whether the rebalance ahead of a migration is also the one that was declared to follow an addition of sets. */
export async function coversGrowth(api: Api, { rebalance }: BrickSettings): Promise<boolean> {
  return rebalance === "fix-layout" || (await modeOn(api, "fix-layout")) === "full";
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
