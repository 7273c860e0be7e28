import { type Attachment, attachmentOf, type Networking, networkingOf } from "../commands/nic-plan";
import { commitNetworking, editNetworking } from "../commands/nics";
import { checkRange } from "../commands/rules";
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
  return {
    ...request.reference(hostAttachment, hostId, idOf(request, attachment)),
    in_sync: network?.vlan === attachment.vlan && (!network?.mtu || network.mtu === attachment.mtu),
    ip_address_assignments: { ip_address_assignment: [assignment] },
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

function modify(request: ApiRequest, networking: Networking, doc: AttachmentDoc): Attachment {
  const old = existing(request, networking, doc);
  const network = resolve("Network", networksFor(request), isGiven(doc.network) ? doc.network : { name: old?.network });
  const base = required(
    isGiven(doc.host_nic) ? nicNameIn(request, doc.host_nic) : old?.base,
    "NetworkAttachment",
    "hostNic.id|name",
  );
  const assignment = doc.ip_address_assignments?.ip_address_assignment?.find(({ ip }) => ip?.version !== "v6");
  const next = attachmentOf(network, base, addressingIn(assignment?.assignment_method, assignment?.ip) ?? old);
  networking.attachments = [...networking.attachments.filter((one) => one !== old), next];
  return next;
}

function drop(request: ApiRequest, networking: Networking, doc: AttachmentDoc): void {
  const old = existing(request, networking, doc);
  networking.attachments = networking.attachments.filter((one) => one !== old);
}

function setUp(request: ApiRequest, edit: (networking: Networking) => void): Promise<string> {
  return editNetworking(request.ctx, hostOf(request).id, {
    action: "setup Networks",
    code: 1102,
    done: "Networks were set up",
    edit,
  });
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
