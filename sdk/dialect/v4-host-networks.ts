import {
  bondMatches,
  bondNamed,
  carried,
  type HostLayout,
  type HostNetwork,
  type HostNetworkAccess,
  isLastOnBond,
  isSet,
  type WantedNetwork,
} from "../collections/host-networks";
import { Nics, readAddressing } from "../collections/nics";
import type { Client } from "../http/client";
import { member } from "../http/url";
import { command } from "../http/write";
import type { Element } from "../xml/element";
import { type Fields, ref } from "../xml/write";
import { optionList } from "./dialect";

/** v4 changes a host's networking in one `setupnetworks`, which names only what changes. */
export class V4HostNetworks implements HostNetworkAccess {
  readonly #path: string;

  constructor(
    private readonly client: Client,
    private readonly hostId: string,
  ) {
    this.#path = member("/hosts", hostId, "host");
  }

  async layout(): Promise<HostLayout> {
    const [nics, attachments] = await Promise.all([new Nics(this.client, this.hostId).list(), this.#attachments()]);
    const networks = attachments.map((attachment) => {
      const networkId = attachment.ref("network") ?? attachment.malformed("names no network");
      const nic = nics.find(({ id }) => id === attachment.ref("host_nic"))?.baseName ?? "";
      const assigned = readAddressing(assignmentsOf(attachment, "v4")[0], "assignment_method");
      // An attachment has only what was asked for; an address from DHCP is on the NIC.
      const leased = assigned.bootProtocol === "dhcp" ? nics.find((each) => each.networkId === networkId) : undefined;
      const { address, netmask, gateway } = leased ?? assigned;
      return { id: attachment.id, networkId, nic, bond: bondNamed(nics, nic), ...assigned, address, netmask, gateway };
    });
    return { nics, networks };
  }

  async set(wanted: WantedNetwork, layout: HostLayout): Promise<void> {
    const { networkId, nic, bond, bootProtocol, address, netmask, gateway } = wanted;
    const current = carried(layout, networkId);
    const ip =
      bootProtocol === "static" ? { address, netmask, gateway: gateway || undefined, version: "v4" } : undefined;
    // The assignments that are sent replace those of both IP versions (`NetworkAttachmentMapper`).
    const old = current && (await this.#attachments()).find(({ id }) => id === current.id);
    const ipv6 = old ? assignmentsOf(old, "v6").map(asIpv6Assignment) : [];
    const network_attachment = {
      "@id": current?.id,
      network: ref(networkId),
      host_nic: { name: nic },
      ip_address_assignments: { ip_address_assignment: [{ assignment_method: bootProtocol, ip }, ...ipv6] },
    };
    const bonding = bond && {
      options: optionList(this.client.dialect, bond.options),
      slaves: { host_nic: bond.slaves.map((name) => ({ name })) },
    };
    const changes = {
      modified_bonds: bondMatches(bondNamed(layout.nics, nic), bond) ? undefined : { host_nic: { name: nic, bonding } },
      modified_network_attachments: { network_attachment },
      removed_bonds: current && current.nic !== nic ? emptiedBond(layout, current) : undefined,
    };
    return this.#setUp(`put network ${networkId} on ${nic} of host ${this.hostId}`, changes, (now) =>
      isSet(now, wanted),
    );
  }

  async remove(networkId: string, layout: HostLayout): Promise<void> {
    const current = carried(layout, networkId);
    if (!current) return;
    const changes = {
      removed_network_attachments: { network_attachment: ref(current.id) },
      removed_bonds: emptiedBond(layout, current),
    };
    await this.#setUp(`take network ${networkId} off host ${this.hostId}`, changes, (now) => !carried(now, networkId));
  }

  #attachments(): Promise<Element[]> {
    const doing = `list the networks of host ${this.hostId}`;
    return this.client.items(
      doing,
      { path: `${this.#path}/networkattachments` },
      "network_attachments",
      "network_attachment",
    );
  }

  #setUp(doing: string, action: Fields, reached: (layout: HostLayout) => boolean): Promise<void> {
    const request = { path: `${this.#path}/setupnetworks`, body: { action } };
    return command(this.client, { doing, request, happened: async () => reached(await this.layout()) });
  }
}

function assignmentsOf(attachment: Element, version: "v4" | "v6"): Element[] {
  const all = attachment.all("ip_address_assignments", "ip_address_assignment");
  return all.filter((each) => (each.word("ip", "version") || "v4") === version);
}

function asIpv6Assignment(assignment: Element): Fields {
  const part = (name: string): string | undefined => assignment.text("ip", name) || undefined;
  const ip = { address: part("address"), netmask: part("netmask"), gateway: part("gateway"), version: "v6" };
  return { assignment_method: assignment.word("assignment_method") || "none", ip };
}

function emptiedBond(layout: HostLayout, leaving: HostNetwork): Fields | undefined {
  return isLastOnBond(layout, leaving) ? { host_nic: { name: leaving.nic } } : undefined;
}
