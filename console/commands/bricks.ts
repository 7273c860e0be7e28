import type { BrickRef, Growth, Replacement } from "../backend";
import type { Context } from "../context";
import { conflict, invalid } from "../fault";
import type { Brick, Volume } from "../store/records";
import { audit } from "./audit";
import { checkSpread, checkUnused, type NewBrick, place } from "./layout";
import { auditTask } from "./task-events";
import { type VolumeCommand, withVolume } from "./volume-command";
import { checkForce } from "./volumes";

export interface BrickChoice {
  id?: string;
  name?: string;
}

export function listBricks(bricks: BrickRef[]): string {
  return bricks.map(({ host, path }) => `${host}:${path}`).join(", ");
}

/** The name that clients see and send back. */
export function brickName({ store, profile }: Context, clusterId: string, brick: Brick): string {
  const storage =
    profile.glusterNetwork && store.clusters.get(clusterId)?.networks.find(({ usages }) => usages.includes("gluster"));
  const network = storage && store.networks.get(storage.id);
  const nic = network
    ? store.hosts.by("uuid", brick.hostUuid)[0]?.nics.find((one) => one.network === network.name)
    : undefined;
  return `${nic?.ip?.address ?? brick.host}:${brick.path}`;
}

export function chooseBricks({ ctx, volume, action }: VolumeCommand, choices: BrickChoice[]): Brick[] {
  if (choices.length === 0) throw invalid(`Cannot ${action}. Bricks are required.`);
  const chosen = choices.map(({ id, name }) => {
    const brick = volume.bricks.find((one) => (id ? one.id === id : brickName(ctx, volume.clusterId, one) === name));
    if (!brick)
      throw invalid(`Cannot ${action}. Invalid gluster brick ${id ?? name}: it is not in volume ${volume.name}.`);
    return brick;
  });
  return [...new Set(chosen)];
}

export function needIds({ ctx }: VolumeCommand, choices: BrickChoice[]): void {
  const index = ctx.imitation.tasks.needsBrickIds ? choices.findIndex(({ id }) => !id) : -1;
  if (index >= 0) throw invalid(`Brick ID is required., Attribute: bricks[${index}].id`);
}

export function keepSome({ volume, action }: VolumeCommand, leaving: Brick[]): void {
  if (leaving.length === volume.bricks.length)
    throw conflict(`Cannot ${action}. Cannot remove all the bricks from a Volume.`);
}

export function refuseDispersed({ ctx, volume, action }: VolumeCommand): void {
  if (volume.disperseCount && !ctx.extensions)
    throw invalid(`Cannot ${action}. It is not supported on a disperse volume.`);
}

function checkCounts({ ctx, volume, action }: VolumeCommand, growth: Growth): void {
  if (!ctx.profile.laterVolumeChecks) return;
  for (const [what, has, wanted = 0] of [
    ["Replica", volume.replicaCount, growth.replicaCount],
    ["Stripe", volume.stripeCount, growth.stripeCount],
  ] as const) {
    if (has && wanted < has) throw conflict(`Cannot ${action}. ${what} count cannot be reduced when adding bricks.`);
    if (has && wanted > has + 1)
      throw conflict(`Cannot ${action}. ${what} count cannot be increased by more than one.`);
  }
  if (volume.arbiterCount && (growth.replicaCount ?? 0) > volume.replicaCount) {
    throw invalid(`Cannot ${action}. The replica count of an arbiter volume cannot be increased.`);
  }
}

/** Gives the new bricks. No data moves until a rebalance. */
export function addBricks(ctx: Context, target: Volume, wanted: NewBrick[], growth: Growth): Promise<Brick[]> {
  const action = "add Gluster Brick";
  const bricks = place(ctx, target.clusterId, wanted, action);
  const add = async (command: VolumeCommand): Promise<Brick[]> => {
    const { volume, pool } = command;
    refuseDispersed(command);
    checkForce(ctx.store.clusters.get(volume.clusterId), growth.force ?? false, action);
    checkCounts(command, growth);
    checkUnused(ctx, bricks, action);
    if (growth.replicaCount === volume.replicaCount)
      checkSpread(ctx, volume.clusterId, bricks, volume.replicaCount, action);
    await command.change({
      doing: "Adding Bricks to",
      failed: 4020,
      work: () => pool.addBricks(volume.name, bricks, growth),
      owns: ({ kind }) => kind !== "state",
      record: () => {
        for (const brick of bricks) {
          const text = `Brick ${listBricks([brick])} added to Gluster Volume ${volume.name}.`;
          auditTask(ctx, 4076, text, { volume }, `[${brick.path}] on host [${brick.host}]`);
        }
        const text = `${bricks.length} brick(s) added to Gluster Volume ${volume.name}.`;
        auditTask(ctx, 4019, text, { volume }, bricks.length);
      },
    });
    return (
      ctx.store.volumes.get(volume.id)?.bricks.filter(({ id }) => !volume.bricks.some((old) => old.id === id)) ?? []
    );
  };
  return withVolume(ctx, target, action, add, bricks);
}

export interface RemovalRequest {
  replicaCount?: number;
  force: boolean;
  assumeHealed?: boolean;
}

/**
 * Moves no data. Unless `force` is given, the back end refuses to drop an only copy of real files. Wherever extensions
 * are served, it also checks a lowering of the replica count.
 */
export function forceRemoval(
  command: VolumeCommand,
  bricks: Brick[],
  { replicaCount = 0, force, assumeHealed }: RemovalRequest,
): Promise<string> {
  const { ctx, volume, pool, action } = command;
  keepSome(command, bricks);
  if (replicaCount && replicaCount < volume.replicaCount - 1) {
    throw conflict(`Cannot ${action}. Replica count cannot be reduced by more than one.`);
  }
  if (replicaCount > (volume.replicaCount || 1)) {
    throw conflict(`Cannot ${action}. Replica count cannot be increased when removing bricks.`);
  }
  const lowered = replicaCount < volume.replicaCount ? replicaCount : 0;
  const isGuarded = ctx.backend.capabilities.guardsData || (ctx.extensions && lowered > 0);
  const removal = { replicaCount: lowered, acceptDataLoss: force || !isGuarded, assumeHealed };
  return command.change({
    // Clients find migrations by the words "Removing Bricks from", which an engine also uses for this.
    doing: "Forcing Bricks out of",
    job: ctx.imitation.tasks.engine && `Removing Bricks from Gluster Volume ${volume.name}`,
    failed: 4015,
    work: () => pool.removeBricks(volume.name, bricks, removal),
    owns: ({ kind }) => kind !== "state",
    record: () =>
      auditTask(ctx, 4014, `Bricks ${listBricks(bricks)} removed from Gluster Volume ${volume.name}.`, { volume }),
  });
}

export function replaceBrick(
  ctx: Context,
  target: Volume,
  id: string,
  wanted: NewBrick,
  how: Replacement,
): Promise<string> {
  const action = "replace Gluster Brick";
  const fresh = place(ctx, target.clusterId, [wanted], action);
  const replace = async (command: VolumeCommand): Promise<string> => {
    const { volume, pool } = command;
    const old = chooseBricks(command, [{ id }]);
    checkUnused(ctx, fresh, action);
    await command.confirmIdentity();
    const text = `Brick ${listBricks(old)} replaced with ${listBricks(fresh)} in Gluster Volume ${volume.name}.`;
    return command.change({
      doing: "Replacing a Brick of",
      failed: 4016,
      work: () => pool.replaceBrick(volume.name, old[0] as BrickRef, fresh[0] as BrickRef, how),
      owns: ({ kind }) => kind === "bricks",
      record: () => audit(ctx, 4017, text, { volume }),
    });
  };
  return withVolume(ctx, target, action, replace, fresh);
}
