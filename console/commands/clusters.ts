import { randomUUID } from "node:crypto";
import { type Context, hostsOf } from "../context";
import { conflict, invalid } from "../fault";
import { compareLevels } from "../profiles";
import type { Cluster, DataCenter } from "../store/records";
import { managementAttachment, managementNetworkName } from "../store/seed";
import { recorded } from "./audit";
import { checkLevel } from "./data-centers";
import { revokeAllOn } from "./permissions";
import { checkName, checkTexts, given, nameTaken } from "./rules";

export type ClusterFields = Partial<Omit<Cluster, "id" | "networks">>;

function check(ctx: Context, cluster: Cluster, action: string): void {
  checkName("Cluster", cluster.name);
  checkTexts(cluster);
  if (nameTaken(ctx.store.clusters.all(), cluster)) throw conflict(`Cannot ${action}. Cluster name is already in use.`);
  if (!cluster.glusterService && !cluster.virtService) {
    throw invalid(`Cannot ${action}. At least one service (Gluster or Virt) must be enabled.`);
  }
  if (cluster.glusterService && cluster.level === "3.0") {
    throw invalid(`Cannot ${action}. Gluster service is not supported in compatibility version 3.0.`);
  }
}

export function addCluster(ctx: Context, dataCenter: DataCenter, fields: ClusterFields): Cluster {
  const { store, profile } = ctx;
  const action = "add Cluster";
  const virt = profile.newClusters === "virt";
  const management = store.networks
    .all()
    .filter(({ dataCenterId, name }) => dataCenterId === dataCenter.id && name === managementNetworkName);
  const cluster: Cluster = {
    name: "",
    description: "",
    comment: "",
    // A data folder made under another profile may have a level that this one does not offer.
    level: profile.levels.includes(dataCenter.level) ? dataCenter.level : profile.seed.level,
    virtService: virt,
    glusterService: !virt,
    ...given(fields),
    id: randomUUID(),
    dataCenterId: dataCenter.id,
    networks: management.map(({ id }) => managementAttachment(id)),
  };
  check(ctx, cluster, "create Cluster");
  if (cluster.virtService && profile.virtNeedsCpu && !cluster.cpuType) {
    throw invalid(`Cannot ${action}. CPU type must be specified`);
  }
  checkLevel(ctx, cluster.level, action);
  if (virt && profile.levels.includes(dataCenter.level) && compareLevels(cluster.level, dataCenter.level) < 0) {
    throw invalid(`Cannot ${action}. Its compatibility version is lower than the Data Center's (${dataCenter.level}).`);
  }
  return recorded(ctx, 809, `Cluster ${cluster.name} was added.`, { clusterId: cluster.id }, () =>
    store.clusters.put(cluster),
  );
}

export function updateCluster(ctx: Context, old: Cluster, fields: ClusterFields): Cluster {
  const action = "edit Cluster";
  const cluster = { ...old, ...given(fields) };
  check(ctx, cluster, action);
  if (cluster.level !== old.level) checkLevel(ctx, cluster.level, action);
  if (compareLevels(cluster.level, old.level) < 0)
    throw invalid(`Cannot ${action}. Cannot decrease compatibility version.`);
  if (cluster.dataCenterId !== old.dataCenterId) {
    throw conflict(`Cannot ${action}. The Data Center association of a Cluster cannot be changed.`);
  }
  if (!cluster.glusterService && ctx.store.volumes.by("cluster", old.id).length > 0) {
    throw conflict(`Cannot ${action}. Gluster service cannot be disabled on a Cluster that contains volumes.`);
  }
  return recorded(ctx, 811, `Cluster ${cluster.name} was updated.`, { clusterId: old.id }, () =>
    ctx.store.clusters.put(cluster),
  );
}

export function removeCluster(ctx: Context, { id, name, dataCenterId }: Cluster): void {
  if (ctx.profile.keepsDefaultCluster && id === ctx.store.settings.get("defaultCluster")) {
    throw conflict("Cannot remove default Host Cluster.");
  }
  if (hostsOf(ctx, id).length > 0) throw conflict("Cannot remove Cluster. Host Cluster contains one or more Hosts.");
  recorded(ctx, 813, `Cluster ${name} was removed.`, { clusterId: id, dataCenterId, names: { cluster: name } }, () => {
    revokeAllOn(ctx, id);
    ctx.store.clusters.delete(id);
  });
}
