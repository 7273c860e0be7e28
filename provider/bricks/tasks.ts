import type { Api, JobStatus, Task, VolumeHandle, VolumeTask } from "../../sdk";
import { Refusal } from "../errors";
import { type Watch, watch } from "../lifecycle/watch";
import { byteSize, counted } from "../words";
import { statusCommand, stopMigrationCommand } from "./commands";
import { bricksOfOwnMigration } from "./history";
import { among, type Brick, namesOf, sameSets } from "./layout";
import type { Site } from "./site";

const WEEK_IN_MINUTES = 7 * 24 * 60;
const REPEATS = 2;

export function taskLimit({ settings }: Site): Watch<unknown>["limit"] {
  return { setting: "taskTimeoutMinutes", minutes: settings.taskTimeoutMinutes ?? WEEK_IN_MINUTES };
}

/** From the hosts' counts where they were read, else from the step's description. */
export function total(task: Task, count: "scanned" | "moved" | "bytes" | "failed" | "skipped"): number {
  if (task.hosts) return task.hosts.reduce((sum, host) => sum + host[count], 0);
  return count === "skipped" ? 0 : (task.totals?.[count] ?? 0);
}

export function describeProgress(task: Task | undefined): string {
  if (!task?.hosts && !task?.totals) return "no counts yet";
  const size = task.hosts || task.totals?.bytes !== undefined ? ` (${byteSize(total(task, "bytes"))})` : "";
  const skipped = task.hosts ? `, ${total(task, "skipped")} skipped` : "";
  return `${counted(total(task, "moved"), "file")} moved${size}, ${total(task, "failed")} failed${skipped}`;
}

/** The volume's open tasks, read so that an engine cannot lose one of them over it. */
export async function openTasks(api: Api, handle: VolumeHandle): Promise<VolumeTask[]> {
  return handle.tasks({ counts: !(await api.isEngine()) });
}

/** Waits until a task's step has ended. Undefined means that the console has deleted the job. */
function follow(site: Site, subject: string, jobId: string): Promise<Task | undefined> {
  return watch(site, {
    subject,
    limit: taskLimit(site),
    poll: () => site.api.jobs.task(jobId),
    done: (task) => task?.status !== "started",
    progress: describeProgress,
  });
}

/**
 * Follows a task to its end. A busy glusterd can miss a task's last message, and then lists it as failed with no file
 * that failed. A task with such an end is begun anew with `restart`, and does not move a file twice.
 */
export async function seeThrough(
  site: Site,
  subject: string,
  jobId: string,
  restart: () => Promise<string>,
  repeatedEnds: readonly JobStatus[] = ["failed"],
): Promise<Task | undefined> {
  let task = await follow(site, subject, jobId);
  for (let left = REPEATS; left > 0 && task && repeatedEnds.includes(task.status) && !total(task, "failed"); left--) {
    const what = subject.toLowerCase();
    const why =
      task.status === "failed"
        ? `Gluster lists ${what} as failed, though no file did`
        : `the console lost track of ${what}`;
    site.say(`${why}: repeating it`);
    task = await follow(site, subject, await restart());
  }
  return task;
}

/** Gives up a migration of ours. The bricks stay, and so do the files, wherever they have got to. */
export async function abandonMigration(site: Site, bricks: readonly Brick[]): Promise<void> {
  await site.handle.bricks.stopMigration(bricks);
  site.note({ migrating: undefined });
}

function isOpen({ kind, status }: VolumeTask): boolean {
  return status === "started" || (kind === "migration" && status === "finished");
}

/**
 * Makes the volume free for a change. Another's task is waited for and never touched. An earlier migration of this
 * resource is stopped, unless it is of exactly the bricks in `joining`: then its job's id is returned.
 * `leaving` are the bricks that this run is to migrate in the end, which an earlier run may have begun on.
 */
export async function awaitTurn(site: Site, leaving: Brick[] = [], joining = false): Promise<string | undefined> {
  // Deleting a BrickSet migrates all of its bricks, and cannot record that in state.
  const candidates = [leaving, site.ledger.migrating ?? [], site.ledger.bricks].filter((bricks) => bricks.length > 0);
  for (;;) {
    const task = (await openTasks(site.api, site.handle)).find(isOpen);
    if (!task) break;
    const own = task.kind === "migration" ? await bricksOfOwnMigration(site, candidates, task) : undefined;
    if (own && joining && sameSets(own, leaving, 1)) return task.jobId;
    if (own) {
      site.say("stopping an earlier migration that is no longer the next step; its bricks are kept");
      await abandonMigration(site, own);
    } else if (task.status === "finished") {
      throw new Refusal(
        `A migration that this declaration did not start (job ${task.jobId}) has finished and was not committed, so ` +
          "nothing was changed. If it is the removal of a BrickSet, let that finish in a pulumi up of its own. Otherwise " +
          `leave it to whoever started it, or stop it with ${stopMigrationCommand(site.volume.name)} and the bricks ` +
          `that ${statusCommand(site.volume.name, "tasks")} lists. Then run pulumi up again.`,
      );
    } else {
      site.say(`waiting for the ${task.kind} that is already running (job ${task.jobId})`);
      await follow(site, `The earlier ${task.kind}`, task.jobId);
    }
  }
  await warnIfLost(site, leaving);
  site.note({ migrating: undefined });
  return undefined;
}

/** The API cannot show whether Gluster still holds a migration that an engine has lost. Only another one would tell. */
async function warnIfLost(site: Site, leaving: readonly Brick[]): Promise<void> {
  const { migrating } = site.ledger;
  if (!migrating || leaving.length > 0 || !(await site.api.isEngine())) return;
  const kept = among(await site.handle.bricks.list(), migrating);
  if (kept.length === 0) return;
  const { name } = site.volume;
  site.say(
    `the engine no longer follows the migration off ${namesOf(kept)}. If ${statusCommand(name, "tasks")} still ` +
      `lists it, run ${stopMigrationCommand(name, kept)} on one of the hosts: until then those bricks get no new files`,
  );
}
