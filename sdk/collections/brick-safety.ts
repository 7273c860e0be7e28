import { cannot, GlusterError, UnknownOutcomeError } from "../errors";
import type { Client } from "../http/client";
import type { Brick } from "./brick";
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
  checkCounts(doing, latest, leaving);
  // Counts are slow to get, as every host is asked. The step decides what the DELETE does, so it is read last.
  checkFinished(doing, await new Jobs(client).task(jobId, { counts: false }));
}

function checkFinished(doing: string, task: Task | undefined): void {
  if (task?.status === "started") throw unsafe(doing, "the migration is still running", "Wait for it to finish.");
  if (task?.status !== "finished" || task.jobStatus !== "started") {
    const state = task ? `its step is ${task.status} and its job ${task.jobStatus}` : "its job is gone";
    throw unsafe(doing, `the migration is not waiting for a commit (${state})`, "Migrate the bricks again.");
  }
}

/** Gluster calls a migration complete even when files found no room, so only the counts can tell. */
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
  if (hosts.some((host) => host.failed !== 0 || host.skipped !== 0)) {
    const next = "Free space on the other bricks, stop this migration and start another.";
    throw unsafe(doing, `files did not migrate (${failed} failed, ${skipped} skipped)`, next);
  }
}

/** Someone may stop a migration in the instant between the last check and the DELETE. That must not pass unnoticed. */
export async function confirmCommitted(client: Client, volume: string, jobId: string): Promise<void> {
  const task = await new Jobs(client).task(jobId, { counts: false });
  if (!task || task.status === "finished") return;
  throw new UnknownOutcomeError(
    `The bricks are gone from ${volume}, but migration ${jobId} ended as ${task.status}, so the console may have removed ` +
      "them by force. Keep the brick folders, and copy any file still in them into the volume.",
  );
}

/** Throws unless removing `leaving` leaves every set with `newCount` whole copies that are up. */
export function checkLowering(
  doing: string,
  volume: Volume,
  all: readonly Brick[],
  leaving: readonly Brick[],
  newCount: number,
): void {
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
    const down = kept.find((brick) => brick.status !== "up");
    if (down) throw unsafe(doing, `${down.name} would stay, but is ${down.status}`, "Bring it up and let it heal.");
  }
}
