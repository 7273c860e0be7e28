import { chunks, type Shape, setSize, shapeOf } from "../../provider/bricks/layout";
import {
  type Api,
  type Brick,
  type Capacity,
  type Cluster,
  type Host,
  hasCode,
  type Volume,
  type VolumeTask,
} from "../../sdk";
import { mapBounded } from "../concurrency";

export interface BrickStatus extends Brick {
  capacity: Capacity | undefined;
}

export interface VolumeStatus {
  volume: Volume;
  shape: Shape;
  sets: BrickStatus[][];
  tasks: VolumeTask[];
}

export interface Pool {
  cluster: Cluster;
  hosts: Host[];
  volumes: VolumeStatus[];
}

/** Undefined for a volume that was deleted meanwhile. */
async function readVolume(api: Api, volume: Volume, busyNames: Set<string>): Promise<VolumeStatus | undefined> {
  const handle = api.cluster(volume.clusterId).volume(volume.id);
  const measure = async (brick: Brick): Promise<BrickStatus> => ({
    ...brick,
    capacity: volume.status === "up" && brick.status === "up" ? await handle.bricks.capacity(brick.id) : undefined,
  });
  try {
    const bricks = await Promise.all((await handle.bricks.list()).map(measure));
    const shape = shapeOf(volume);
    const tasks = busyNames.has(volume.name) ? await handle.tasks() : [];
    return { volume, shape, sets: chunks(bricks, setSize(shape)), tasks };
  } catch (error) {
    if (hasCode(error, "not-found")) return undefined;
    throw error;
  }
}

export async function readPools(api: Api, clusters: readonly Cluster[]): Promise<Pool[]> {
  const [hosts, jobs] = await Promise.all([api.hosts.list(), api.jobs.list()]);
  // Asking a volume for its tasks lists every job, so only those that an open job mentions are asked.
  const busyNames = new Set(
    jobs.filter(({ status }) => status === "started").flatMap((job) => job.description.split(" ")),
  );
  return Promise.all(
    clusters.map(async (cluster) => {
      const listed = await api.cluster(cluster.id).volumes.list();
      const volumes = await mapBounded(listed, (volume) => readVolume(api, volume, busyNames));
      return {
        cluster,
        hosts: hosts.filter(({ clusterId }) => clusterId === cluster.id),
        volumes: volumes.flatMap((each) => each ?? []),
      };
    }),
  );
}
