import type { Task, TaskProgress, VolumeTask } from "../../sdk";
import { Refusal } from "../errors";
import { type Watch, watch } from "../lifecycle/watch";
import { byteSize, counted } from "../words";
import { bricksOfOwnMigration } from "./history";
import { type Brick, sameSets } from "./layout";
import type { Site } from "./site";

const WEEK_IN_MINUTES = 7 * 24 * 60;
const REPEATS = 2;

export function taskLimit({ settings }: Site): Watch<unknown>["limit"] {
  return { setting: "taskTimeoutMinutes", minutes: settings.taskTimeoutMinutes ?? WEEK_IN_MINUTES };
}

export function total(task: Task, count: keyof Omit<TaskProgress, "hostId" | "status">): number {
  return (task.hosts ?? []).reduce((sum, host) => sum + host[count], 0);
}

export function describeProgress(task: Task | undefined): string {
  if (!task?.hosts) return "no counts yet";
  const moved = `${counted(total(task, "moved"), "file")} moved (${byteSize(total(task, "bytes"))})`;
  return `${moved}, ${total(task, "failed")} failed, ${total(task, "skipped")} skipped`;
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
 * that failed. Such a task is begun anew with `restart`, and does not move a file twice.
 */
export async function seeThrough(
  site: Site,
  subject: string,
  jobId: string,
  restart: () => Promise<string>,
): Promise<Task | undefined> {
  let task = await follow(site, subject, jobId);
  for (let left = REPEATS; left > 0 && task?.status === "failed" && total(task, "failed") === 0; left--) {
    site.say(`Gluster lists ${subject.toLowerCase()} as failed, though no file did: repeating it`);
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
    const task = (await site.handle.tasks()).find(isOpen);
    if (!task) break;
    const own = task.kind === "migration" ? await bricksOfOwnMigration(site, task, candidates) : undefined;
    if (own && joining && sameSets(own, leaving, 1)) return task.jobId;
    if (own) {
      site.say("stopping an earlier migration that is no longer the next step; its bricks are kept");
      await abandonMigration(site, own);
    } else if (task.status === "finished") {
      throw new Refusal(
        `A migration that this declaration did not start (job ${task.jobId}) has finished and was not committed, so ` +
          "nothing was changed. If it is the removal of a BrickSet, let that finish in a pulumi up of its own. Otherwise " +
          "have whoever started it commit or stop it (gluster volume status names its bricks), and run pulumi up again.",
      );
    } else {
      site.say(`waiting for the ${task.kind} that is already running (job ${task.jobId})`);
      await follow(site, `The earlier ${task.kind}`, task.jobId);
    }
  }
  site.note({ migrating: undefined });
  return undefined;
}
