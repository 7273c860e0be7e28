import { hasCode, type Task, waitFor } from "../../sdk";
import { messageOf, Refusal } from "../errors";
import { counted, quoted } from "../words";
import { migrationMark } from "./history";
import { among, bare, namesOf, type Shape } from "./layout";
import { spreadFolders } from "./rebalance";
import { handleOf, type LiveBrick, type Site } from "./site";
import { requireSpace } from "./space";
import { abandonMigration, describeProgress, seeThrough, total } from "./tasks";

/** How often a finished task is asked again for counts that some host did not give. */
const RECOUNTS = 5;

function silentHosts(task: Task, bricks: readonly LiveBrick[]): LiveBrick[] {
  return bricks.filter(
    ({ hostId }) => !task.hosts?.some((host) => host.hostId === hostId && host.status === "finished"),
  );
}

/** Why the bricks must stay, with the next step; or undefined if the task left nothing behind. */
function objection(task: Task | undefined, bricks: readonly LiveBrick[]): [reason: string, next: string] | undefined {
  if (task?.status !== "finished") {
    const end = task ? `ended as ${task.status} (${describeProgress(task)})` : "is no longer on the console";
    return [`the migration off ${namesOf(bricks)} ${end}`, "Run pulumi up again to repeat it."];
  }
  // Gluster calls a migration complete even when it found no room for the files.
  const left = total(task, "failed") + total(task, "skipped");
  if (left > 0) {
    return [
      `${counted(left, "file")} did not migrate off ${namesOf(bricks)} (${describeProgress(task)})`,
      "Free space on the other bricks and run pulumi up again.",
    ];
  }
  const down = bricks.filter(({ status }) => status !== "up");
  if (down.length > 0) {
    return [
      `${namesOf(down)} went down, and may hold files that were not seen`,
      "Bring it up and run pulumi up again.",
    ];
  }
  const silent = silentHosts(task, bricks);
  if (silent.length === 0) return undefined;
  return [
    `the migration's final counts cannot be read for ${namesOf(silent)}`,
    "Check that those hosts are up and run pulumi up again.",
  ];
}

async function start(site: Site, shape: Shape, bricks: LiveBrick[]): Promise<string> {
  if (site.settings.checkFreeSpace !== false) await requireSpace(site, shape, bricks);
  await spreadFolders(site);
  site.note({ migrating: bare(bricks) });
  const marked = site.api.with({ correlationId: migrationMark(site, bricks) });
  return handleOf(marked, site.volume).bricks.migrate(bricks);
}

async function finalCounts(site: Site, task: Task | undefined, bricks: LiveBrick[]): Promise<Task | undefined> {
  const isWhole = (read?: Task): boolean => read?.status !== "finished" || silentHosts(read, bricks).length === 0;
  if (!task || isWhole(task)) return task;
  let left = RECOUNTS;
  return waitFor({ poll: () => site.api.jobs.task(task.jobId), done: (read) => isWhole(read) || --left === 0 });
}

/** An engine refuses to stop a migration that has failed or vanished. */
function stopIfOpen(site: Site, bricks: LiveBrick[]): Promise<void> {
  return abandonMigration(site, bricks).catch((error: unknown) => {
    if (!hasCode(error, "refused")) throw error;
  });
}

/** Left open, the migration would lock the volume, and anyone's DELETE would commit it. */
async function giveUp(site: Site, bricks: LiveBrick[], reason: string): Promise<never> {
  const trouble = await stopIfOpen(site, bricks).then(
    () => "",
    (error: unknown) => ` The migration is still open: ${messageOf(error)}`,
  );
  throw new Refusal(`Cannot shrink volume ${quoted(site.volume.name)}: ${reason}${trouble}`);
}

/** Moves the files off whole sets and removes them. `running` is the job of an earlier run to join. */
export async function migrateAndRemove(site: Site, shape: Shape, bricks: LiveBrick[], running?: string): Promise<void> {
  const jobId = running ?? (await start(site, shape, bricks));
  site.say(`${running ? "joining the migration" : "migrating files"} off ${namesOf(bricks)}`);
  site.note({ migrating: bare(bricks) });
  const restart = async (): Promise<string> => {
    await stopIfOpen(site, bricks);
    return start(site, shape, bricks);
  };
  const task = await finalCounts(site, await seeThrough(site, "The migration", jobId, restart), bricks);

  const [reason, next] = objection(task, among(await site.handle.bricks.list(), bricks)) ?? [];
  if (reason || !task) return giveUp(site, bricks, `${reason}, so no brick was removed. ${next}`);
  await site.handle.bricks.commitMigration(task.jobId, bricks).catch((error: unknown) => {
    // Such as files that the console still found on a brick. Joining this migration again would never get further.
    if (!hasCode(error, "refused")) throw error;
    return giveUp(site, bricks, `the console refused the commit: ${error.detail} Run pulumi up again to migrate anew.`);
  });
  site.note({ migrating: undefined });
  site.say(`removed ${namesOf(bricks)}: ${describeProgress(task)}`);
  // The counts of an empty brick are those of a crawl that missed every folder.
  if (total(task, "scanned") + total(task, "moved") === 0) {
    site.say("the migration saw no file: before you reuse those disks, check that the bricks' folders are empty");
  }
}
