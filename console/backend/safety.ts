import { BackendError } from "./errors";
import { brickName, chunk, copyCount, includesBrick, refuse, sameBrick, sameBricks } from "./layout";
import type { Brick, BrickRef, Heal, Task, TaskCounts, Volume } from "./pool";
import { healsOffBy, writeQuorum } from "./redundancy";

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

export function refuseUnemptied(brick: BrickRef, file: string): never {
  unsafe(
    `${brickName(brick)} still holds files, such as ${JSON.stringify(file)}. Stop the migration and start it again.`,
  );
}

/** What a back end can find out about the copies of a volume's files. */
export interface Evidence {
  heals: Heal[];
  /** The bricks that joined a set and were never seen healed. */
  filling: BrickRef[];
  /** Whether these running bricks of one set are known to hold the same files. */
  agree(bricks: Brick[]): Promise<boolean>;
}

/** Why the bricks that stay are not known to hold every file of their set, if they are not. */
async function doubtAbout(volume: Volume, gone: Brick, kept: Brick[], evidence: Evidence): Promise<string | undefined> {
  const pendingOn = (brick: BrickRef): number | undefined =>
    evidence.heals.find((heal) => sameBrick(heal, brick))?.pending;
  const name = brickName(gone);
  const pending = pendingOn(gone);
  if (pending === undefined && kept.some((brick) => includesBrick(evidence.filling, brick))) {
    return `${name} cannot be asked, and the rest of its set was never seen healed. Bring it back and let it heal.`;
  }
  const silent = kept.find((brick) => pendingOn(brick) === undefined);
  if (silent) return `Brick ${brickName(silent)} does not report its pending heals. Try again when it does.`;
  if (pending === 0) return undefined;
  if (pending) {
    const option = healsOffBy(volume, volume.options);
    const step = option ? `Turn ${option} on, and wait for the heal.` : "Wait for the heal.";
    return `${name} holds ${pending} entries that the rest of its set still lacks. ${step}`;
  }
  // A dead brick can leave, since replacing one is the point. If every write reached two bricks, then one that stays
  // took part in it, and lists it for a heal until all the others have it.
  if (writeQuorum(volume, volume.options) < 2) {
    return `${name} is down, and may have taken writes alone, which the rest of its set would not know of. Bring it back and let it heal.`;
  }
  if (kept.every((brick) => pendingOn(brick) === 0) || (await evidence.agree(kept))) return undefined;
  return `${name} is down, and the rest of its set is not known to hold the same files, so it may hold what they lack. Bring it back, or wait for their heal.`;
}

/**
 * The one rule for a brick that leaves its set without a migration: those that stay must be known to hold every
 * file. `assumeHealed`, the operator's word, stands in for that knowledge, and for nothing else.
 */
export async function checkSurvivors(
  volume: Volume,
  leaving: BrickRef[],
  evidence: Evidence,
  assumeHealed = false,
): Promise<void> {
  const info = `gluster volume heal ${volume.name} info`;
  for (const set of chunk(volume.bricks, copyCount(volume))) {
    const gone = set.find((brick) => includesBrick(leaving, brick));
    if (!gone) continue;
    const kept = set.filter((brick) => brick !== gone);
    const down = kept.find((brick) => brick.status !== "up");
    if (down) unsafe(`Brick ${brickName(down)} is not up, so ${brickName(gone)} must stay. Start it first.`);
    const split = evidence.heals.find((heal) => includesBrick(set, heal) && heal.splitBrain);
    if (split) {
      unsafe(
        `${brickName(split)} has ${split.splitBrain} entries in split-brain, which no heal will mend. List them with "${info} split-brain", and choose the copy to keep of each.`,
      );
    }
    const doubt = assumeHealed ? undefined : await doubtAbout(volume, gone, kept, evidence);
    if (doubt) {
      unsafe(
        `${doubt} Check with "${info}". If you know that the bricks which stay hold every file, say so with assume_healed=true (assumeHealed in a Pulumi program).`,
      );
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
  const option = healsOffBy(volume, volume.options);
  if (option) {
    unsafe(
      `The self-heal daemon of volume ${volume.name} is off, so nothing would fill the new brick. Turn it on first: "gluster volume set ${volume.name} ${option} on".`,
    );
  }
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
