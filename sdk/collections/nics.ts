import type { Client } from "../http/client";
import { member } from "../http/url";
import type { Element } from "../xml/element";
import { NamedCollection } from "./collection";
import type { Kind } from "./listing";
import { readStatistics, type Statistic } from "./statistics";

export type BootProtocol = "none" | "dhcp" | "static";

/** IPv4 settings. What is not set is "". */
export interface Addressing {
  bootProtocol: BootProtocol;
  address: string;
  netmask: string;
  gateway: string;
}

export interface Nic extends Addressing {
  id: string;
  name: string;
  hostId: string;
  status: string;
  mac: string;
  mtu: number | undefined;
  /** Bits per second. */
  speed: number | undefined;
  bridged: boolean;
  /** The network that it carries. v3 gives only the name of one that the cluster lacks. */
  networkId: string | undefined;
  networkName: string;
  vlanId: number | undefined;
  /** For a VLAN device, the name of the NIC or bond under it; else its own name. */
  baseName: string;
  bond: { slaveIds: string[]; options: Record<string, string> } | undefined;
}

export const nicKind: Kind<Nic> = {
  noun: "NIC",
  item: "host_nic",
  roots: ["host_nics"],
  read: (nic) => {
    const name = nic.text("name");
    // Engine 3.4 marks a VLAN device by nothing but its name, such as `bond0.300`.
    const [, suffix] = /\.(\d+)$/.exec(name) ?? [];
    const vlanId = nic.number("vlan", "id") ?? (suffix === undefined ? undefined : Number(suffix));
    const bonding = nic.child("bonding");
    return {
      id: nic.id,
      name,
      hostId: nic.ref("host") ?? "",
      status: nic.status(),
      mac: nic.text("mac", "address"),
      mtu: nic.number("mtu"),
      speed: nic.number("speed"),
      bridged: nic.flag("bridged"),
      networkId: nic.ref("network"),
      networkName: nic.text("network", "name"),
      vlanId,
      baseName: nic.text("base_interface") || (vlanId === undefined ? name : name.replace(/\.\d+$/, "")),
      bond: bonding && { slaveIds: bonding.all("slaves", "host_nic").map(({ id }) => id), options: bonding.options() },
      ...readAddressing(nic, "boot_protocol"),
    };
  },
};

export function readAddressing(holder: Element | undefined, protocol: string): Addressing {
  const ip = (name: string): string => holder?.text("ip", name) ?? "";
  const bootProtocol = (holder?.word(protocol) || "none") as BootProtocol;
  return { bootProtocol, address: ip("address"), netmask: ip("netmask"), gateway: ip("gateway") };
}

/** A host's network interfaces. They are changed through `api.host(id).networks`. */
export class Nics extends NamedCollection<Nic> {
  constructor(client: Client, hostId: string) {
    super(client, nicKind, `${member("/hosts", hostId, "host")}/nics`);
  }

  async statistics(id: string): Promise<Statistic[]> {
    return readStatistics(this.client, `NIC ${id}`, this.pathOf(id));
  }
}
