import {
  addNetwork,
  attachNetwork,
  detachNetwork,
  type NetworkFields,
  type NetworkRoles,
  removeNetwork,
  updateNetwork,
} from "../commands/networks";
import { given, oneOf } from "../commands/rules";
import { upHosts } from "../context";
import { found, invalid } from "../fault";
import type { ApiRequest } from "../http/request";
import type { Dialect } from "../profiles";
import type { Fields } from "../search/match";
import type { Cluster, Network, Scope } from "../store/records";
import type { Store } from "../store/store";
import type { Doc } from "../xml/documents";
import { dataCenterIn, onDataCenterInBody } from "./clusters";
import {
  clusterOf,
  lookUp,
  networkOf,
  onCluster,
  onDataCenter,
  onNetwork,
  paths,
  required,
  requiredReference,
} from "./common";
import { select, viewed } from "./listing";
import { add, get, list, needs, type Route, remove, update } from "./route";

export const usagesIn: Record<Dialect, string[]> = {
  3: ["vm", "display", "migration"],
  4: ["vm", "management", "display", "migration", "gluster", "default_route"],
};

function networkFields(store: Store): Fields<Network> {
  return {
    name: { text: ({ name }) => name },
    description: { text: ({ description }) => description },
    comment: { text: ({ comment }) => comment },
    vlanid: { number: ({ vlan }) => vlan },
    stp: { enum: ({ stp }) => stp },
    mtu: { number: ({ mtu }) => mtu },
    vmnetwork: { enum: ({ vm }) => vm },
    datacenter: { text: ({ dataCenterId }) => store.dataCenters.get(dataCenterId)?.name },
    label: { text: () => undefined },
  };
}

function networkView(request: ApiRequest, network: Network): Doc<"network"> {
  const { id, name, description, comment, ip, stp, mtu, vlan } = network;
  return {
    ...request.resource(paths.network, id),
    name,
    description,
    comment,
    data_center: request.reference(paths.data_center, network.dataCenterId),
    ip,
    vlan: vlan === undefined ? undefined : { id: vlan },
    stp,
    mtu,
    usages: { usage: network.vm ? ["vm"] : [] },
  };
}

const clusterNetwork = `${paths.cluster}/networks/:network`;

function attachedView(request: ApiRequest, cluster: Cluster, networkId: string | undefined): Doc<"network"> {
  const attachment = found(cluster.networks.find(({ id }) => id === networkId));
  const network = found(request.store.networks.get(networkId));
  const lacking = upHosts(request.ctx, cluster.id).some(
    ({ nics }) => !nics.some((nic) => nic.network === network.name),
  );
  const usages = [...(network.vm ? ["vm"] : []), ...attachment.usages];
  return {
    ...networkView(request, network),
    ...request.resource(clusterNetwork, cluster.id, network.id),
    cluster: request.reference(paths.cluster, cluster.id),
    status: attachment.required && lacking ? "non_operational" : "operational",
    display: usages.includes("display"),
    usages: { usage: usages.filter((usage) => usagesIn[request.profile.dialect].includes(usage)) },
    required: attachment.required,
  };
}

function rolesIn({ body, profile }: ApiRequest<Doc<"network">>): NetworkRoles {
  const usages =
    body.usages && (body.usages.usage ?? []).map((usage) => oneOf("NetworkUsage", usage, usagesIn[profile.dialect]));
  return { required: body.required, display: body.display, usages };
}

function fieldsIn(request: ApiRequest<Doc<"network">>): NetworkFields {
  const { name, description, comment, mtu, stp, ip, vlan } = request.body;
  const vm = rolesIn(request).usages?.includes("vm");
  // `<vlan/>` takes the tag away.
  return { ...given({ name, description, comment, mtu, stp, ip, vm }), ...(vlan && { vlan: vlan.id }) };
}

function networksIn(store: Store, dataCenterId: string | undefined): Network[] {
  return store.networks.all().filter((network) => network.dataCenterId === dataCenterId);
}

function toAttach(request: ApiRequest<Doc<"network">>): Network {
  const reference = requiredReference(request.body, "Network", "id|name");
  const network = found(lookUp(networksIn(request.store, clusterOf(request).dataCenterId), reference));
  if (reference.name !== undefined && reference.name !== network.name) {
    throw invalid("Cannot attach Network. The network's id and name do not match.");
  }
  return network;
}

/** The permit may come from the network or from the cluster. */
function onEither(request: ApiRequest, network: Network): Scope {
  const scope: Scope = { type: "network", id: network.id };
  return request.access.holds("assign_cluster_network", scope) ? scope : onCluster(request);
}

function listed(request: ApiRequest, networks: readonly Network[]): Iterable<Doc<"network">> {
  return viewed(request, select(request, networks, networkFields(request.store), "network"), networkView);
}

function attach(request: ApiRequest<Doc<"network">>, network: Network): Doc<"network"> {
  return attachedView(request, attachNetwork(request.ctx, clusterOf(request), network, rolesIn(request)), network.id);
}

function attachedOf(request: ApiRequest): Network {
  found(clusterOf(request).networks.find(({ id }) => id === request.ids.network));
  return networkOf(request);
}

export const networkRoutes: Route[] = [
  list("/networks", "network", "filtered", (request) => listed(request, request.store.networks.all()), {
    searchable: true,
  }),
  list(
    `${paths.data_center}/networks`,
    "network",
    onDataCenter,
    (request) => listed(request, networksIn(request.store, request.ids.data_center)),
    { searchable: true },
  ),
  add("/networks", "network", needs("create_storage_pool_network", onDataCenterInBody), (request) => {
    required(request.body.name, "Network", "name");
    const { id } = required(dataCenterIn(request), "Network", "dataCenter.name|id");
    return networkView(request, addNetwork(request.ctx, id, fieldsIn(request)));
  }),
  get(paths.network, "network", onNetwork, (request) => networkView(request, networkOf(request))),
  update(paths.network, "network", needs("configure_storage_pool_network", onNetwork), (request) =>
    networkView(request, updateNetwork(request.ctx, networkOf(request), fieldsIn(request))),
  ),
  remove(paths.network, needs("delete_storage_pool_network", onNetwork), (request) =>
    removeNetwork(request.ctx, networkOf(request)),
  ),

  list(`${paths.cluster}/networks`, "network", onCluster, (request) =>
    clusterOf(request).networks.map(({ id }) => attachedView(request, clusterOf(request), id)),
  ),
  add(
    `${paths.cluster}/networks`,
    "network",
    needs("assign_cluster_network", (request) => onEither(request, toAttach(request))),
    (request) => attach(request, toAttach(request)),
  ),
  get(clusterNetwork, "network", onCluster, (request) =>
    attachedView(request, clusterOf(request), request.ids.network),
  ),
  update(clusterNetwork, "network", needs("configure_cluster_network", onCluster), (request) =>
    attach(request, attachedOf(request)),
  ),
  remove(
    clusterNetwork,
    needs("assign_cluster_network", (request) => onEither(request, attachedOf(request))),
    (request) => detachNetwork(request.ctx, clusterOf(request), attachedOf(request)),
  ),
];
