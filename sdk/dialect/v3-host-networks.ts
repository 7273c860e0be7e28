import { ClusterNetworks } from "../collections/cluster-networks";
import { holds } from "../collections/collection";
import {
  type Bond,
  bondMatches,
  bondNamed,
  carried,
  type HostLayout,
  type HostNetwork,
  type HostNetworkAccess,
  isLastOnBond,
  isSet,
  nicNamed,
  type WantedNetwork,
} from "../collections/host-networks";
import { Hosts } from "../collections/hosts";
import { Nics } from "../collections/nics";
import { cannot, GlusterError } from "../errors";
import type { Client, Request } from "../http/client";
import { member } from "../http/url";
import { command } from "../http/write";
import { type Fields, ref } from "../xml/write";
import { optionList } from "./dialect";

/** v3 changes a host's networking one NIC at a time. */
export class V3HostNetworks implements HostNetworkAccess {
  readonly #path: string;

  constructor(
    private readonly client: Client,
    private readonly hostId: string,
  ) {
    this.#path = `${member("/hosts", hostId, "host")}/nics`;
  }

  async layout(): Promise<HostLayout> {
    const nics = await new Nics(this.client, this.hostId).list();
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

  async set(wanted: WantedNetwork, initial: HostLayout): Promise<void> {
    const { networkId, nic } = wanted;
    const doing = `put network ${networkId} on ${nic} of host ${this.hostId}`;
    let layout = initial;

    // v3 cannot change a bond's slaves, only make the bond anew.
    const bond = bondNamed(layout.nics, nic);
    const rebuild = bond && wanted.bond && !holds(bond, { slaves: wanted.bond.slaves });
    if (rebuild && layout.networks.some((other) => other.nic === nic && other.networkId !== networkId)) {
      const why = "this console changes a bond's slaves only by removing the bond, which carries other networks";
      throw new GlusterError("unsupported", cannot(doing, why, "Take those off it first."));
    }
    const current = carried(layout, networkId);
    if (current && current.nic !== nic) await this.remove(networkId, layout);
    if (rebuild) await this.#removeBond(doing, layout, nic);
    if (rebuild || (current && current.nic !== nic)) layout = await this.layout();

    if (!carried(layout, networkId)) {
      await this.#step(doing, this.#attachment(doing, wanted, layout), (now) => !!carried(now, networkId));
      layout = await this.layout();
    }
    if (wanted.bond && !bondMatches(bondNamed(layout.nics, nic), wanted.bond)) {
      const request = this.#update(nicNamed(doing, layout, nic).id, { bonding: this.#bonding(wanted.bond) });
      await this.#step(doing, request, (now) => bondMatches(bondNamed(now.nics, nic), wanted.bond));
      layout = await this.layout();
    }
    const carrier = carried(layout, networkId);
    if (carrier && !isSet(layout, wanted)) {
      const { bootProtocol, address, netmask, gateway } = wanted;
      const ip = bootProtocol === "static" ? this.client.dialect.values({ address, netmask, gateway }) : undefined;
      const request = this.#update(carrier.id, { network: ref(networkId), ip, boot_protocol: bootProtocol });
      await this.#step(doing, request, (now) => isSet(now, wanted));
    }
  }

  async remove(networkId: string, layout: HostLayout): Promise<void> {
    const doing = `take network ${networkId} off host ${this.hostId}`;
    const current = carried(layout, networkId);
    if (!current) return;
    if (isLastOnBond(layout, current)) return this.#removeBond(doing, layout, current.nic);
    const request = { path: `${this.#nic(current.id)}/detach`, body: { action: { network: ref(networkId) } } };
    await this.#step(doing, request, (now) => !carried(now, networkId));
  }

  #removeBond(doing: string, layout: HostLayout, name: string): Promise<void> {
    const request: Request = { method: "DELETE", path: this.#nic(nicNamed(doing, layout, name).id) };
    return this.#step(doing, request, (now) => !bondNamed(now.nics, name)?.slaves.length);
  }

  #attachment(doing: string, { networkId, nic, bond }: HostNetwork, layout: HostLayout): Request {
    const network = ref(networkId);
    if (!bond || bondNamed(layout.nics, nic)?.slaves.length) {
      return { path: `${this.#nic(nicNamed(doing, layout, nic).id)}/attach`, body: { action: { network } } };
    }
    const slaves = { host_nic: bond.slaves.map((name) => ({ "@id": nicNamed(doing, layout, name).id })) };
    return {
      path: this.#path,
      body: { host_nic: { name: nic, network, bonding: { ...this.#bonding(bond), slaves } } },
    };
  }

  #bonding({ options }: Bond): Fields {
    return { options: optionList(this.client.dialect, options) };
  }

  #update(nicId: string, host_nic: Fields): Request {
    return { method: "PUT", path: this.#nic(nicId), body: { host_nic } };
  }

  #nic(id: string): string {
    return member(this.#path, id, "NIC");
  }

  #step(doing: string, request: Request, reached: (layout: HostLayout) => boolean): Promise<void> {
    const happened = async (): Promise<boolean> => reached(await this.layout());
    return command(this.client, { doing, request, roots: ["action", "host_nic"], happened });
  }
}
