import { BackendError, type BrickRef, isBackendError } from "../backend";
import type { Context } from "../context";
import { conflict, Fault, invalid } from "../fault";
import { brickActions } from "../imitation/task-words";
import type { Brick, Volume, VolumeTask } from "../store/records";
import { openTask, sameBricks, settleTask, taskStep, taskWords } from "../sync/tasks";
import { absorbVolume } from "../sync/volumes";
import {
  type BrickChoice,
  chooseBricks,
  forceRemoval,
  keepSome,
  listBricks,
  needIds,
  type RemovalRequest,
  refuseDispersed,
} from "./bricks";
import { refusedJob } from "./jobs";
import { setsOf, typeOf } from "./layout";
import { backendFault, unexpected } from "./perform";
import { auditTask } from "./task-events";
import { describeJob, VolumeCommand, withVolume } from "./volume-command";

const actionsOf = (ctx: Context) => brickActions[ctx.imitation.tasks.engine ?? "ours"];

function placeOf({ ctx, volume }: VolumeCommand): string {
  return `the volume ${volume.name} in cluster ${ctx.store.clusters.get(volume.clusterId)?.name}`;
}

/** The task that a stop or a commit goes by. An engine finds it through the volume's jobs, and can miss it. */
function taskOf({ ctx, volume: { task } }: VolumeCommand): VolumeTask | undefined {
  const { jobs } = ctx.store;
  return ctx.imitation.tasks.engine && (!jobs.get(task?.jobId) || jobs.get(task?.refusedJobId)) ? undefined : task;
}

function needStarted({ volume, action }: VolumeCommand): void {
  if (!volume.started) throw conflict(`Cannot ${action}. Gluster Volume ${volume.name} should be started.`);
}

function needIdle(command: VolumeCommand): void {
  const { volume, action } = command;
  if (volume.task?.open) throw conflict(`Cannot ${action}. A task is in progress on ${placeOf(command)}.`);
  needStarted(command);
}

function needEverySet({ volume, action }: VolumeCommand): void {
  if (setsOf(volume).some((set) => set.every(({ status }) => status !== "up"))) {
    throw conflict(`Cannot ${action}. One or more bricks are down.`);
  }
}

/**
 * An earlier request that never learnt its outcome has left a note, which ties its task to its user and correlation
 * id. Only a look at Gluster may settle that note, so this gives the volume as it is after one.
 */
async function afterEarlierStart(command: VolumeCommand): Promise<VolumeCommand> {
  const { ctx, volume, pool, action } = command;
  if (!volume.starting) return command;
  const live = await pool.volume(volume.name).catch((error) => {
    throw isBackendError(error) ? backendFault(action, error) : error;
  });
  if (live?.id === volume.id) absorbVolume(ctx, volume.clusterId, live);
  return new VolumeCommand(ctx, ctx.store.volumes.get(volume.id) ?? volume, pool, action);
}

function noteRefusal({ ctx, volume: { id } }: VolumeCommand, refusedJobId: string): void {
  const task = ctx.store.volumes.get(id)?.task;
  if (task && ctx.imitation.tasks.goesByNewestJob) ctx.store.volumes.patch(id, { task: { ...task, refusedJobId } });
}

/** An engine stores a task's job before it checks the request, so a refusal leaves one too. */
function checked<T>(command: VolumeCommand, kind: VolumeTask["kind"], check: () => T): T {
  const { ctx, volume } = command;
  try {
    return check();
  } catch (error) {
    if (ctx.imitation.tasks.engine) {
      const job = refusedJob(ctx, describeJob(ctx, taskWords[kind].doing, volume));
      ctx.store.transaction(() => noteRefusal(command, ctx.store.jobs.put(job).id));
    }
    throw error;
  }
}

/** Gluster's own refusals of a task beside one that an engine has lost or given up. Our back ends clear a failed one. */
async function needGlusterIdle({ volume: { name }, pool }: VolumeCommand, kind: VolumeTask["kind"]): Promise<void> {
  const task = (await pool.volume(name))?.task;
  if (!task || (task.kind === "rebalance" && task.status !== "running")) return;
  const refusals = {
    migration: {
      migration: `An earlier remove-brick task exists for volume ${name}. Either commit it or stop it before starting a new task.`,
      rebalance: "Rebalance is in progress. Please retry after completion",
    },
    rebalance: {
      migration: `A remove-brick task on volume ${name} is not yet committed. Either commit or stop the remove-brick task.`,
      rebalance: `Rebalance on ${name} is already started`,
    },
  };
  throw new BackendError("busy", refusals[kind][task.kind]);
}

function startTask(
  command: VolumeCommand,
  kind: VolumeTask["kind"],
  bricks: BrickRef[],
  start: () => Promise<string>,
): Promise<string> {
  const { ctx, volume } = command;
  const { volumes } = ctx.store;
  const note = { kind, bricks, at: Date.now(), userId: ctx.user?.id, correlationId: ctx.correlationId };
  // The earlier request may still reach Gluster, so its note stays beside this one's.
  const earlier = volume.starting;
  volumes.patch(volume.id, { starting: { ...note, earlier } });
  return command.change({
    doing: taskWords[kind].doing,
    failed: taskWords[kind].began + 1,
    // `GlusterAsyncCommandBase.startSubStep` runs before Gluster is asked.
    step: (job) => taskStep(ctx, job, kind),
    onFailure: (jobId, error) => {
      if (error.code !== "unknown-outcome") volumes.patch(volume.id, { starting: earlier });
      noteRefusal(command, jobId);
    },
    work: async () => {
      if (ctx.imitation.tasks.engine) await needGlusterIdle(command, kind);
      return start();
    },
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
  return withVolume(ctx, target, "rebalance Gluster Volume", async (queued) => {
    const command = await afterEarlierStart(queued);
    const { volume, pool, action } = command;
    checked(command, "rebalance", () => {
      needIdle(command);
      if (!typeOf(volume).startsWith("distribute"))
        throw invalid(`Cannot ${action}. Gluster Volume is not distributed.`);
      if (volume.bricks.length === 1) throw invalid(`Cannot ${action}. Gluster Volume has a single brick.`);
      needEverySet(command);
    });
    return startTask(command, "rebalance", [], async () => {
      if (options.fixLayout && ctx.imitation.tasks.failsFixLayout) throw new BackendError("refused", unexpected);
      return pool.startRebalance(volume.name, options);
    });
  });
}

export function stopRebalance(ctx: Context, target: Volume): Promise<string> {
  return withVolume(ctx, target, "stop rebalance of Gluster Volume", (command) => {
    const { volume, pool, action } = command;
    needStarted(command);
    const task = taskOf(command);
    if (task?.kind !== "rebalance" || !task.open) {
      throw conflict(`Cannot ${action}. Rebalance is not running on ${placeOf(command)}.`);
    }
    return command.change({
      doing: "Stopping the Rebalance of",
      failed: 4079,
      work: () => pool.stopRebalance(volume.name),
      record: () => {
        settleTask(ctx, volume.id, "aborted", "STOPPED");
        auditTask(ctx, 4078, `Gluster Volume ${volume.name} rebalance stopped.`, { volume });
      },
    });
  });
}

export function startMigration(ctx: Context, target: Volume, choices: BrickChoice[]): Promise<string> {
  return withVolume(ctx, target, actionsOf(ctx).migrate, async (queued) => {
    const command = await afterEarlierStart(queued);
    const bricks = checked(command, "migration", () => {
      needIds(command, choices);
      needIdle(command);
      refuseDispersed(command);
      const chosen = chooseBricks(command, choices);
      keepSome(command, chosen);
      needEverySet(command);
      return chosen.map(({ host, path }) => ({ host, path }));
    });
    return startTask(command, "migration", bricks, () => command.pool.startMigration(command.volume.name, bricks));
  });
}

function needMigrated({ action }: VolumeCommand, task: VolumeTask, bricks: Brick[]): void {
  if (sameBricks(bricks, task.bricks)) return;
  throw invalid(
    `Cannot ${action}. The list of bricks does not match with the bricks used while starting the action. Valid bricks: [${listBricks(task.bricks)}]`,
  );
}

function hasMigrated(task: VolumeTask | undefined): task is VolumeTask {
  return task?.kind === "migration" && task.open && task.status === "finished";
}

/** Keeps the bricks. `retain` is the API's `activate`, which is for a migration that has finished. */
export function stopMigration(ctx: Context, target: Volume, choices: BrickChoice[], retain: boolean): Promise<string> {
  return withVolume(ctx, target, actionsOf(ctx).stop, (command) => {
    const { volume, pool, action } = command;
    const task = taskOf(command);
    if (retain && !hasMigrated(task))
      throw new Fault(409, "Bricks cannot be activated before their migration has finished");
    needStarted(command);
    if (task?.kind !== "migration") throw invalid(`Cannot ${action}. Invalid task type.`);
    const bricks = chooseBricks(command, choices);
    needMigrated(command, task, bricks);
    if (!task.open && !(task.status === "failed" && ctx.profile.stopsFailedMigrations)) {
      throw conflict(`Cannot ${action}. Remove brick not started.`);
    }
    return command.change({
      doing: "Keeping the Bricks of",
      failed: 4083,
      work: () => pool.stopMigration(volume.name, bricks),
      record: () => {
        settleTask(ctx, volume.id, "aborted", retain ? "RETAINED" : "STOPPED");
        auditTask(ctx, 4082, `Stopped removing bricks from Gluster Volume ${volume.name}.`, { volume });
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
  how: RemovalRequest,
): Promise<string | undefined> {
  return withVolume(ctx, target, actionsOf(ctx).remove, async (command) => {
    const { volume, pool } = command;
    refuseDispersed(command);
    const bricks = chooseBricks(command, choices);
    await command.confirmIdentity();
    const task = taskOf(command);
    if (!hasMigrated(task) || (how.force && ctx.backend.capabilities.guardsData)) {
      needIds(command, choices);
      return forceRemoval(command, bricks, how);
    }
    needStarted(command);
    needMigrated(command, task, bricks);
    await command.change({
      doing: "Committing the Removal of Bricks of",
      failed: 4085,
      work: () => pool.commitMigration(volume.name, bricks, { trustCounts: !ctx.extensions }),
      owns: ({ kind }) => kind !== "state",
      record: () => {
        settleTask(ctx, volume.id, "finished", "COMMITTED");
        const text = `Migrated bricks ${listBricks(bricks)} removed from Gluster Volume ${volume.name}.`;
        auditTask(ctx, 4084, text, { volume }, bricks.length);
      },
    });
    return undefined;
  });
}
