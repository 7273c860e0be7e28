// A.4: volumes.
import type { Api, BrickSpec, Task, Volume, VolumeHandle } from "pulumi-gluster/sdk";
import { named } from "./common";

export async function volumeNamed(api: Api, clusterName: string, name: string): Promise<VolumeHandle> {
  const cluster = api.cluster((await named(api.clusters, clusterName)).id);
  return cluster.volume((await named(cluster.volumes, name)).id);
}

/** Makes a distributed volume with a brick for each path on one host. */
export async function createVolume(api: Api, name: string, hostName: string, paths: string[]): Promise<Volume> {
  const host = await named(api.hosts, hostName);
  const bricks: BrickSpec[] = paths.map((path) => ({ hostId: host.id, path }));
  return api.cluster(host.clusterId).volumes.create({ name, bricks });
}

export async function startVolume(api: Api, cluster: string, name: string): Promise<void> {
  await (await volumeNamed(api, cluster, name)).start();
}

export async function stopVolume(api: Api, cluster: string, name: string): Promise<void> {
  await (await volumeNamed(api, cluster, name)).stop();
}

export async function deleteVolume(api: Api, cluster: string, name: string): Promise<void> {
  const { clusterId, id } = await (await volumeNamed(api, cluster, name)).get();
  await api.cluster(clusterId).volumes.remove(id);
}

/** Rebalances to the end, reporting how many files have moved. */
export async function rebalance(
  api: Api,
  cluster: string,
  name: string,
  report: (moved: number) => void,
): Promise<Task> {
  const jobId = await (await volumeNamed(api, cluster, name)).rebalance();
  return api.jobs.waitForTask(jobId, {
    onProgress: ({ hosts = [] }) => report(hosts.reduce((sum, host) => sum + host.moved, 0)),
  });
}

export async function stopRebalance(api: Api, cluster: string, name: string): Promise<void> {
  await (await volumeNamed(api, cluster, name)).stopRebalance();
}
