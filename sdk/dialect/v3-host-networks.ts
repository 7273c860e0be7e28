import { ClusterNetworks } from "../collections/cluster-networks";
import {
  type Bond,
  bondMatches,
  bondNamed,
  carried,
  type HostLayout,
  type HostNetworkAccess,
  isSet,
  type WantedNetwork,
} from "../collections/host-networks";
import { Hosts } from "../collections/hosts";
import { Networks } from "../collections/networks";
import { nicKind } from "../collections/nics";
import { cannot, GlusterError } from "../errors";
import type { Client, Request } from "../http/client";
import { member } from "../http/url";
import { command } from "../http/write";
import type { Element } from "../xml/element";
import { type Fields, ref } from "../xml/write";
import { optionList } from "./dialect";

/** What one `setupnetworks` is to leave on a host. */
interface Setup {
  bonds: Map<string, Bond>;
  /** The devices that have a network, by name. `base` is the NIC or bond under a VLAN device, else the name again. */
  carriers: Map<string, { base: string; fields: Fields }>;
}

/**
 * v3 changes a host's networking in one `setupnetworks`, as its calls for a single NIC are refused while the host is
 * up. It removes every bond and network that the request leaves out, and sets up again each one that differs from the
 * engine's record, so all the others are sent back exactly as they were listed.
 */
export class V3HostNetworks implements HostNetworkAccess {
  readonly #path: string;

  constructor(
    private readonly client: Client,
    private readonly hostId: string,
  ) {
    this.#path = `${member("/hosts", hostId, "host")}/nics`;
  }

  async layout(): Promise<HostLayout> {
    return this.#layoutOf(await this.#list());
  }

  async set(wanted: WantedNetwork): Promise<void> {
    const { networkId, nic, bond, bootProtocol, address, netmask, gateway } = wanted;
    const doing = `put network ${networkId} on ${nic} of host ${this.hostId}`;
    const { vlanId } = await new Networks(this.client).get(networkId);
    const device = vlanId === undefined ? nic : `${nic}.${vlanId}`;
    const values = { address, netmask, gateway: gateway || undefined };
    const ip = bootProtocol === "static" ? this.client.dialect.values(values) : undefined;
    const edit = (setup: Setup, layout: HostLayout): void => {
      takeOff(setup, layout, networkId, nic);
      if (bond && !bondMatches(setup.bonds.get(nic), bond)) setup.bonds.set(nic, bond);
      if (setup.carriers.has(device)) throw taken(doing, `${device} already has a network`);
      setup.carriers.set(device, { base: nic, fields: { network: ref(networkId), ip, boot_protocol: bootProtocol } });
    };
    await this.#setUp(doing, edit, (now) => isSet(now, wanted));
  }

  remove(networkId: string): Promise<void> {
    return this.#setUp(
      `take network ${networkId} off host ${this.hostId}`,
      (setup, layout) => takeOff(setup, layout, networkId),
      (now) => !carried(now, networkId),
    );
  }

  #list(): Promise<Element[]> {
    return this.client.items(`list the NICs of host ${this.hostId}`, { path: this.#path }, "host_nics", "host_nic");
  }

  async #layoutOf(listed: readonly Element[]): Promise<HostLayout> {
    const nics = listed.map(nicKind.read);
    const byName = nics.some((nic) => nic.networkName && !nic.networkId) ? await this.#networkIds() : undefined;
    const networks = nics.flatMap(({ id, baseName, bootProtocol, address, netmask, gateway, ...nic }) => {
      const networkId = nic.networkId ?? byName?.get(nic.networkName);
      const bond = bondNamed(nics, baseName);
      return networkId ? { id, networkId, nic: baseName, bond, bootProtocol, address, netmask, gateway } : [];
    });
    return { nics, networks };
  }

  async #networkIds(): Promise<Map<string, string>> {
    const { clusterId } = await new Hosts(this.client).get(this.hostId);
    return new Map((await new ClusterNetworks(this.client, clusterId).list()).map(({ name, id }) => [name, id]));
  }

  #setUp(
    doing: string,
    edit: (setup: Setup, layout: HostLayout) => void,
    reached: (layout: HostLayout) => boolean,
  ): Promise<void> {
    // Each attempt reads the host afresh, because an older list would undo what has changed since.
    const request = async (): Promise<Request> => {
      const listed = await this.#list();
      const layout = await this.#layoutOf(listed);
      const setup = setupOf(listed, layout);
      edit(setup, layout);
      // With the check, a host that the engine can no longer reach undoes the change by itself.
      const action = { host_nics: { host_nic: this.#describe(doing, setup) }, check_connectivity: true };
      return { path: `${this.#path}/setupnetworks`, body: { action } };
    };
    return command(this.client, { doing, request, happened: async () => reached(await this.layout()) });
  }

  /** The engine needs the device under each VLAN to be listed, and refuses a slave that is listed outside its bond. */
  #describe(doing: string, { bonds, carriers }: Setup): Fields[] {
    const names = new Set([...bonds.keys(), ...[...carriers].flatMap(([name, { base }]) => [base, name])]);
    const slaves = [...bonds.values()].flatMap((bond) => bond.slaves);
    const busy = slaves.find((name, index) => names.has(name) || slaves.indexOf(name) !== index);
    if (busy) throw taken(doing, `${busy} is already in use, by a network or a bond`);
    return [...names].map((name) => {
      const bond = bonds.get(name);
      const bonding = bond && {
        // An empty list of options makes the engine's `HostNicMapper` throw.
        options: Object.keys(bond.options).length > 0 ? optionList(this.client.dialect, bond.options) : undefined,
        slaves: { host_nic: bond.slaves.map((slave) => ({ name: slave })) },
      };
      return { name, ...carriers.get(name)?.fields, bonding };
    });
  }
}

function setupOf(listed: readonly Element[], { nics }: HostLayout): Setup {
  const setup: Setup = { bonds: new Map(), carriers: new Map() };
  for (const element of listed) {
    const { name, baseName, networkId, networkName } = nicKind.read(element);
    const bond = bondNamed(nics, name);
    // An engine also lists the unused bond devices, and refuses them in a request.
    if (bond?.slaves.length) setup.bonds.set(name, bond);
    if (!networkId && !networkName) continue;
    // To the engine an empty gateway differs from none, and so does the boot protocol `none`.
    const ip = element.child("ip")?.attributes;
    const fields = {
      network: ref(networkId) ?? { name: networkName },
      ip: ip && { "@address": ip.address, "@netmask": ip.netmask, "@gateway": ip.gateway },
      boot_protocol: element.word("boot_protocol") || undefined,
    };
    setup.carriers.set(name, { base: baseName, fields });
  }
  return setup;
}

/** Takes a network off its device, and with it a bond that it leaves empty and does not return to. */
function takeOff({ bonds, carriers }: Setup, layout: HostLayout, networkId: string, returnsTo?: string): void {
  const current = carried(layout, networkId);
  if (!current) return;
  for (const { id, name } of layout.nics) if (id === current.id) carriers.delete(name);
  // A network that the cluster does not know is a carrier too, although the layout has no id for it.
  const isNeeded = current.nic === returnsTo || [...carriers.values()].some(({ base }) => base === current.nic);
  if (!isNeeded) bonds.delete(current.nic);
}

function taken(doing: string, why: string): GlusterError {
  return new GlusterError("refused", cannot(doing, why, "Choose another NIC, or free this one first."));
}
