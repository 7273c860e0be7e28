import { readAheadOf } from "../../provider/bricks/read-ahead";
import type { Bag } from "../../provider/lifecycle/lifecycle";
import { Run } from "../../provider/lifecycle/run";
import type { Api, Cluster, Host, Volume } from "../../sdk";

async function byId<T extends { id: string }>(items: Promise<T[]>): Promise<Map<string, T>> {
  return new Map((await items).map((item) => [item.id, item]));
}

/** One console's lists, each read at most once for all the resources of a report. */
export class Inventory {
  /** Shared with the provider, so that it observes volumes from the same lists. */
  readonly run = new Run();

  constructor(readonly api: Api) {}

  clusters(): Promise<Map<string, Cluster>> {
    return this.run.once("clusters", () => byId(this.api.clusters.list()));
  }

  hosts(): Promise<Map<string, Host>> {
    return this.run.once("hosts", () => byId(this.api.hosts.list()));
  }

  async volumes(clusterId: string): Promise<Map<string, Volume>> {
    if (!(await this.clusters()).has(clusterId)) return new Map();
    return (await readAheadOf(this.run, this.api, clusterId)).all();
  }

  /** The name of the object that a property such as `roleId` refers to, if it is such a property and the object exists. */
  nameOf(property: string, id: unknown): Promise<string | undefined> {
    const { api } = this;
    const named = async (object: Promise<{ name: string } | undefined>): Promise<string | undefined> =>
      (await object)?.name;
    const readers: Record<string, (id: string) => Promise<string | undefined>> = {
      clusterId: async (id) => (await this.clusters()).get(id)?.name,
      hostId: async (id) => (await this.hosts()).get(id)?.name,
      userId: async (id) => (await api.users.find(id))?.userName,
      groupId: (id) => named(api.groups.find(id)),
      roleId: (id) => named(api.roles.find(id)),
      networkId: (id) => named(api.networks.find(id)),
      dataCenterId: (id) => named(api.dataCenters.find(id)),
      parentId: (id) => named(api.tags.find(id)),
    };
    const read = Object.hasOwn(readers, property) ? readers[property] : undefined;
    return read && typeof id === "string" && id
      ? this.run.once(`${property} ${id}`, () => read(id))
      : Promise.resolve(undefined);
  }

  /** The names of the objects that a resource refers to, by property. */
  async namesIn(properties: Bag): Promise<Record<string, string>> {
    const { volumeId, clusterId } = properties;
    const volume = volumeId ? (await this.volumes(String(clusterId))).get(String(volumeId)) : undefined;
    const names = await Promise.all(
      Object.entries(properties).map(async ([key, id]) => [key, await this.nameOf(key, id)]),
    );
    return Object.fromEntries([...names, ["volumeId", volume?.name]].filter(([, name]) => name !== undefined));
  }
}
