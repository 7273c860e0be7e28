import { cannot, GlusterError, UnknownOutcomeError } from "../errors";
import type { Client } from "../http/client";
import type { Brick } from "./brick";
import { isEngine } from "./capabilities";
import { Jobs, type Task } from "./jobs";
import type { Volume } from "./volume-model";
import type { VolumeTasks } from "./volume-tasks";

function unsafe(doing: string, why: string, next: string): GlusterError {
  return new GlusterError("unsafe", cannot(doing, `${why}, so no brick was removed`, next));
}

/** Throws unless a DELETE of `leaving`, sent now, commits a migration that left no file behind. */
export async function checkCommit(
  client: Client,
  doing: string,
  tasks: VolumeTasks,
  jobId: string,
  leaving: readonly Brick[],
  readLeaving: () => Promise<Brick[]>,
): Promise<void> {
  const latest = await tasks.latest();
  if (latest?.jobId !== jobId || latest.kind !== "migration") {
    throw unsafe(
      doing,
      `job ${jobId} is not the volume's latest task, or not a migration`,
      "Migrate the bricks again.",
    );
  }
  checkFinished(doing, latest);
  if (!latest.hosts && latest.totals && (await isEngine(client))) checkNoneLeft(doing, latest.totals.failed, 0);
  else checkCounts(doing, latest, leaving);
  const down = (await readLeaving()).find(({ status }) => status !== "up");
  if (down) {
    const next = "Check it with gluster volume status. If it is down, start it, stop this migration and start another.";
    throw unsafe(doing, `${describeStatus(down)}, and may hold files that were not seen`, next);
  }
  // Hosts and bricks are slow to answer. The jobs decide what the DELETE does, so they are read last.
  const refused = await tasks.refusedSince(jobId);
  if (refused) {
    throw unsafe(
      doing,
      `the engine refused another task on this volume (job ${refused.id}), and would now force the bricks out rather than commit`,
      "The migration stays open. Try again once the engine has deleted that job, about an hour after it ended.",
    );
  }
  checkFinished(doing, await new Jobs(client).task(jobId, { counts: false }));
}

function checkFinished(doing: string, task: Task | undefined): void {
  if (task?.status === "started") throw unsafe(doing, "the migration is still running", "Wait for it to finish.");
  if (task?.status !== "finished" || task.jobStatus !== "started") {
    const state = task ? `its step is ${task.status} and its job ${task.jobStatus}` : "its job is gone";
    throw unsafe(doing, `the migration is not waiting for a commit (${state})`, "Migrate the bricks again.");
  }
}

/**
 * Gluster calls a migration complete even when files found no room, so only the counts can tell. An engine gives no
 * host's counts once another migration of the volume was stopped, as it then asks Gluster about those bricks too
 * (`BackendStepResource`). The totals in the step's description take their place there.
 */
function checkCounts(doing: string, { hosts = [] }: Task, leaving: readonly Brick[]): void {
  for (const { hostId, name } of leaving) {
    const counts = hosts.find((host) => host.hostId === hostId);
    if (!counts) {
      throw unsafe(doing, `the file counts for ${name} cannot be read`, "Try again when its host is up.");
    }
    if (counts.status !== "finished") {
      throw unsafe(doing, `the migration off ${name} is ${counts.status}`, "Wait for it, or migrate again.");
    }
  }
  const failed = hosts.reduce((sum, host) => sum + host.failed, 0);
  const skipped = hosts.reduce((sum, host) => sum + host.skipped, 0);
  checkNoneLeft(doing, failed, skipped);
}

function checkNoneLeft(doing: string, failed: number, skipped: number): void {
  if (failed === 0 && skipped === 0) return;
  const next = "Free space on the other bricks and close locked files, then stop this migration and start another.";
  throw unsafe(doing, `files did not migrate (${failed} failed, ${skipped} skipped)`, next);
}

function describeStatus({ name, status }: Brick): string {
  return status === "down" ? `${name} is down` : `the status of ${name} is unknown`;
}

/** Someone may stop a migration in the instant between the last check and the DELETE. That must not pass unnoticed. */
export async function confirmCommitted(
  client: Client,
  volume: string,
  jobId: string,
  isForced: boolean,
): Promise<void> {
  const task = await new Jobs(client).task(jobId, { counts: false });
  if (!isForced && (!task || (task.status === "finished" && task.jobStatus === "finished"))) return;
  const fate = task && task.status !== "finished" ? `ended as ${task.status}` : "was not committed";
  throw new UnknownOutcomeError(
    `The bricks are gone from ${volume}, but migration ${jobId} ${fate}, so the console may have removed ` +
      "them by force. Keep the brick folders, and copy any file still in them into the volume.",
  );
}

/** Throws unless removing `leaving` leaves every set with `newCount` copies. Returns the bricks that stay. */
export function checkLowering(
  doing: string,
  volume: Volume,
  all: readonly Brick[],
  leaving: readonly Brick[],
  newCount: number,
): Brick[] {
  const size = volume.replicaCount;
  if (!(newCount >= 1) || size !== newCount + 1 || all.length % size !== 0) {
    const why = `it has ${all.length} bricks and a replica count of ${size || 1}`;
    throw unsafe(doing, why, "Lower the count by one at a time, and not below 1.");
  }
  for (let start = 0; start < all.length; start += size) {
    const set = all.slice(start, start + size);
    const kept = set.filter((brick) => !leaving.includes(brick));
    if (kept.length !== newCount) {
      const why = `${size - kept.length} of the set ${set.map(({ name }) => name).join(", ")} would go`;
      throw unsafe(doing, why, "Name exactly one brick of each set.");
    }
    const arbiter = kept.find((brick) => brick.arbiter);
    if (arbiter) throw unsafe(doing, `${arbiter.name} would stay, but holds no data`, "Remove the arbiter bricks.");
  }
  return all.filter((brick) => !leaving.includes(brick));
}

export function checkKeptAreUp(doing: string, kept: readonly Brick[]): void {
  const down = kept.find((brick) => brick.status !== "up");
  if (down) throw unsafe(doing, `${down.name} would stay, but is ${down.status}`, "Bring it up and let it heal.");
}
