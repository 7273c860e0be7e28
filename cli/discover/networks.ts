import { hasUncommittedChange } from "../../provider/resources/host-network/history";
import { asManagement } from "../../provider/resources/management-network";
import type { Cluster, ClusterNetwork, Host } from "../../sdk";
import { mapBounded } from "../concurrency";
import { byName, type Catalog } from "./catalog";
import { type Declaration, type Section, unless } from "./plan";

const UNCOMMITTED = "The host's network changes are not committed. Declaring it has pulumi up commit them.";

export async function networkSection({ api, clusters, networks, dataCenterName }: Catalog): Promise<Section> {
  const attached = (await mapBounded(clusters, ({ id }) => api.cluster(id).networks.list())).flat();
  const management = new Set([...networks, ...attached].filter(asManagement).map(({ id }) => id));
  const declarations = networks
    .filter(({ id }) => !management.has(id))
    .map(({ id, name, description, comment, vlanId, mtu, dataCenterId }): Declaration => {
      const text = { description: unless("", description), comment: unless("", comment) };
      const dataCenter = dataCenterName(dataCenterId);
      const args = { name, ...text, vlanId, mtu: unless(0, mtu), dataCenter, adopt: true };
      return { kind: "Network", id, name, scope: dataCenter ?? "Default", args };
    });
  return { title: "Networks", declarations };
}

async function hostNetworks(
  { api, refer }: Catalog,
  host: Host,
  attached: readonly ClusterNetwork[],
): Promise<Declaration[]> {
  const carried = await api.host(host.id).networks.list();
  const declarations = attached.flatMap((network): Declaration | [] => {
    const live = carried.find(({ networkId }) => networkId === network.id);
    if (!live) return [];
    const { nic, bond, bootProtocol, address, netmask, gateway } = live;
    return {
      kind: "HostNetwork",
      name: `${host.name}-${network.name}`,
      args: {
        hostId: refer(host.id),
        networkId: refer(network.id),
        nic,
        bondSlaves: bond?.slaves,
        bondOptions: bond && Object.keys(bond.options).length > 0 ? bond.options : undefined,
        ...(bootProtocol === "static"
          ? { address, netmask, gateway: unless("", gateway) }
          : { bootProtocol: unless("none", bootProtocol) }),
        adopt: true,
      },
      dependsOn: { ids: [`${host.clusterId}/${network.id}`] },
    };
  });
  const isUncommitted = declarations.length > 0 && (await hasUncommittedChange(api, host.id));
  return declarations.map((declaration) => ({ ...declaration, leftOut: isUncommitted ? UNCOMMITTED : undefined }));
}

/** The networks of a cluster and of its hosts, but for the management network. */
export async function attachments(catalog: Catalog, cluster: Cluster, hosts: readonly Host[]): Promise<Declaration[]> {
  const { api, refer } = catalog;
  const attached = byName(await api.cluster(cluster.id).networks.list()).filter((network) => !asManagement(network));
  const ofCluster = attached.map(({ id, name, required, display }): Declaration => {
    const roles = { required: unless(false, required), display: unless(false, display) };
    const args = { clusterId: refer(cluster.id), networkId: refer(id), ...roles, adopt: true };
    return { kind: "ClusterNetwork", id: `${cluster.id}/${id}`, name: `${cluster.name}-${name}`, args };
  });
  const ofHosts = attached.length > 0 ? await mapBounded(hosts, (host) => hostNetworks(catalog, host, attached)) : [];
  return [...ofCluster, ...ofHosts.flat()];
}
