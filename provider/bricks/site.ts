import type { Api, Brick as LiveBrick, Volume, VolumeHandle } from "../../sdk";
import type { Context } from "../lifecycle/lifecycle";
import type { BrickSettings } from "./declaration";
import { type Brick, type Layout, shapeOf } from "./layout";

export type { LiveBrick };

/** A volume and its bricks, as the console has them. */
export interface Snapshot extends Layout<LiveBrick> {
  volume: Volume;
}

/** What a resource keeps in state so that it can pick up an interrupted change of bricks. */
export interface Ledger {
  /** The bricks that the resource declared and the volume has. */
  bricks: Brick[];
  /** Sets were added, and the rebalance that follows has not finished. */
  rebalanceOwed?: true;
  /** The bricks that joined a set and have not been seen full. */
  filling?: Brick[];
  /** The bricks of a migration that the resource started and has neither committed nor stopped. */
  migrating?: Brick[];
}

/** One resource at work on the bricks of one volume. */
export interface Site extends Context {
  volume: Volume;
  handle: VolumeHandle;
  settings: BrickSettings;
  /** Always current: `note` changes it. */
  ledger: Ledger;
  note(entries: Partial<Ledger>): void;
  /** The stack in whose name a `BrickSet` signs its additions. */
  stackId?: string;
}

export function handleOf(api: Api, volume: Pick<Volume, "clusterId" | "id">): VolumeHandle {
  return api.cluster(volume.clusterId).volume(volume.id);
}

export async function snapshotOf(handle: VolumeHandle): Promise<Snapshot> {
  const [volume, bricks] = await Promise.all([handle.get(), handle.bricks.list()]);
  return { volume, bricks, shape: shapeOf(volume) };
}

/** Undefined only if the console says that the volume is gone. */
export async function findSnapshot(api: Api, clusterId: string, id: string): Promise<Snapshot | undefined> {
  const cluster = api.cluster(clusterId);
  const [volume, bricks] = await Promise.allSettled([cluster.volumes.find(id), cluster.volume(id).bricks.list()]);
  if (volume.status === "rejected") throw volume.reason;
  if (!volume.value) return undefined;
  if (bricks.status === "rejected") throw bricks.reason;
  return { volume: volume.value, bricks: bricks.value, shape: shapeOf(volume.value) };
}

export function openSite(
  context: Context,
  volume: Volume,
  settings: BrickSettings,
  { bricks, rebalanceOwed, filling, migrating }: Ledger,
  remember: (entries: Partial<Ledger>) => void,
): Site {
  const ledger = { bricks, rebalanceOwed, filling, migrating };
  const note = (entries: Partial<Ledger>): void => {
    Object.assign(ledger, entries);
    remember(entries);
  };
  return { ...context, volume, handle: handleOf(context.api, volume), settings, ledger, note };
}
