import { hasCode, type Task, waitFor } from "../../sdk";
import { messageOf, Refusal } from "../errors";
import { counted, quoted } from "../words";
import { stopMigrationCommand } from "./commands";
import { Overtaken } from "./contention";
import { migrationMark } from "./history";
import { among, bare, namesOf, type Shape } from "./layout";
import { spreadFolders } from "./rebalance";
import { handleOf, type LiveBrick, type Site } from "./site";
import { requireSpace } from "./space";
import { abandonMigration, describeProgress, seeThrough, total } from "./tasks";

/** How often a finished task is asked again for counts that some host did not give. */
const RECOUNTS = 5;

/** Where an engine gives no host's counts, the totals in the step's description stand in, and name no host. */
function silentHosts(task: Task, bricks: readonly LiveBrick[], isEngine: boolean): LiveBrick[] {
  if (isEngine && !task.hosts && task.totals) return [];
  return bricks.filter(
    ({ hostId }) => !task.hosts?.some((host) => host.hostId === hostId && host.status === "finished"),
  );
}

type Objection = [reason: string, next: string];

/** Why the bricks must stay, with the next step; or undefined if the task left nothing behind. */
function objection(task: Task | undefined, bricks: readonly LiveBrick[], isEngine: boolean): Objection | undefined {
  if (task?.status !== "finished") {
    const end = task ? `ended as ${task.status} (${describeProgress(task)})` : "is no longer on the console";
    return [`the migration off ${namesOf(bricks)} ${end}`, "Run pulumi up again to repeat it."];
  }
  // Gluster calls a migration complete even when it found no room for the files, or they were locked.
  const left = total(task, "failed") + total(task, "skipped");
  if (left > 0) {
    return [
      `${counted(left, "file")} did not migrate off ${namesOf(bricks)} (${describeProgress(task)})`,
      "Free space on the other bricks, stop the programs that lock or write those files, and run pulumi up again.",
    ];
  }
  const silent = silentHosts(task, bricks, isEngine);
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
  const isEngine = await site.api.isEngine();
  const isWhole = (read?: Task): boolean =>
    read?.status !== "finished" || silentHosts(read, bricks, isEngine).length === 0;
  if (!task || isWhole(task)) return task;
  let left = RECOUNTS;
  return waitFor({ poll: () => site.api.jobs.task(task.jobId), done: (read) => isWhole(read) || --left === 0 });
}

/** Returns false if the console refused, as an engine does for a migration that has failed or that it has lost. */
function stopIfOpen(site: Site, bricks: LiveBrick[]): Promise<boolean> {
  return abandonMigration(site, bricks).then(
    () => true,
    (error: unknown) => (hasCode(error, "refused") ? false : Promise.reject(error)),
  );
}

/** Left open, the migration would lock the volume, and anyone's DELETE would commit it. */
async function giveUp(
  site: Site,
  bricks: LiveBrick[],
  task: Task | undefined,
  [reason, next]: Objection,
): Promise<never> {
  const stop = stopMigrationCommand(site.volume.name, bricks);
  const trouble = await stopIfOpen(site, bricks).then(
    // Our console stops a failed migration by itself when the next one starts.
    async (stopped) =>
      stopped || task?.status === "aborted" || !(await site.api.isEngine())
        ? ""
        : `The engine can no longer stop it, so run ${stop} on one of the hosts, and do not commit it. `,
    (error: unknown) => `The migration is still open, and ${stop} ends it: ${messageOf(error)} `,
  );
  throw new Refusal(
    `Cannot shrink volume ${quoted(site.volume.name)}: ${reason}, so no brick was removed. ${trouble}${next}`,
  );
}

/** Says why the SDK or the console would not commit, unless the migration can stay open for the next run to join. */
async function commitObjection(site: Site, jobId: string, bricks: LiveBrick[], error: unknown): Promise<never> {
  // Such as files that the console still found on a brick. Joining this migration again would never get further.
  if (hasCode(error, "refused")) {
    const reason = `the console refused the commit (${error.message.replace(/^Cannot [^:]*: |\.$/g, "")})`;
    return giveUp(site, bricks, undefined, [reason, "Run pulumi up again to migrate anew."]);
  }
  if (!hasCode(error, "unsafe")) throw error;
  const task = await site.api.jobs.task(jobId, { counts: false });
  const lost = task?.status !== "finished" && objection(task, bricks, true);
  if (lost) return giveUp(site, bricks, task, lost);
  const current = await site.handle.bricks.withCurrentStatus(among(await site.handle.bricks.list(), bricks));
  const down = current.filter(({ status }) => status === "down");
  if (down.length === 0) {
    // While an earlier request's commit is being served, an engine cannot ask the bricks and our console has no counts.
    const allAnswer = current.length === bricks.length && current.every(({ status }) => status === "up");
    throw allAnswer && (await site.api.isEngine()) ? error : new Overtaken(error);
  }
  const reason = `${namesOf(down)} went down, and may hold files that were not seen`;
  return giveUp(site, bricks, task, [reason, "Bring it up and run pulumi up again."]);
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

  const against = objection(task, bricks, await site.api.isEngine());
  if (against || !task) return giveUp(site, bricks, task, against as Objection);
  await site.handle.bricks
    .commitMigration(task.jobId, bricks)
    .catch((error: unknown) => commitObjection(site, task.jobId, bricks, error));
  site.note({ migrating: undefined });
  site.say(`removed ${namesOf(bricks)}: ${describeProgress(task)}`);
  // The counts of an empty brick are those of a crawl that missed every folder.
  if (total(task, "scanned") + total(task, "moved") === 0) {
    site.say("the migration saw no file: before you reuse those disks, check that the bricks' folders are empty");
  }
}
