import { isIPv4 } from "node:net";
import type { NicChange, NicConfig } from "../backend";
import { conflict, invalid } from "../fault";
import type { HostNic, Network } from "../store/records";
import { managementNetworkName } from "../store/seed";

export type Addressing = Pick<NicConfig, "bootProtocol" | "ip" | "ipv6">;

/** A network, or just an address, on a physical interface or a bond. */
export interface Attachment extends Addressing {
  base: string;
  network?: string;
  vlan?: number;
  mtu?: number;
}

/** A host's networking as the API speaks of it. Routes edit this, and `planChange` finds what to tell the host. */
export interface Networking {
  bonds: Map<string, NonNullable<NicConfig["bond"]>>;
  attachments: Attachment[];
}

export function nicNameOf({ base, vlan }: Attachment): string {
  return vlan === undefined ? base : `${base}.${vlan}`;
}

export function networkingOf(nics: HostNic[]): Networking {
  return {
    bonds: new Map(nics.flatMap(({ name, bond }) => (bond ? [[name, bond]] : []))),
    attachments: nics
      .filter(({ network, ip, vlan, bootProtocol }) => network || ip || vlan || bootProtocol !== "none")
      .map(({ name, network, vlan, mtu, bootProtocol, ip, ipv6 }) => ({
        base: vlan?.base ?? name,
        network,
        vlan: vlan?.id,
        mtu,
        bootProtocol,
        ip,
        ipv6,
      })),
  };
}

export function attachmentOf(
  network: Network,
  base: string,
  addressing: Addressing = { bootProtocol: "none" },
): Attachment {
  const { bootProtocol, ip, ipv6 } = addressing;
  return { base, network: network.name, vlan: network.vlan, mtu: network.mtu || undefined, bootProtocol, ip, ipv6 };
}

function checkBonds(nics: HostNic[], { bonds, attachments }: Networking, refusal: string): void {
  const slaves = [...bonds.values()].flatMap((bond) => bond.slaves);
  for (const [name, bond] of bonds) {
    if (new Set(bond.slaves).size < 2)
      throw invalid(`${refusal} Bond parameters are invalid: ${name} needs two or more slaves.`);
    for (const slave of bond.slaves) {
      if (!nics.some((nic) => nic.name === slave && !nic.bond && !nic.vlan)) {
        throw conflict(`${refusal} The host has no physical Network Interface ${slave}.`);
      }
      if (slaves.indexOf(slave) !== slaves.lastIndexOf(slave) || attachments.some(({ base }) => base === slave)) {
        throw conflict(`${refusal} Network Interface ${slave} is already in use.`);
      }
    }
  }
}

function checkAttachments(nics: HostNic[], { bonds, attachments }: Networking, refusal: string): void {
  for (const attachment of attachments) {
    const { base, network, bootProtocol, ip } = attachment;
    const others = attachments.filter((other) => other !== attachment);
    if (!bonds.has(base) && !nics.some((nic) => nic.name === base && !nic.bond && !nic.vlan)) {
      throw conflict(`${refusal} Network ${network} would be left on ${base}, which is no Network Interface or bond.`);
    }
    if (network && others.some((other) => other.network === network)) {
      throw conflict(`${refusal} Network ${network} is already attached to a Network Interface.`);
    }
    if (others.some((other) => nicNameOf(other) === nicNameOf(attachment))) {
      throw conflict(`${refusal} Network Interface ${nicNameOf(attachment)} already has a network.`);
    }
    if (
      bootProtocol === "static" &&
      !(ip && isIPv4(ip.address) && isIPv4(ip.netmask) && (!ip.gateway || isIPv4(ip.gateway)))
    ) {
      throw invalid(`${refusal} A static boot protocol needs a valid IPv4 address and netmask.`);
    }
  }
  const managed = (list: { network?: string }[]): boolean =>
    list.some(({ network }) => network === managementNetworkName);
  if (managed(nics) && !managed(attachments)) {
    throw invalid(`${refusal} The Management Network ('${managementNetworkName}') is mandatory.`);
  }
}

function configsOf(nics: HostNic[], { bonds, attachments }: Networking): Map<string, NicConfig> {
  const configs = new Map<string, NicConfig>();
  for (const { name, bond, vlan } of nics) if (!bond && !vlan) configs.set(name, { name, bootProtocol: "none" });
  for (const [name, bond] of bonds) configs.set(name, { name, bootProtocol: "none", bond });
  for (const attachment of attachments) {
    const { base, network, vlan, mtu, bootProtocol, ip, ipv6 } = attachment;
    const name = nicNameOf(attachment);
    const kind = vlan === undefined ? { bond: bonds.get(name) } : { vlan: { id: vlan, base } };
    configs.set(name, {
      name,
      network,
      mtu,
      bootProtocol,
      ip: bootProtocol === "static" ? ip : undefined,
      ipv6,
      ...kind,
    });
  }
  return configs;
}

/** Checks the wanted networking, and names only the interfaces that must change to reach it. */
export function planChange(nics: HostNic[], wanted: Networking, action: string): NicChange {
  checkBonds(nics, wanted, `Cannot ${action}.`);
  checkAttachments(nics, wanted, `Cannot ${action}.`);
  const before = configsOf(nics, networkingOf(nics));
  const after = configsOf(nics, wanted);
  return {
    // VLANs go before the bonds under them.
    remove: [...before.keys()].filter((name) => !after.has(name)).reverse(),
    set: [...after.values()].filter((config) => JSON.stringify(config) !== JSON.stringify(before.get(config.name))),
  };
}
