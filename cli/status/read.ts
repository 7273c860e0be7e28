import { chunks, type Shape, setSize, shapeOf } from "../../provider/bricks/layout";
import { type ProbedBrick, probeBricks } from "../../provider/bricks/probe";
import { openTasks } from "../../provider/bricks/tasks";
import { type Api, type Cluster, type Host, hasCode, type Volume, type VolumeTask } from "../../sdk";
import { mapBounded } from "../concurrency";

export type BrickStatus = ProbedBrick;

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
  try {
    const listed = await handle.bricks.list();
    const bricks =
      volume.status === "up"
        ? await probeBricks(api, volume, listed)
        : listed.map((brick) => ({ ...brick, capacity: undefined }));
    const shape = shapeOf(volume);
    const tasks = busyNames.has(volume.name) ? await openTasks(api, handle) : [];
    return { volume, shape, sets: chunks(bricks, setSize(shape)), tasks };
  } catch (error) {
    if (hasCode(error, "not-found")) return undefined;
    throw error;
  }
}

export async function readPools(api: Api, clusters: readonly Cluster[]): Promise<Pool[]> {
  // Asking a volume for its tasks lists every job, so only those that an open job mentions are asked.
  const [hosts, busyNames] = await Promise.all([api.hosts.list(), api.jobs.volumesInTask()]);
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
