import { randomUUID } from "node:crypto";
import { builtInRoles, superUserId } from "../auth/permits";
import type { Profile } from "../profiles";
import type { Cluster, Network, Scope } from "./records";
import type { Store } from "./store";

export const system: Scope = { type: "system", id: "aaa00000-0000-0000-0000-123456789aaa" };
export const admin = { id: "fdfc627c-d875-11e0-90f0-83df133b58cc", name: "admin", domain: "internal" };
export const everyoneName = "Everyone";
export const rootTagId = "00000000-0000-0000-0000-000000000000";
export const managementNetworkName = "ovirtmgmt";

export function managementNetwork(id: string, dataCenterId: string): Network {
  const description = "Management Network";
  return { id, name: managementNetworkName, description, comment: "", dataCenterId, mtu: 0, stp: false, vm: true };
}

export function managementAttachment(id: string): Cluster["networks"][number] {
  return { id, required: true, usages: ["management", "display", "migration", "default_route"] };
}

/**
 * Fills a new data folder with what a freshly installed console holds. Built-in roles are written at every start, as
 * nobody could otherwise be given a permit that a later release adds.
 */
export function seed(store: Store, { level, clusterId = randomUUID(), everyoneId }: Profile["seed"]): void {
  for (const role of builtInRoles) store.roles.put(role);
  if (store.users.get(admin.id)) return;
  store.transaction(() => {
    const common = { name: "Default", comment: "", level };
    const dataCenterId = randomUUID();
    store.dataCenters.put({ ...common, id: dataCenterId, description: "The default Data Center", local: false });
    const network = store.networks.put(managementNetwork("00000000-0000-0000-0000-000000000009", dataCenterId));
    store.clusters.put({
      ...common,
      id: clusterId,
      description: "The default server cluster",
      dataCenterId,
      glusterService: true,
      virtService: false,
      networks: [managementAttachment(network.id)],
    });
    store.settings.set("defaultCluster", clusterId);
    store.settings.set("defaultDataCenter", dataCenterId);
    store.users.put({ ...admin, tagIds: [] });
    store.groups.put({ id: everyoneId, name: everyoneName, domain: "", tagIds: [] });
    store.permissions.put({ id: randomUUID(), roleId: superUserId, principalId: admin.id, scope: system });
    store.tags.put({ id: rootTagId, name: "root", description: "root" });
  });
}
