import { setTimeout as sleep } from "node:timers/promises";
import { type BrickDetails, isBackendError, type TaskCounts } from "../backend";
import { underGlusterLock } from "../commands/gluster-lock";
import { type Context, poolOf } from "../context";
import { Fault } from "../fault";
import type { Brick, Volume, VolumeTask } from "../store/records";
import { unlessBackend } from "../sync/pool";
import { followsTasks, loseTask } from "../sync/tasks";

// The reads that go to Gluster rather than to the store. An engine's take Gluster's lock, and fail in their own ways.

/** At any pace a read keeps the lock for this long, so that reads which are sent together meet. */
const shortestReadMs = 10;

/** Unlike a command's, the detail of a query's fault has no brackets. */
function queryFault(detail: string): Fault {
  return new Fault(400, "Operation Failed", detail);
}

function engineRead<T>(ctx: Context, volume: Volume, paces: number, read: () => Promise<T>): Promise<T> {
  return underGlusterLock(ctx, volume, async () => {
    const result = await read();
    await sleep(Math.max(paces * ctx.imitation.paceMs, shortestReadMs));
    return result;
  });
}

/** For each of `bricks`. A brick that is not running has none, and with an engine fails the whole read. */
export async function readBrickDetails(
  ctx: Context,
  volume: Volume,
  bricks: Brick[],
): Promise<(BrickDetails | undefined)[]> {
  const read = async (): Promise<(BrickDetails | undefined)[]> => {
    const rows = await poolOf(ctx, volume.clusterId).brickDetails(volume.name, { full: true });
    return bricks.map((brick) => rows.find(({ host, path }) => host === brick.host && path === brick.path));
  };
  const faults = ctx.imitation.tasks.brickDetails;
  const asked = volume.started && (faults ? engineRead(ctx, volume, faults.paces * bricks.length, read) : read());
  const details = asked ? await asked.catch(unlessBackend) : undefined;
  if (!faults) return details ?? [];
  if (!details) throw queryFault("Could not fetch advanced volume details");
  if (details.includes(undefined)) throw queryFault(faults.whenDown);
  return details;
}

/** Undefined once Gluster has moved on from the task. */
async function countsOf(ctx: Context, volume: Volume, task: VolumeTask): Promise<TaskCounts[] | undefined> {
  const pool = poolOf(ctx, volume.clusterId);
  const counts = await pool.taskCounts(volume.name).catch((error) => {
    if (!isBackendError(error, "not-found")) throw error;
    return undefined;
  });
  // Counts do not name their task. A client commits on them, so they must not be those of a later migration.
  return counts && task.kind === "migration" && (await pool.volume(volume.name))?.task?.id !== task.id
    ? undefined
    : counts;
}

/** The counts of the volume's task. Undefined where the task is no longer known. */
export async function readTaskCounts(
  ctx: Context,
  volume: Volume,
  task: VolumeTask,
): Promise<TaskCounts[] | undefined> {
  const { engine, losesWatchedTasks } = ctx.imitation.tasks;
  if (!engine) return countsOf(ctx, volume, task);
  const isMigration = task.kind === "migration";
  // A commit parts the volume from its task.
  if (isMigration && task.status === "finished" && !task.open) return undefined;
  const counts = await engineRead(ctx, volume, 0, () => countsOf(ctx, volume, task)).catch(unlessBackend);
  // Gluster refuses to report on a list of bricks that is not exactly the migration's.
  const marked = volume.bricks.filter(({ id }) => task.markedBrickIds?.includes(id));
  if (!counts || (isMigration && marked.length > task.bricks.length)) {
    if (!isMigration) throw queryFault("Failed to get gluster volume rebalance status");
    throw queryFault(
      engine === "3.4" ? "Command execution failed" : "Failed to get status of gluster volume remove bricks",
    );
  }
  const now = ctx.store.volumes.get(volume.id);
  const isRunning = counts.some(({ status }) => status === "running") && now?.task?.id === task.id && now.task.open;
  if (losesWatchedTasks && isRunning && followsTasks(ctx, volume.clusterId)) loseTask(ctx, now);
  return counts;
}
