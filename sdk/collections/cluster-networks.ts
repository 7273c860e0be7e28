import { required } from "../errors";
import type { Client } from "../http/client";
import { member } from "../http/url";
import { doneWith, write } from "../http/write";
import type { Fields } from "../xml/write";
import { NamedCollection } from "./collection";
import type { Kind } from "./listing";
import { type Network, networkKind } from "./networks";

/** A network as a cluster has it. `id` is the network's. */
export interface ClusterNetwork extends Network {
  clusterId: string;
  /** Whether a host without it is non-operational. */
  required: boolean;
  display: boolean;
  status: string;
}

export interface ClusterNetworkPatch {
  required?: boolean;
  display?: boolean;
  /** Replaces every role that the network has in this cluster. */
  usages?: readonly string[];
}

export interface ClusterNetworkSpec extends ClusterNetworkPatch {
  networkId: string;
}

export const clusterNetworkKind: Kind<ClusterNetwork> = {
  noun: "cluster network",
  item: "network",
  roots: ["networks"],
  read: (element) => {
    const network = networkKind.read(element);
    return {
      ...network,
      clusterId: element.ref("cluster") ?? "",
      required: element.flag("required"),
      display: element.flag("display") || network.usages.includes("display"),
      status: element.status(),
    };
  },
};

/** The networks attached to a cluster. */
export class ClusterNetworks extends NamedCollection<ClusterNetwork> {
  constructor(client: Client, clusterId: string) {
    super(client, clusterNetworkKind, `${member("/clusters", clusterId, "cluster")}/networks`);
  }

  /** Attaches an existing network. */
  async create(spec: ClusterNetworkSpec): Promise<ClusterNetwork> {
    const id = required(spec.networkId, "network id");
    return write(this.client, {
      doing: `attach network ${id} to the cluster`,
      request: { path: this.path, body: { network: { "@id": id, ...this.#fields(spec, []) } } },
      roots: ["network"],
      result: this.kind.read,
      lookUp: async () => doneWith(await this.find(id)),
    });
  }

  async update(networkId: string, patch: ClusterNetworkPatch): Promise<ClusterNetwork> {
    const live = await this.get(networkId);
    const roles = live.display ? [...live.usages, "display"] : live.usages;
    return this.putMember(networkId, patch, this.#fields(patch, roles));
  }

  /** Detaches the network, which stays in the data center. */
  remove(networkId: string): Promise<void> {
    return this.deleteMember(networkId);
  }

  /** A list of roles replaces them all, so the ones that the network has are sent along with a change to one. */
  #fields({ required, display, usages }: ClusterNetworkPatch, present: readonly string[]): Fields {
    if (display === undefined && usages === undefined) return { required };
    const roles = new Set(usages ?? present);
    if (display) roles.add("display");
    if (display === false) roles.delete("display");
    return { required, ...this.client.dialect.networkRoles([...roles]) };
  }
}
