import { createHash } from "node:crypto";
import { isIPv4 } from "node:net";
import { BackendError } from "../errors";
import { MANAGEMENT_NETWORK, type Nic, type NicChange, type NicConfig } from "../host";
import { refuse } from "../layout";

export function factoryNics(address: string): NicConfig[] {
  const digest = digestOf(address);
  const ip = isIPv4(address) ? address : `10.${digest[0]}.${digest[1]}.${2 + (digest.readUInt8(2) % 250)}`;
  return [
    {
      name: "eth0",
      network: MANAGEMENT_NETWORK,
      bootProtocol: "dhcp",
      ip: { address: ip, netmask: "255.255.255.0", gateway: ip.replace(/\d+$/, "254") },
    },
    ...["eth1", "eth2", "eth3"].map((name): NicConfig => ({ name, bootProtocol: "none" })),
  ];
}

export function describeNic(address: string, config: NicConfig): Nic {
  const hardware = config.vlan?.base ?? config.bond?.slaves[0] ?? config.name;
  const serial = [...digestOf(`${address}/${hardware}`).subarray(0, 3)];
  return {
    ...structuredClone(config),
    mac: ["52:54:00", ...serial.map((byte) => byte.toString(16).padStart(2, "0"))].join(":"),
    up: true,
    speed: 1e9 * (config.bond?.slaves.length ?? 1),
    mtu: config.mtu ?? 1500,
    statistics: { rxRate: 0, txRate: 0, rxErrors: 0, txErrors: 0 },
  };
}

export function changedNics(present: NicConfig[], { set = [], remove = [] }: NicChange): NicConfig[] {
  const nics = new Map(present.map((nic) => [nic.name, nic]));
  const find = (name: string): NicConfig => {
    const nic = nics.get(name);
    if (!nic) throw new BackendError("not-found", `There is no interface ${name}`);
    return nic;
  };
  for (const { name, bond, vlan } of remove.map(find)) {
    if (!bond && !vlan) refuse(`${name} is a physical interface, and cannot be removed`);
    nics.delete(name);
  }
  for (const { name, network, bootProtocol, ip, ipv6, mtu, vlan, bond } of set) {
    if (!bond && !vlan) find(name);
    nics.set(name, structuredClone({ name, network, bootProtocol, ip, ipv6, mtu, vlan, bond }));
  }
  const slaves = [...nics.values()].flatMap((nic) => nic.bond?.slaves ?? []);
  for (const [index, slave] of slaves.map(find).entries()) {
    if (slave.network || slaves.indexOf(slave.name) !== index) refuse(`Interface ${slave.name} is already in use`);
  }
  for (const { vlan } of nics.values()) if (vlan) find(vlan.base);
  return [...nics.values()];
}

function digestOf(text: string): Buffer {
  return createHash("sha256").update(text).digest();
}
