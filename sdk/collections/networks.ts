import type { Client } from "../http/client";
import { type Fields, ref } from "../xml/write";
import { NamedCollection } from "./collection";
import { DataCenters, DEFAULT_DATA_CENTER } from "./data-centers";
import type { Kind } from "./listing";

export interface Network {
  id: string;
  name: string;
  description: string;
  comment: string;
  dataCenterId: string;
  vlanId: number | undefined;
  /** 0 stands for the hosts' default. */
  mtu: number;
  stp: boolean;
  /** Such as "vm", "display" or, on v4, "gluster". */
  usages: string[];
}

export interface NetworkPatch {
  name?: string;
  description?: string;
  comment?: string;
  /** `null` takes the VLAN off. */
  vlanId?: number | null;
  mtu?: number;
  stp?: boolean;
  usages?: readonly string[];
}

export interface NetworkSpec extends NetworkPatch {
  name: string;
  /** Default: the data center named Default. */
  dataCenterId?: string;
}

export const networkKind: Kind<Network> = {
  noun: "network",
  item: "network",
  roots: ["networks"],
  searchFields: ["name", "description", "comment", "vlanid", "stp", "mtu", "vmnetwork", "datacenter", "label"],
  read: (network) => ({
    id: network.id,
    name: network.text("name"),
    description: network.text("description"),
    comment: network.text("comment"),
    dataCenterId: network.ref("data_center") ?? "",
    vlanId: network.number("vlan", "id"),
    mtu: network.number("mtu") ?? 0,
    stp: network.flag("stp"),
    usages: network.all("usages", "usage").map(({ content }) => content.trim().toLowerCase()),
  }),
};

export class Networks extends NamedCollection<Network> {
  constructor(client: Client) {
    super(client, networkKind, "/networks");
  }

  /** Names are unique only within a data center: without `dataCenterId`, a name that several have is an error. */
  override async findByName(
    name: string,
    { dataCenterId }: { dataCenterId?: string } = {},
  ): Promise<Network | undefined> {
    const named = await this.named(name);
    return this.only(name, dataCenterId ? named.filter((each) => each.dataCenterId === dataCenterId) : named);
  }

  create(spec: NetworkSpec): Promise<Network> {
    const { name } = spec;
    const data_center = ref(spec.dataCenterId) ?? DEFAULT_DATA_CENTER;
    const find = async (): Promise<Network | undefined> => {
      const dataCenterId =
        spec.dataCenterId ?? (await new DataCenters(this.client).findByName(DEFAULT_DATA_CENTER.name))?.id;
      return this.findByName(name, { dataCenterId });
    };
    const own = fields({ ...spec, vlanId: spec.vlanId ?? undefined });
    return this.postMember({ name, fields: { ...own, data_center }, event: 942, find });
  }

  update(id: string, patch: NetworkPatch): Promise<Network> {
    return this.putMember(id, patch, fields(patch));
  }

  remove(id: string): Promise<void> {
    return this.deleteMember(id);
  }
}

function fields({ name, description, comment, vlanId, mtu, stp, usages }: NetworkPatch): Fields {
  const vlan = vlanId === undefined ? undefined : { "@id": vlanId ?? undefined };
  return { name, description, comment, vlan, stp, mtu, usages: usages && { usage: usages } };
}
