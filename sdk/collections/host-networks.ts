import { cannot, InvalidArgumentError, NotFoundError, required } from "../errors";
import type { Client } from "../http/client";
import { member } from "../http/url";
import { command } from "../http/write";
import { holds } from "./collection";
import { Hosts } from "./hosts";
import type { Addressing, BootProtocol, Nic } from "./nics";
import { Witness } from "./witness";

export interface Bond {
  /** NIC names, sorted. */
  slaves: string[];
  /** Such as `{ mode: "4" }`. */
  options: Record<string, string>;
}

/** A network on one of a host's NICs or bonds. */
export interface HostNetwork extends Addressing {
  networkId: string;
  /** The name of the NIC or bond. For a network with a VLAN, that is the device under the VLAN. */
  nic: string;
  bond: Bond | undefined;
}

export interface HostNetworkSpec {
  networkId: string;
  nic: string;
  /** Makes `nic` a bond of these NICs. Without it, `nic` must exist and stays as it is. */
  bond?: {
    slaves: readonly string[];
    options?: Record<string, string>;
    /** Options that the bond must no longer have. Others that are not in `options` are no reason to write. */
    without?: readonly string[];
  };
  /** Default: `static` with an address, else `none`. */
  bootProtocol?: BootProtocol;
  address?: string;
  netmask?: string;
  gateway?: string;
}

/** A spec with its defaults filled in. */
export interface WantedNetwork extends HostNetwork {
  bond: (Bond & { without: readonly string[] }) | undefined;
}

export interface HostLayout {
  nics: Nic[];
  /** `id` is that of whatever holds the network in this API version: a NIC, or an attachment. */
  networks: (HostNetwork & { id: string })[];
}

/** What each API version does in its own way. */
export interface HostNetworkAccess {
  layout(): Promise<HostLayout>;
  set(wanted: WantedNetwork, layout: HostLayout): Promise<void>;
  remove(networkId: string, layout: HostLayout): Promise<void>;
}

/** The networks on a host, the same on every API version. A change is lost at reboot until it is committed. */
export class HostNetworks {
  readonly #access: HostNetworkAccess;

  constructor(
    private readonly client: Client,
    private readonly hostId: string,
  ) {
    this.#access = client.dialect.hostNetworks(client, hostId);
  }

  async list(): Promise<HostNetwork[]> {
    return (await this.#access.layout()).networks.map(({ id: _, ...network }) => network);
  }

  async find(networkId: string): Promise<HostNetwork | undefined> {
    return (await this.list()).find((network) => network.networkId === networkId);
  }

  /** Puts a network on a NIC or bond, moving it or changing its address if need be. Writes nothing if it is so. */
  async set(spec: HostNetworkSpec): Promise<HostNetwork> {
    const wanted = complete(spec);
    const layout = await this.#access.layout();
    const doing = `put network ${spec.networkId} on ${spec.nic} of host ${this.hostId}`;
    for (const name of wanted.bond?.slaves ?? [wanted.nic]) nicNamed(doing, layout, name);
    if (!isSet(layout, wanted)) await this.#access.set(wanted, layout);
    const network = await this.find(spec.networkId);
    if (!network) throw new NotFoundError(cannot(doing, "the console accepted it, but does not list it there"));
    return network;
  }

  /** Takes a network off the host, and with it a bond that carries nothing else. No error if it is not there. */
  async remove(networkId: string): Promise<void> {
    const layout = await this.#access.layout();
    if (carried(layout, required(networkId, "network id"))) await this.#access.remove(networkId, layout);
  }

  /** Makes the host's present network configuration survive a reboot. */
  async commit(): Promise<void> {
    const witness = await Witness.fromNow(this.client);
    await command(witness.client, {
      doing: `commit the network configuration of host ${this.hostId}`,
      request: { path: `${member("/hosts", this.hostId, "host")}/commitnetconfig`, body: { action: {} } },
      happened: async () => witness.saw(1104, (await new Hosts(this.client).get(this.hostId)).name),
    });
  }
}

function complete(spec: HostNetworkSpec): WantedNetwork {
  const { bond, address = "", netmask = "", gateway = "", bootProtocol = address ? "static" : "none" } = spec;
  if (bootProtocol === "static" ? !address || !netmask : address || netmask || gateway) {
    throw new InvalidArgumentError('A host network has an address and netmask if, and only if, it is "static".');
  }
  return {
    networkId: required(spec.networkId, "network id"),
    nic: required(spec.nic, "NIC name"),
    bond: bond && { slaves: bond.slaves.toSorted(), options: bond.options ?? {}, without: bond.without ?? [] },
    ...{ bootProtocol, address, netmask, gateway },
  };
}

export function carried(layout: HostLayout, networkId: string): HostLayout["networks"][number] | undefined {
  return layout.networks.find((network) => network.networkId === networkId);
}

function nicNamed(doing: string, { nics }: HostLayout, name: string): Nic {
  const nic = nics.find((each) => each.name === name);
  if (nic) return nic;
  const next = `It has ${nics.map((each) => each.name).join(", ") || "none"}.`;
  throw new NotFoundError(cannot(doing, `the host has no NIC "${name}"`, next));
}

export function bondNamed(nics: readonly Nic[], name: string): Bond | undefined {
  const bond = nics.find((nic) => nic.name === name)?.bond;
  const slaves = nics.filter((nic) => bond?.slaveIds.includes(nic.id)).map((nic) => nic.name);
  return bond && { slaves: slaves.sort(), options: bond.options };
}

/** Whether a bond would carry nothing without this network. */
export function isLastOnBond({ networks }: HostLayout, network: HostNetwork): boolean {
  return network.bond !== undefined && networks.filter(({ nic }) => nic === network.nic).length === 1;
}

/** Options that were not asked for do not count: the console adds its own, such as `miimon`. */
export function bondMatches(live: Bond | undefined, wanted: WantedNetwork["bond"]): boolean {
  if (!wanted || !live) return !wanted;
  const unwanted = wanted.without.some((name) => Object.hasOwn(live.options, name));
  return !unwanted && holds(live, { slaves: wanted.slaves }) && holds(live.options, wanted.options);
}

export function isSet(layout: HostLayout, wanted: WantedNetwork): boolean {
  const live = carried(layout, wanted.networkId);
  const { nic, bootProtocol, address, netmask, gateway } = wanted;
  const addressing = bootProtocol === "static" ? { address, netmask, gateway } : {};
  return !!live && holds(live, { nic, bootProtocol, ...addressing }) && bondMatches(live.bond, wanted.bond);
}
