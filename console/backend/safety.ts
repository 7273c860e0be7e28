import { BackendError } from "./errors";
import { brickName, chunk, copiesNeeded, copyCount, includesBrick, refuse, sameBrick, sameBricks } from "./layout";
import type { BrickRef, Heal, Task, TaskCounts, Volume } from "./pool";

/** The checks that stand between a command and the only copy of a file. Gluster's `force` would waive them all. */

export function unsafe(message: string): never {
  throw new BackendError("unsafe", message);
}

/** The volume's migration, which must be of exactly these bricks. */
export function migrationOf(volume: Volume, bricks: BrickRef[]): Task {
  if (!volume.started) refuse(`Volume ${volume.name} needs to be started`);
  const { task } = volume;
  if (task?.kind !== "migration") refuse(`remove-brick not started for volume ${volume.name}`);
  if (!sameBricks(task.bricks, bricks)) {
    refuse(`Incorrect bricks for volume ${volume.name}: ${task.bricks.map(brickName).join(", ")} are being removed`);
  }
  return task;
}

/** Gluster lets one block the volume until it is stopped, which the original API cannot ask for. */
export function isFailedMigration(task: Task | undefined): task is Task & { status: "failed" } {
  return task?.kind === "migration" && task.status === "failed";
}

export function checkCommit(volume: Volume, task: Task, counts: TaskCounts[]): void {
  for (const brick of volume.bricks.filter((brick) => includesBrick(task.bricks, brick))) {
    const row = counts.find(({ host }) => host === brick.host);
    if (!row) unsafe(`${brick.host} does not report what it migrated. Bring it back, then commit.`);
    if (row.status !== "completed") unsafe(`The migration is ${row.status} on ${brick.host}, not completed.`);
    if (brick.status !== "up") {
      unsafe(`Brick ${brickName(brick)} is down, so it may hold files that were not seen. Start it and migrate again.`);
    }
  }
  const failed = counts.reduce((sum, row) => sum + row.failed, 0);
  const skipped = counts.reduce((sum, row) => sum + row.skipped, 0);
  if (failed + skipped > 0) {
    unsafe(
      `${failed} files failed to migrate and ${skipped} were skipped. Free space on the other bricks, stop the migration and start it again.`,
    );
  }
}

export function checkAllUp(volume: Volume): void {
  const down = volume.bricks.find((brick) => brick.status !== "up");
  if (down) {
    refuse(`Brick ${brickName(down)} is down, changing replica count needs all the bricks to be up to avoid data loss`);
  }
}

export function refuseUnmigrated(bricks: BrickRef[]): never {
  unsafe(
    `${bricks.map(brickName).join(", ")} may hold the only copy of files. Migrate them first, or use force to abandon the files.`,
  );
}

/**
 * Makes sure that each set that loses a brick keeps every file. A dead brick can leave, since replacing one is the
 * point; but it cannot vouch for the rest, so those in `filling` (added, and never seen healed) do not count then.
 */
export function checkSurvivors(volume: Volume, leaving: BrickRef[], heals: Heal[], filling: BrickRef[]): void {
  const pendingOn = (brick: BrickRef): number | undefined => heals.find((heal) => sameBrick(heal, brick))?.pending;
  for (const set of chunk(volume.bricks, copyCount(volume))) {
    const gone = set.find((brick) => includesBrick(leaving, brick));
    if (!gone) continue;
    const kept = set.filter((brick) => brick !== gone);
    const pending = pendingOn(gone);
    const whole = kept.filter((brick) => !brick.arbiter && !includesBrick(filling, brick));
    if (pending === undefined && whole.length < copiesNeeded(volume)) {
      unsafe(`${brickName(gone)} is down, and the rest of its set was never seen healed. Bring it back first.`);
    }
    const down = kept.find((brick) => brick.status !== "up" || pendingOn(brick) === undefined);
    if (down) unsafe(`Brick ${brickName(down)} is not up, so ${brickName(gone)} must stay. Start it first.`);
    if (pending) {
      unsafe(`${brickName(gone)} holds ${pending} entries that the rest of its set still lacks. Wait for the heal.`);
    }
  }
}

export function checkReplaceable(volume: Volume, old: BrickRef): void {
  if (!includesBrick(volume.bricks, old)) {
    throw new BackendError("not-found", `brick: ${brickName(old)} does not exist in volume: ${volume.name}`);
  }
  if (copyCount(volume) === 1) {
    refuse("replace-brick is not permitted on distribute only volumes. Add a brick and migrate the old one instead.");
  }
  if (!volume.started) refuse(`volume: ${volume.name} is not started`);
  checkNoTask(volume);
}

/** A completed migration counts until it is committed or stopped. */
export function checkNoTask({ name, task }: Volume): void {
  if (task?.kind === "migration") {
    throw new BackendError("busy", `A remove-brick task on volume ${name} is not yet committed. Commit or stop it.`);
  }
  if (task?.status === "running") throw new BackendError("busy", `Rebalance is in progress on volume ${name}.`);
}

/** Gluster would serve the files as the new volume's, or delete them in a heal. */
export function refuseUsedFolder(brick: BrickRef): never {
  unsafe(
    `${brickName(brick)} holds files or is already part of a volume, and force does not change that. Choose another folder, or move this one away.`,
  );
}
