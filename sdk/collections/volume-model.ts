import type { Client } from "../http/client";
import type { Element } from "../xml/element";
import type { Kind } from "./listing";

export type VolumeType =
  | "distribute"
  | "replicate"
  | "distributed_replicate"
  | "stripe"
  | "distributed_stripe"
  | "striped_replicate"
  | "distributed_striped_replicate"
  | "disperse"
  | "distributed_disperse";

export type Transport = "tcp" | "rdma";

export interface VolumeCounts {
  /** Copies of each file, the arbiter included. */
  replicaCount?: number;
  stripeCount?: number;
  /** 1 makes the last brick of each set of three an arbiter. */
  arbiterCount?: number;
  /** Bricks in a dispersed set, of which `redundancyCount` may be lost. */
  disperseCount?: number;
  redundancyCount?: number;
}

/** A count that does not apply to the volume's type is 0. */
export interface Volume extends Required<VolumeCounts> {
  id: string;
  name: string;
  clusterId: string;
  type: VolumeType;
  status: "up" | "down" | "unknown";
  transports: Transport[];
  options: Record<string, string>;
  /** Options that are set, but whose values the console hides from this user. They are not in `options`. */
  hiddenOptions: string[];
}

export const volumeKind: Kind<Volume> = {
  noun: "volume",
  item: "gluster_volume",
  roots: ["gluster_volumes"],
  searchFields: ["name", "type", "transport_type", "replica_count", "stripe_count", "status", "cluster.*"],
  read: (volume) => ({
    id: volume.id,
    name: volume.text("name"),
    clusterId: volume.ref("cluster") ?? "",
    type: volume.word("volume_type") as VolumeType,
    status: volume.status() as Volume["status"],
    replicaCount: volume.number("replica_count") ?? 0,
    stripeCount: volume.number("stripe_count") ?? 0,
    arbiterCount: volume.number("arbiter_count") ?? 0,
    disperseCount: volume.number("disperse_count") ?? 0,
    redundancyCount: volume.number("redundancy_count") ?? 0,
    transports: volume
      .all("transport_types", "transport_type")
      .map(({ content }) => content.trim().toLowerCase() as Transport),
    ...readOptions(volume),
  }),
};

function readOptions(volume: Element): Pick<Volume, "options" | "hiddenOptions"> {
  const hiddenOptions = volume
    .all("options", "option")
    .flatMap((each) => (each.flag("hidden") ? each.text("name") : []));
  const options = volume.options();
  for (const name of hiddenOptions) delete options[name];
  return { options, hiddenOptions };
}

export async function readVolume(client: Client, volumePath: string): Promise<Volume> {
  return volumeKind.read(await client.read(`read ${volumeAt(volumePath)}`, { path: volumePath }, volumeKind.item));
}

/** Names a volume in an error, where only its path is at hand. */
export function volumeAt(volumePath: string): string {
  return `volume ${volumePath.slice(volumePath.lastIndexOf("/") + 1)}`;
}

/** The type that follows from the counts and the number of bricks. */
export function volumeType(counts: VolumeCounts, brickCount: number): VolumeType {
  const replicas = counts.replicaCount || 1;
  const stripes = counts.stripeCount || 1;
  const several = brickCount > (counts.disperseCount || replicas * stripes);
  if (counts.disperseCount) return several ? "distributed_disperse" : "disperse";
  if (replicas > 1 && stripes > 1) return several ? "distributed_striped_replicate" : "striped_replicate";
  if (replicas > 1) return several ? "distributed_replicate" : "replicate";
  if (stripes > 1) return several ? "distributed_stripe" : "stripe";
  return "distribute";
}
