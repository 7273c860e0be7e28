import type { Api, Cluster, DataCenter, Group, Host, Network, Role, Tag, User } from "../../sdk";
import { type Referable, Reference, unless } from "./plan";

/** The console's objects that belong to no cluster, and the clusters that were chosen with their hosts. */
export interface Catalog {
  api: Api;
  /** False under `--cluster`. What clusters share is then looked up, so that each can have a stack of its own. */
  isWhole: boolean;
  clusters: Cluster[];
  hosts: Host[];
  dataCenters: DataCenter[];
  networks: Network[];
  roles: Role[];
  users: User[];
  groups: Group[];
  tags: Tag[];
  /** Undefined for an id that the console does not list. */
  refer(id: string | undefined, output?: "id" | "name"): Reference | undefined;
  /** The `dataCenter` argument of a cluster or network. */
  dataCenterName(id: string): string | undefined;
}

export function byName<T extends { name: string }>(objects: readonly T[]): T[] {
  return objects.toSorted((a, b) => a.name.localeCompare(b.name, "en", { numeric: true }));
}

export async function readCatalog(api: Api, clusters: Cluster[], isWhole: boolean): Promise<Catalog> {
  const [allHosts, dataCenters, networks, roles, users, groups, tags] = await Promise.all([
    api.hosts.list().then(byName),
    api.dataCenters.list().then(byName),
    api.networks.list().then(byName),
    api.roles.list().then(byName),
    api.users.list().then((list) => byName(list.map((user) => ({ ...user, name: user.userName })))),
    api.groups.list().then(byName),
    api.tags.list().then(byName),
  ]);
  const centerOf = (id: string): string | undefined => dataCenters.find((center) => center.id === id)?.name;
  const named = (kind: Referable["kind"], objects: { id: string; name: string }[]): Referable[] =>
    objects.map(({ id, name }) => ({ kind, id, name, lookup: { name } }));
  const referables: Referable[] = [
    ...named("Cluster", clusters),
    ...named("Host", allHosts),
    ...named("Role", roles),
    ...users.map(({ id, name }): Referable => ({ kind: "User", id, name, lookup: { userName: name } })),
    ...groups.map(
      ({ id, name, domain }): Referable => ({ kind: "Group", id, name, lookup: { name, domain: domain || undefined } }),
    ),
    ...networks.map(({ id, name, dataCenterId }): Referable => {
      const dataCenter = dataCenters.length > 1 ? centerOf(dataCenterId) : undefined;
      return { kind: "Network", id, name, lookup: { name, dataCenter } };
    }),
    ...tags.map(({ id, name }): Referable => ({ kind: "Tag", id, name })),
  ];
  const targets = new Map(referables.map((target) => [target.id, target]));
  return {
    api,
    isWhole,
    clusters: byName(clusters),
    hosts: allHosts.filter((host) => clusters.some(({ id }) => id === host.clusterId)),
    ...{ dataCenters, networks, roles, users, groups, tags },
    refer(id = "", output = "id") {
      const target = targets.get(id);
      return target && new Reference(target, output);
    },
    dataCenterName: (id) => unless("Default", centerOf(id)),
  };
}
