import type { Layout } from "../backend";
import type { Context } from "../context";
import { conflict, invalid } from "../fault";
import type { Brick, Volume } from "../store/records";
import { brickKey } from "../store/store";
import { checkBatch } from "./rules";

export const volumeTypes = [
  "distribute",
  "replicate",
  "distributed_replicate",
  "stripe",
  "distributed_stripe",
  "striped_replicate",
  "distributed_striped_replicate",
  "disperse",
  "distributed_disperse",
] as const;
export type VolumeType = (typeof volumeTypes)[number];

export function offeredTypes({ backend, profile, extensions }: Context): VolumeType[] {
  const stripes = backend.capabilities.stripe && profile.stripes;
  return volumeTypes.filter((type) => (type.includes("stripe") ? stripes : extensions || !type.includes("disperse")));
}

export function setSize({ replicaCount, stripeCount, disperseCount }: Layout): number {
  return disperseCount || (replicaCount || 1) * (stripeCount || 1);
}

/** Each run of bricks that hold copies or fragments of the same files. */
export function setsOf(volume: Volume): Brick[][] {
  const size = volume.disperseCount || volume.replicaCount || 1;
  return Array.from({ length: volume.bricks.length / size }, (_, set) =>
    volume.bricks.slice(set * size, (set + 1) * size),
  );
}

export function typeOf(volume: Volume): VolumeType {
  const { replicaCount, stripeCount, disperseCount } = volume;
  const striped = replicaCount ? "striped_replicate" : "stripe";
  const plain = disperseCount ? "disperse" : stripeCount ? striped : replicaCount ? "replicate" : undefined;
  if (!plain) return "distribute";
  return volume.bricks.length > setSize(volume) ? `distributed_${plain}` : plain;
}

/** The counts that a new volume of this type uses. Those that it has no use for are dropped. */
export function layoutFor(ctx: Context, type: VolumeType, counts: Partial<Layout>, bricks: number): Layout {
  const refusal = "Cannot create Gluster Volume.";
  if (!offeredTypes(ctx).includes(type)) throw invalid(`${refusal} Creation of ${type} volumes is not supported.`);
  const count = (word: string, label: string, value: number | undefined): number => {
    if (!type.includes(word)) return 0;
    if (!value || value < 0) throw invalid(`${refusal} ${label} Count is required for a ${type} volume.`);
    return value;
  };
  const layout = {
    replicaCount: count("replicate", "Replica", counts.replicaCount),
    stripeCount: count("stripe", "Stripe", counts.stripeCount),
    disperseCount: count("disperse", "Disperse", counts.disperseCount),
    redundancyCount: count("disperse", "Redundancy", counts.redundancyCount),
    arbiterCount: counts.arbiterCount ?? 0,
  };
  if (layout.replicaCount === 1) throw conflict(`${refusal} Replica count must be >= 2 for a REPLICATE volume.`);
  if (layout.stripeCount && layout.stripeCount < 4)
    throw invalid(`${refusal} Stripe count must be >= 4 for a STRIPE volume.`);

  const size = setSize(layout);
  const sets = bricks / size;
  const one = type === "replicate" || type === "stripe" || type === "disperse";
  const several = type === "distributed_stripe" || type === "distributed_striped_replicate";
  if (!Number.isInteger(sets) || (one && sets > 1) || (several && sets < 2)) {
    const rule = one ? "equal to" : several ? "a non-trivial multiple of" : "a multiple of";
    throw invalid(`${refusal} Number of bricks must be ${rule} ${size} for a ${type.toUpperCase()} volume.`);
  }
  return layout;
}

export interface NewBrick {
  hostId: string;
  path: string;
}

export interface PlacedBrick {
  host: string;
  hostUuid: string;
  path: string;
}

/** Finds the bricks' hosts. The paths lose their last slash, as they do in Gluster. */
export function place(ctx: Context, clusterId: string, bricks: NewBrick[], action: string): PlacedBrick[] {
  if (bricks.length === 0) throw invalid(`Cannot ${action}. Bricks are required.`);
  checkBatch("bricks", bricks);
  return bricks.map(({ hostId, path }) => {
    const host = ctx.store.hosts.get(hostId);
    if (host?.clusterId !== clusterId) throw invalid(`Cannot ${action}. Invalid server id in brick(s): ${hostId}.`);
    if (path.length > 4096) throw invalid(`Cannot ${action}. A brick directory may have 4096 characters at most.`);
    return { host: host.address, hostUuid: host.uuid, path: path.replace(/(?<=[^/])\/+$/, "") };
  });
}

export function checkUnused(ctx: Context, bricks: PlacedBrick[], action: string): void {
  const seen = new Set<string>();
  for (const brick of bricks) {
    const key = brickKey(brick);
    const name = `${brick.host}:${brick.path}`;
    const [owner] = ctx.store.volumes.by("brick", key);
    if (seen.has(key)) throw conflict(`Cannot ${action}. Duplicate entries found for brick ${name}.`);
    if (owner) throw conflict(`Cannot ${action}. Brick ${name} is already used by the volume ${owner.name}.`);
    seen.add(key);
  }
}

/** Later engines keep copies apart in a cluster that also runs virtual machines, with or without `force`. */
export function checkSpread(
  ctx: Context,
  clusterId: string,
  bricks: PlacedBrick[],
  replicas: number,
  action: string,
): void {
  if (!ctx.profile.laterVolumeChecks || !ctx.store.clusters.get(clusterId)?.virtService || replicas < 2) return;
  const places = bricks.map(({ hostUuid }, index) => `${Math.floor(index / replicas)} ${hostUuid}`);
  if (new Set(places).size < places.length) {
    throw conflict(`Cannot ${action}. Multiple bricks of a replica set are present on the same server.`);
  }
}
