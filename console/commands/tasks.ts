import { type BrickRef, isBackendError } from "../backend";
import type { Context } from "../context";
import { conflict, Fault, invalid } from "../fault";
import type { Brick, Volume, VolumeTask } from "../store/records";
import { openTask, sameBricks, settleTask, taskWords } from "../sync/tasks";
import { audit } from "./audit";
import { type BrickChoice, chooseBricks, forceRemoval, keepSome, listBricks, refuseDispersed } from "./bricks";
import { setsOf, typeOf } from "./layout";
import { type VolumeCommand, withVolume } from "./volume-command";

function needStarted({ volume, action }: VolumeCommand): void {
  if (!volume.started) throw conflict(`Cannot ${action}. Gluster Volume ${volume.name} should be started.`);
}

function needIdle(command: VolumeCommand): void {
  const { volume, action } = command;
  if (volume.task?.open) throw conflict(`Cannot ${action}. A task is in progress on the volume ${volume.name}.`);
  needStarted(command);
}

function needEverySet({ volume, action }: VolumeCommand): void {
  if (setsOf(volume).some((set) => set.every(({ status }) => status !== "up"))) {
    throw conflict(`Cannot ${action}. One or more bricks are down.`);
  }
}

function startTask(
  command: VolumeCommand,
  kind: VolumeTask["kind"],
  bricks: BrickRef[],
  start: () => Promise<string>,
): Promise<string> {
  const { ctx, volume } = command;
  const { volumes } = ctx.store;
  volumes.patch(volume.id, {
    starting: { kind, bricks, at: Date.now(), userId: ctx.user?.id, correlationId: ctx.correlationId },
  });
  return command.change({
    doing: taskWords[kind].doing,
    failed: taskWords[kind].began + 1,
    work: () =>
      start().catch((error) => {
        if (!isBackendError(error, "unknown-outcome")) volumes.patch(volume.id, { starting: undefined });
        throw error;
      }),
    record: (id, jobId, live) => {
      openTask(ctx, volume.id, { id, kind, bricks }, jobId);
      // The step is left for the monitor to end, however soon Gluster is done.
      live.task = { id, kind, bricks, status: "running" };
    },
  });
}

export function startRebalance(
  ctx: Context,
  target: Volume,
  options: { fixLayout: boolean; force: boolean },
): Promise<string> {
  return withVolume(ctx, target, "rebalance Gluster Volume", (command) => {
    const { volume, pool, action } = command;
    needIdle(command);
    if (!typeOf(volume).startsWith("distribute")) throw invalid(`Cannot ${action}. Gluster Volume is not distributed.`);
    if (volume.bricks.length === 1) throw invalid(`Cannot ${action}. Gluster Volume has a single brick.`);
    needEverySet(command);
    return startTask(command, "rebalance", [], () => pool.startRebalance(volume.name, options));
  });
}

export function stopRebalance(ctx: Context, target: Volume): Promise<string> {
  return withVolume(ctx, target, "stop rebalance of Gluster Volume", (command) => {
    const { volume, pool, action } = command;
    needStarted(command);
    if (volume.task?.kind !== "rebalance" || !volume.task.open) {
      throw conflict(`Cannot ${action}. Rebalance is not running on the volume ${volume.name}.`);
    }
    return command.change({
      doing: "Stopping the Rebalance of",
      failed: 4079,
      work: () => pool.stopRebalance(volume.name),
      record: () => {
        settleTask(ctx, volume.id, "aborted", "STOPPED");
        audit(ctx, 4078, `Gluster Volume ${volume.name} rebalance stopped.`, { volume });
      },
    });
  });
}

export function startMigration(ctx: Context, target: Volume, choices: BrickChoice[]): Promise<string> {
  return withVolume(ctx, target, "start removing Gluster Brick", (command) => {
    const { volume, pool } = command;
    needIdle(command);
    refuseDispersed(command);
    const chosen = chooseBricks(command, choices);
    const bricks = chosen.map(({ host, path }) => ({ host, path }));
    keepSome(command, chosen);
    needEverySet(command);
    return startTask(command, "migration", bricks, () => pool.startMigration(volume.name, bricks));
  });
}

function needMigrated({ action }: VolumeCommand, task: VolumeTask, bricks: Brick[]): void {
  if (sameBricks(bricks, task.bricks)) return;
  throw invalid(
    `Cannot ${action}. The list of bricks does not match the one being migrated. Valid bricks are: ${listBricks(task.bricks)}.`,
  );
}

function hasMigrated(task: VolumeTask | undefined): task is VolumeTask {
  return task?.kind === "migration" && task.open && task.status === "finished";
}

/** Keeps the bricks. `retain` is the API's `activate`, which is for a migration that has finished. */
export function stopMigration(ctx: Context, target: Volume, choices: BrickChoice[], retain: boolean): Promise<string> {
  return withVolume(ctx, target, "stop removing Gluster Brick", (command) => {
    const { volume, pool, action } = command;
    const { task } = volume;
    if (retain && !hasMigrated(task))
      throw new Fault(409, "Bricks cannot be activated before their migration has finished");
    needStarted(command);
    if (task?.kind !== "migration") throw invalid(`Cannot ${action}. Invalid task type: no bricks are being migrated.`);
    const bricks = chooseBricks(command, choices);
    needMigrated(command, task, bricks);
    if (!task.open && !(task.status === "failed" && ctx.profile.stopsFailedMigrations)) {
      throw conflict(`Cannot ${action}. Remove brick is not started.`);
    }
    return command.change({
      doing: "Keeping the Bricks of",
      failed: 4083,
      work: () => pool.stopMigration(volume.name, bricks),
      record: () => {
        settleTask(ctx, volume.id, "aborted", retain ? "RETAINED" : "STOPPED");
        audit(ctx, 4082, `Stopped removing bricks from Gluster Volume ${volume.name}.`, { volume });
      },
    });
  });
}

/**
 * The API's one request for two very different things: it commits a migration whose step has finished, and in every
 * other case removes the bricks by force. Only a forced removal gives its job's id.
 */
export function removeBricks(
  ctx: Context,
  target: Volume,
  choices: BrickChoice[],
  { replicaCount = 0, force }: { replicaCount?: number; force: boolean },
): Promise<string | undefined> {
  return withVolume(ctx, target, "remove Gluster Brick", async (command) => {
    const { volume, pool } = command;
    refuseDispersed(command);
    const bricks = chooseBricks(command, choices);
    await command.confirmIdentity();
    if (!hasMigrated(volume.task) || (force && ctx.backend.capabilities.guardsData)) {
      return forceRemoval(command, bricks, replicaCount, force);
    }
    needStarted(command);
    needMigrated(command, volume.task, bricks);
    await command.change({
      doing: "Committing the Removal of Bricks of",
      failed: 4085,
      work: () => pool.commitMigration(volume.name, bricks),
      owns: ({ kind }) => kind !== "state",
      record: () => {
        settleTask(ctx, volume.id, "finished", "COMMITTED");
        audit(ctx, 4084, `Migrated bricks ${listBricks(bricks)} removed from Gluster Volume ${volume.name}.`, {
          volume,
        });
      },
    });
    return undefined;
  });
}
