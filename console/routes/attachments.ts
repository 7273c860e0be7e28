import { isIPv6 } from "node:net";
import { type Addressing, type Attachment, attachmentOf, type Networking, networkingOf } from "../commands/nic-plan";
import { commitNetworking, setUpNetworking } from "../commands/nics";
import { checkRange, oneOf } from "../commands/rules";
import { found, invalid } from "../fault";
import type { ApiRequest } from "../http/request";
import { idFromName } from "../ids";
import type { Doc } from "../xml/documents";
import { hostOf, isGiven, onHost, paths, required, requiredReference, resolve } from "./common";
import { addressingIn, configureNetwork, networksFor, nicNameIn, nicOf, nicsOf, setBond } from "./nics";
import { action, add, get, inV4, list, type Route, remove, update } from "./route";

// API version 4 speaks of a network on an interface as an attachment, and takes changes only.

type AttachmentDoc = Doc<"network_attachment">;
const hostAttachment = `${paths.host}/networkattachments/:attachment`;

function idOf(request: ApiRequest, { network }: Attachment): string {
  return idFromName(`${request.ids.host} attachment ${network}`);
}

function attachmentsOf(request: ApiRequest): Attachment[] {
  const base = request.ids.nic && nicOf(request).name;
  return networkingOf(hostOf(request).nics).attachments.filter((one) => one.network && (!base || one.base === base));
}

function attachmentView(request: ApiRequest, attachment: Attachment): AttachmentDoc {
  const hostId = hostOf(request).id;
  const network = networksFor(request).find(({ name }) => name === attachment.network);
  const assignment = { assignment_method: attachment.bootProtocol, ip: { ...attachment.ip, version: "v4" } };
  const { bootProtocol = "none", ...ipv6 } = attachment.ipv6 ?? {};
  const second = { assignment_method: bootProtocol, ip: { ...ipv6, version: "v6" } };
  return {
    ...request.reference(hostAttachment, hostId, idOf(request, attachment)),
    in_sync: network?.vlan === attachment.vlan && (!network?.mtu || network.mtu === attachment.mtu),
    ip_address_assignments: { ip_address_assignment: [assignment, second] },
    host: request.reference(paths.host, hostId),
    host_nic: request.reference(paths.nic, hostId, nicsOf(request).find(({ name }) => name === attachment.base)?.id),
    network: request.reference(paths.network, network?.id),
  };
}

function existing(request: ApiRequest, { attachments }: Networking, doc: AttachmentDoc): Attachment | undefined {
  if (doc.id !== undefined) {
    const attachment = attachments.find((one) => idOf(request, one) === doc.id);
    if (!attachment) throw invalid(`Cannot setup Networks. The network attachment ${doc.id} does not exist.`);
    return attachment;
  }
  const { name } = resolve(
    "Network",
    networksFor(request),
    requiredReference(doc.network, "NetworkAttachment", "network.id|name"),
  );
  return attachments.find(({ network }) => network === name);
}

function ipv6In({ assignment_method, ip }: Doc<"ip_address_assignment">): Addressing["ipv6"] {
  const methods = ["none", "static", "dhcp", "autoconf", "poly_dhcp_autoconf"];
  const bootProtocol = oneOf("BootProtocol", assignment_method ?? "static", methods);
  if (bootProtocol !== "static") return bootProtocol === "none" ? undefined : { bootProtocol };
  const { address = "", netmask = "", gateway } = ip ?? {};
  if (!isIPv6(address) || !/^\d+$/.test(netmask) || Number(netmask) > 128 || (gateway && !isIPv6(gateway))) {
    throw invalid("Cannot setup Networks. A static IPv6 boot protocol needs a valid address and prefix length.");
  }
  return { bootProtocol, address, netmask, gateway: gateway || undefined };
}

function addressingAfter({ ctx }: ApiRequest, doc: AttachmentDoc, old: Addressing | undefined): Addressing {
  const assignments = doc.ip_address_assignments?.ip_address_assignment ?? [];
  const v4 = assignments.find(({ ip }) => ip?.version !== "v6");
  const v6 = assignments.find(({ ip }) => ip?.version === "v6");
  const kept = doc.ip_address_assignments && ctx.imitation.hosts.replacesIpConfiguration ? undefined : old;
  const { bootProtocol = "none", ip } = addressingIn(v4?.assignment_method, v4?.ip) ?? kept ?? {};
  return { bootProtocol, ip, ipv6: v6 ? ipv6In(v6) : kept?.ipv6 };
}

function modify(request: ApiRequest, networking: Networking, doc: AttachmentDoc): Attachment {
  const old = existing(request, networking, doc);
  const network = resolve("Network", networksFor(request), isGiven(doc.network) ? doc.network : { name: old?.network });
  const base = required(
    isGiven(doc.host_nic) ? nicNameIn(request, doc.host_nic) : old?.base,
    "NetworkAttachment",
    "hostNic.id|name",
  );
  const next = attachmentOf(network, base, addressingAfter(request, doc, old));
  networking.attachments = [...networking.attachments.filter((one) => one !== old), next];
  return next;
}

function drop(request: ApiRequest, networking: Networking, doc: AttachmentDoc): void {
  const old = existing(request, networking, doc);
  networking.attachments = networking.attachments.filter((one) => one !== old);
}

function setUp(request: ApiRequest, edit: (networking: Networking) => void): Promise<string> {
  return setUpNetworking(request.ctx, hostOf(request).id, edit);
}

async function setUpChanges(request: ApiRequest<Doc<"action">>): Promise<string> {
  const { body } = request;
  checkRange("Connectivity timeout", body.connectivity_timeout, 1, 120);
  const jobId = await setUp(request, (networking) => {
    for (const doc of body.removed_network_attachments?.network_attachment ?? []) drop(request, networking, doc);
    for (const doc of body.removed_bonds?.host_nic ?? []) {
      const name = nicNameIn(request, doc);
      if (!networking.bonds.delete(name)) throw invalid(`Cannot setup Networks. The bond ${name} does not exist.`);
    }
    for (const doc of body.modified_bonds?.host_nic ?? [])
      setBond(request, networking, nicNameIn(request, doc), doc.bonding ?? {});
    for (const doc of body.modified_network_attachments?.network_attachment ?? []) modify(request, networking, doc);
  });
  if (body.commit_on_success) await commitNetworking(request.ctx, hostOf(request).id);
  return jobId;
}

function attachmentAt(request: ApiRequest): Attachment {
  return found(attachmentsOf(request).find((one) => idOf(request, one) === request.ids.attachment));
}

async function save(request: ApiRequest<AttachmentDoc>, id?: string): Promise<AttachmentDoc> {
  const doc = {
    ...request.body,
    id,
    host_nic: request.ids.nic ? { name: nicOf(request).name } : request.body.host_nic,
  };
  let network: string | undefined;
  await setUp(request, (networking) => {
    network = modify(request, networking, doc).network;
  });
  return attachmentView(request, found(attachmentsOf(request).find((one) => one.network === network)));
}

export const attachmentRoutes: Route[] = [
  action(`${paths.host}/setupnetworks`, configureNetwork, setUpChanges, { ...inV4, bare: true }),
  ...[paths.host, paths.nic].flatMap((owner) => {
    const [all, one] = [`${owner}/networkattachments`, `${owner}/networkattachments/:attachment`];
    const type = "network_attachment";
    const detach = (request: ApiRequest): Promise<string> => {
      const id = idOf(request, attachmentAt(request));
      return setUp(request, (networking) => drop(request, networking, { id }));
    };
    return [
      list(all, type, onHost, (request) => attachmentsOf(request).map((each) => attachmentView(request, each)), inV4),
      add(all, type, configureNetwork, (request) => save(request), inV4),
      get(one, type, onHost, (request) => attachmentView(request, attachmentAt(request)), inV4),
      update(one, type, configureNetwork, (request) => save(request, idOf(request, attachmentAt(request))), inV4),
      remove(one, configureNetwork, detach, inV4),
    ];
  }),
];
