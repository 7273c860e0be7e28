import { BackendError, isBackendError, type Volume as LiveVolume, type Pool } from "../backend";
import { type Context, servingPool } from "../context";
import { Fault, failure, locked, messageOf } from "../fault";
import { lockOn } from "../locks";
import type { Volume } from "../store/records";
import { brickKey } from "../store/store";
import { absorbVolume, type Change } from "../sync/volumes";
import { underGlusterLock } from "./gluster-lock";
import type { PlacedBrick } from "./layout";
import { type Command, perform } from "./perform";

export function unknownVolume(ctx: Context, action: string): Fault {
  const status = ctx.profile.unknownVolumeStatus;
  return status === 404 ? new Fault(404) : failure(status, `Cannot ${action}. Gluster Volume is not valid.`);
}

export function volumeLocks(clusterId: string, name: string, bricks: PlacedBrick[] = []): string[] {
  return [lockOn.volume(clusterId, name), ...bricks.map((brick) => lockOn.brick(brickKey(brick)))];
}

/** Reads a volume that has just been changed: only Gluster knows what it made of the request. */
export async function readBack(pool: Pool, name: string): Promise<LiveVolume> {
  try {
    const live = await pool.volume(name);
    if (!live) throw new Error("Gluster does not list it");
    return live;
  } catch (error) {
    throw new BackendError("unknown-outcome", `Volume ${name} could not be read afterwards: ${messageOf(error)}`);
  }
}

export interface VolumeChange<T> extends Pick<Command, "failed" | "step" | "onFailure"> {
  /** As in "Starting" Gluster Volume data in Cluster prod. */
  doing: string;
  /** The whole description of the job, where it does not take that form. */
  job?: string;
  work(): Promise<T>;
  /** Which of the differences found afterwards are this command's. The rest came from Gluster's command line. */
  owns?(change: Change): boolean;
  /** Runs before the volume as read back is taken in. */
  record(result: T, jobId: string, live: LiveVolume): void;
}

/** A volume under its lock, with a pool that can serve it. */
export class VolumeCommand {
  constructor(
    readonly ctx: Context,
    readonly volume: Volume,
    readonly pool: Pool,
    readonly action: string,
  ) {}

  describe(doing: string, failed: number): Command {
    return {
      action: this.action,
      job: describeJob(this.ctx, doing, this.volume),
      about: { volume: this.volume },
      failed,
    };
  }

  /** Gives the job's id. */
  change<T>({ doing, job, failed, step, onFailure, work, owns, record }: VolumeChange<T>): Promise<string> {
    const { ctx, volume, pool } = this;
    return perform(
      ctx,
      { ...this.describe(doing, failed), ...(job && { job }), step, onFailure },
      async () => ({ result: await underGlusterLock(ctx, volume, work), live: await readBack(pool, volume.name) }),
      ({ result, live }, jobId) => {
        record(result, jobId, live);
        absorbVolume(ctx, volume.clusterId, live, owns);
      },
    );
  }

  /** Gluster knows volumes by name. Before anything is destroyed, this makes sure that the name still means this one. */
  async confirmIdentity(): Promise<void> {
    if ((await this.pool.volume(this.volume.name))?.id !== this.volume.id) throw locked(this.action);
  }
}

export function describeJob(ctx: Context, doing: string, volume: { name: string; clusterId: string }): string {
  return `${doing} Gluster Volume ${volume.name} in Cluster ${ctx.store.clusters.get(volume.clusterId)?.name}`;
}

/** Waits for the volume's turn, and hands it over as it is by then. Commands on different volumes run side by side. */
export function withVolume<T>(
  ctx: Context,
  { id, clusterId, name }: Volume,
  action: string,
  work: (command: VolumeCommand) => Promise<T>,
  newBricks: PlacedBrick[] = [],
): Promise<T> {
  return ctx.locks.hold(volumeLocks(clusterId, name, newBricks), async () => {
    const volume = ctx.store.volumes.get(id);
    if (!volume) throw unknownVolume(ctx, action);
    const pool = servingPool(ctx, clusterId, action);
    try {
      return await work(new VolumeCommand(ctx, volume, pool, action));
    } catch (error) {
      // Gluster may have refused because our record is behind, and the client will look at it next.
      if (error instanceof Fault && isBackendError(error.cause) && error.cause.code !== "unreachable") {
        const live = await pool.volume(name).catch(() => undefined);
        if (live) absorbVolume(ctx, clusterId, live);
      }
      throw error;
    }
  });
}
