import { addCluster, type ClusterFields, removeCluster, updateCluster } from "../commands/clusters";
import { oneOf } from "../commands/rules";
import { servingPool } from "../context";
import type { ApiRequest } from "../http/request";
import { compareLevels } from "../profiles";
import { type Fields, related } from "../search/match";
import type { Cluster, DataCenter, Scope } from "../store/records";
import { system } from "../store/seed";
import type { Store } from "../store/store";
import { syncPool } from "../sync/pool";
import type { Doc } from "../xml/documents";
import {
  clusterOf,
  dataCenterOf,
  isGiven,
  levelIn,
  onCluster,
  onDataCenter,
  paths,
  required,
  resolve,
  versionDoc,
} from "./common";
import { dataCenterFields } from "./data-centers";
import { select, viewed } from "./listing";
import { action, add, get, inV4, list, needs, type Route, remove, update } from "./route";
import { idleCluster } from "./virtualization";

export function clusterFields(store: Store): Fields<Cluster> {
  const dataCenter = ({ dataCenterId }: Cluster): DataCenter | undefined => store.dataCenters.get(dataCenterId);
  return {
    name: { text: ({ name }) => name },
    description: { text: ({ description }) => description },
    comment: { text: ({ comment }) => comment },
    architecture: { enum: ({ cpuType }) => (cpuType ? "x86_64" : "undefined") },
    datacenter: { enum: (cluster) => dataCenter(cluster)?.name ?? "" },
    ...related("datacenter", dataCenterFields, dataCenter),
  };
}

export function clusterView(request: ApiRequest, cluster: Cluster): Doc<"cluster"> {
  const { id, name, description, comment, level, cpuType } = cluster;
  const management = cluster.networks.find(({ usages }) => usages.includes("management"));
  const { levels, speaksAsEngine } = request.profile;
  // The engines list only the levels that a cluster can still be raised to.
  const supported = levels.filter((one) => compareLevels(one, level) >= Number(speaksAsEngine));
  return {
    ...request.resource(paths.cluster, id),
    ...idleCluster(request),
    name,
    description,
    comment,
    cpu: cpuType === undefined ? undefined : { type: cpuType },
    data_center: request.reference(paths.data_center, cluster.dataCenterId),
    version: versionDoc(level),
    supported_versions: supported.length > 0 ? { version: supported.map(versionDoc) } : undefined,
    virt_service: cluster.virtService,
    gluster_service: cluster.glusterService,
    firewall_type: cluster.firewallType ?? "firewalld",
    gluster_tuned_profile: cluster.tunedProfile,
    management_network: request.allContent ? request.reference(paths.network, management?.id) : undefined,
  };
}

/** The data center that the body names. The guide's requests leave it out and mean the default one. */
export function dataCenterIn({
  body,
  store,
  profile,
}: ApiRequest<Pick<Doc<"cluster">, "data_center">>): DataCenter | undefined {
  if (isGiven(body.data_center)) return resolve("DataCenter", store.dataCenters.all(), body.data_center);
  return profile.newClusters === "gluster" ? store.dataCenters.get(store.settings.get("defaultDataCenter")) : undefined;
}

export function onDataCenterInBody(request: ApiRequest<Pick<Doc<"cluster">, "data_center">>): Scope {
  const dataCenter = dataCenterIn(request);
  return dataCenter ? { type: "data_center", id: dataCenter.id } : system;
}

function fieldsIn(body: Doc<"cluster">): ClusterFields {
  return {
    name: body.name,
    description: body.description,
    comment: body.comment,
    level: levelIn(body.version),
    virtService: body.virt_service,
    glusterService: body.gluster_service,
    cpuType: body.cpu?.type,
    firewallType: body.firewall_type && oneOf("FirewallType", body.firewall_type, ["iptables", "firewalld"]),
    tunedProfile: body.gluster_tuned_profile,
  };
}

function create(request: ApiRequest<Doc<"cluster">>, dataCenter: DataCenter | undefined): Doc<"cluster"> {
  required(request.body.name, "Cluster", "name");
  const within = required(dataCenter, "Cluster", "dataCenter.name|id");
  return clusterView(request, addCluster(request.ctx, within, fieldsIn(request.body)));
}

function listed(request: ApiRequest, clusters: readonly Cluster[]): Iterable<Doc<"cluster">> {
  return viewed(request, select(request, clusters, clusterFields(request.store), "cluster"), clusterView);
}

export const clusterRoutes: Route[] = [
  list("/clusters", "cluster", "filtered", (request) => listed(request, request.store.clusters.all()), {
    searchable: true,
  }),
  add("/clusters", "cluster", needs("create_cluster", onDataCenterInBody), (request) =>
    create(request, dataCenterIn(request)),
  ),
  list(
    `${paths.data_center}/clusters`,
    "cluster",
    onDataCenter,
    (request) =>
      listed(
        request,
        request.store.clusters.all().filter(({ dataCenterId }) => dataCenterId === request.ids.data_center),
      ),
    { searchable: true },
  ),
  add(`${paths.data_center}/clusters`, "cluster", needs("create_cluster", onDataCenter), (request) =>
    create(request, dataCenterOf(request)),
  ),
  get(paths.cluster, "cluster", onCluster, (request) => clusterView(request, clusterOf(request))),
  update(paths.cluster, "cluster", needs("edit_cluster_configuration", onCluster), (request) => {
    const dataCenterId = isGiven(request.body.data_center) ? dataCenterIn(request)?.id : undefined;
    return clusterView(
      request,
      updateCluster(request.ctx, clusterOf(request), { ...fieldsIn(request.body), dataCenterId }),
    );
  }),
  remove(paths.cluster, needs("delete_cluster", onCluster), (request) =>
    removeCluster(request.ctx, clusterOf(request)),
  ),
  action(
    `${paths.cluster}/refreshglusterhealstatus`,
    needs("manipulate_gluster_volume", onCluster),
    (request) => {
      // Heal counts are always read live here, so what is left to refresh is the state of the bricks.
      servingPool(request.ctx, clusterOf(request).id, "refresh Gluster heal status");
      return syncPool(request.ctx, clusterOf(request).id);
    },
    inV4,
  ),
];
