import { setImmediate as otherRequests } from "node:timers/promises";
import { BackendError, type Layout, type Transport } from "../backend";
import { type Context, servingPool } from "../context";
import { conflict, found, invalid } from "../fault";
import { lagOf } from "../imitation/lags";
import { compareLevels } from "../profiles";
import type { Cluster, Volume } from "../store/records";
import { absorbVolume, forgetVolume } from "../sync/volumes";
import { audit } from "./audit";
import { checkSpread, checkUnused, layoutFor, type NewBrick, place, type VolumeType } from "./layout";
import { type Option, setOptions } from "./options";
import { perform } from "./perform";
import { checkBatch } from "./rules";
import { describeJob, readBack, volumeLocks, withVolume } from "./volume-command";

export interface NewVolume extends Partial<Layout> {
  name: string;
  type: VolumeType;
  bricks: NewBrick[];
  transports: Transport[];
  options: Option[];
  force: boolean;
}

export function checkForce(cluster: Cluster | undefined, force: boolean, action: string): void {
  if (force && cluster && compareLevels(cluster.level, "3.4") < 0) {
    throw invalid(`Cannot ${action}. 'Force' option is not supported in compatibility version ${cluster.level}.`);
  }
}

/** As in the original, a bad option fails the request and leaves the volume in place. */
export async function createVolume(ctx: Context, cluster: Cluster, spec: NewVolume): Promise<Volume> {
  const action = "create Gluster Volume";
  const { name, transports, force } = spec;
  const about = { volume: { name, clusterId: cluster.id } };
  if (name.length > 1000) throw invalid("Volume name size must be between 1 and 1000");
  checkBatch("options", spec.options);
  servingPool(ctx, cluster.id, action);
  if (!cluster.glusterService) throw conflict(`Cannot ${action}. Cluster ${cluster.name} does not support Gluster.`);
  checkForce(cluster, force, action);
  const bricks = place(ctx, cluster.id, spec.bricks, action);
  const layout = layoutFor(ctx, spec.type, spec, bricks.length);

  let id: string | undefined;
  await ctx.locks.hold(volumeLocks(cluster.id, name, bricks), () => {
    const pool = servingPool(ctx, cluster.id, action);
    if (
      ctx.store.volumes.by("name", name.toLowerCase()).some((one) => one.name === name && one.clusterId === cluster.id)
    ) {
      throw conflict(`Cannot ${action}. Volume name ${name} already exists in the cluster.`);
    }
    checkUnused(ctx, bricks, action);
    checkSpread(ctx, cluster.id, bricks, layout.replicaCount, action);
    return perform(
      ctx,
      { action, job: describeJob(ctx, "Creating", about.volume), about, failed: 4001 },
      async () => {
        await pool.createVolume({ name, bricks, transports, force, ...layout });
        return readBack(pool, name);
      },
      (live) => {
        id = live.id;
        if (ctx.imitation.access.listsOptionsLate) ctx.lags.begin(lagOf.options(id));
        absorbVolume(ctx, cluster.id, live, () => true);
        audit(ctx, 4000, `Gluster Volume ${name} created.`, about);
      },
    );
  });
  const volume = found(ctx.store.volumes.get(id));
  const batches = ctx.extensions && spec.options.length > 0 ? [spec.options] : spec.options.map((option) => [option]);
  for (const batch of batches) {
    await setOptions(ctx, volume, batch);
    await otherRequests();
  }
  return found(ctx.store.volumes.get(id));
}

export function startVolume(ctx: Context, target: Volume, force: boolean): Promise<string> {
  return withVolume(ctx, target, "start Gluster Volume", (command) => {
    const { volume, pool, action } = command;
    if (volume.started) throw conflict(`Cannot ${action}. Gluster Volume ${volume.name} already started.`);
    return command.change({
      doing: "Starting",
      failed: 4005,
      work: () => pool.startVolume(volume.name, { force }),
      owns: ({ kind }) => kind === "state",
      record: () => audit(ctx, 4004, `Gluster Volume ${volume.name} started.`, { volume }),
    });
  });
}

export function stopVolume(ctx: Context, target: Volume, force: boolean): Promise<string> {
  return withVolume(ctx, target, "stop Gluster Volume", (command) => {
    const { volume, pool, action } = command;
    const running = volume.task?.status === "started" ? volume.task.kind : undefined;
    if (!volume.started) throw conflict(`Cannot ${action}. Gluster Volume ${volume.name} already stopped.`);
    if (running === "rebalance") throw conflict(`Cannot ${action}. Rebalance is running on the volume ${volume.name}.`);
    if (running && ctx.profile.laterVolumeChecks) {
      throw conflict(`Cannot ${action}. Remove brick operation is running on the volume ${volume.name}.`);
    }
    return command.change({
      doing: "Stopping",
      failed: 4007,
      work: async () => {
        // Gluster refuses too, which shows only when the engine has lost the task.
        const live = ctx.imitation.tasks.engine === "4.5" && !force ? await pool.volume(volume.name) : undefined;
        if (live?.task?.status === "running") {
          const why = `rebalance session is in progress for the volume '${volume.name}'`;
          throw new BackendError("busy", `Pre Validation failed on ${live.bricks[0]?.host}. ${why}`);
        }
        await pool.stopVolume(volume.name, { force });
      },
      owns: ({ kind }) => kind === "state",
      record: () => audit(ctx, 4006, `Gluster Volume ${volume.name} stopped.`, { volume }),
    });
  });
}

export function deleteVolume(ctx: Context, target: Volume): Promise<string> {
  return withVolume(ctx, target, "remove Gluster Volume", async (command) => {
    const { volume, pool, action } = command;
    if (volume.started) throw conflict(`Cannot ${action}. Gluster Volume ${volume.name} is up. Stop it first.`);
    await command.confirmIdentity();
    return perform(
      ctx,
      command.describe("Deleting", 4011),
      () => pool.deleteVolume(volume.name),
      () => {
        forgetVolume(ctx, volume);
        audit(ctx, 4010, `Gluster Volume ${volume.name} deleted.`, { volume });
      },
    );
  });
}
