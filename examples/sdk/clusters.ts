// A.3: clusters.
import type { Api, Cluster } from "pulumi-gluster/sdk";
import { named } from "./common";

export async function createCluster(api: Api, name: string, dataCenter = "Default"): Promise<Cluster> {
  return api.clusters.create({ name, dataCenterId: (await named(api.dataCenters, dataCenter)).id });
}

export async function removeCluster(api: Api, name: string): Promise<void> {
  const cluster = await api.clusters.findByName(name);
  if (cluster) await api.clusters.remove(cluster.id);
}
