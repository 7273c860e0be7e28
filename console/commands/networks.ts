import { randomUUID } from "node:crypto";
import type { Context } from "../context";
import { conflict, invalid } from "../fault";
import type { Cluster, Network } from "../store/records";
import { managementNetworkName } from "../store/seed";
import { recorded, type Subject } from "./audit";
import { grantToCreator, revokeAllOn } from "./permissions";
import { checkName, checkRange, checkTexts, given, nameTaken } from "./rules";

export type NetworkFields = Partial<Omit<Network, "id" | "dataCenterId">>;

function check(ctx: Context, network: Network, action: string): void {
  checkName("Network", network.name);
  checkTexts(network);
  checkRange("VLAN ID", network.vlan, 0, 4094);
  if (network.mtu !== 0) checkRange("MTU", network.mtu, 68, 65_535);
  const others = ctx.store.networks.all().filter(({ dataCenterId }) => dataCenterId === network.dataCenterId);
  if (nameTaken(others, network)) {
    throw conflict(`Cannot ${action}. The name of the logical network is already used in this Data Center.`);
  }
  if (network.vlan !== undefined && others.some(({ id, vlan }) => vlan === network.vlan && id !== network.id)) {
    throw conflict(`Cannot ${action}. The specified VLAN ID (${network.vlan}) is already in use.`);
  }
}

function refuseManagement(network: Network, action: string): void {
  if (network.name !== managementNetworkName) return;
  throw invalid(`Cannot ${action}. The Management Network ('${network.name}') is mandatory.`);
}

function refuseInUse(ctx: Context, network: Network, action: string): void {
  const users = ctx.store.hosts
    .all()
    .filter((host) => ctx.store.clusters.get(host.clusterId)?.dataCenterId === network.dataCenterId)
    .filter((host) => host.nics.some((nic) => nic.network === network.name));
  if (users.length === 0) return;
  const names = users.map(({ name }) => name).join(", ");
  throw conflict(`Cannot ${action}. These hosts are using this logical network: ${names}. Detach it from them first.`);
}

function about({ name, dataCenterId }: Network): Subject {
  return { dataCenterId, names: { name } };
}

export function addNetwork(ctx: Context, dataCenterId: string, fields: NetworkFields): Network {
  const defaults = { name: "", description: "", comment: "", mtu: 0, stp: false, vm: true };
  const network = { ...defaults, ...given(fields), id: randomUUID(), dataCenterId };
  check(ctx, network, "add Network");
  return recorded(ctx, 942, `Network ${network.name} was added.`, about(network), () => {
    grantToCreator(ctx, network.id);
    return ctx.store.networks.put(network);
  });
}

export function updateNetwork(ctx: Context, old: Network, fields: NetworkFields): Network {
  const network = { ...old, ...fields };
  check(ctx, network, "edit Network");
  if (network.name !== old.name) {
    refuseManagement(old, "rename Network");
    refuseInUse(ctx, old, "rename Network");
  }
  return recorded(ctx, 1114, `Network ${network.name} was updated.`, about(network), () =>
    ctx.store.networks.put(network),
  );
}

function dropAttachment(ctx: Context, cluster: Cluster, networkId: string): void {
  ctx.store.clusters.put({ ...cluster, networks: cluster.networks.filter(({ id }) => id !== networkId) });
}

export function removeNetwork(ctx: Context, network: Network): void {
  refuseManagement(network, "remove Network");
  refuseInUse(ctx, network, "remove Network");
  recorded(ctx, 944, `Network ${network.name} was removed.`, about(network), () => {
    for (const cluster of ctx.store.clusters.all()) dropAttachment(ctx, cluster, network.id);
    revokeAllOn(ctx, network.id);
    ctx.store.networks.delete(network.id);
  });
}

export interface NetworkRoles {
  required?: boolean;
  display?: boolean;
  /** Replaces all the roles that the network has in the cluster. */
  usages?: string[];
}

/** Attaches the network, or changes its roles if it is attached. Each role belongs to one network at a time. */
export function attachNetwork(ctx: Context, cluster: Cluster, network: Network, roles: NetworkRoles): Cluster {
  const old = cluster.networks.find(({ id }) => id === network.id);
  const usages = new Set(roles.usages ?? old?.usages);
  usages.delete("vm");
  if (network.name === managementNetworkName) usages.add("management");
  else if (usages.has("management")) throw invalid("Cannot edit Network. The Management Network cannot be changed.");
  if (roles.display === true) usages.add("display");
  if (roles.display === false) usages.delete("display");
  const attachment = { id: network.id, required: roles.required ?? old?.required ?? true, usages: [...usages] };
  const networks = cluster.networks.map((other) =>
    other === old ? attachment : { ...other, usages: other.usages.filter((usage) => !usages.has(usage)) },
  );
  const text = `Network ${network.name} was ${old ? "updated on" : "attached to"} Cluster ${cluster.name}.`;
  return recorded(ctx, 946, text, { clusterId: cluster.id }, () =>
    ctx.store.clusters.put({ ...cluster, networks: old ? networks : [...networks, attachment] }),
  );
}

export function detachNetwork(ctx: Context, cluster: Cluster, network: Network): void {
  refuseManagement(network, "detach Network");
  const text = `Network ${network.name} was detached from Cluster ${cluster.name}.`;
  recorded(ctx, 948, text, { clusterId: cluster.id }, () => dropAttachment(ctx, cluster, network.id));
}
