import { type Addressing, attachmentOf, type Networking, nicNameOf } from "../commands/nic-plan";
import { editNetworking, setUpNetworking } from "../commands/nics";
import { conflict, found, invalid } from "../fault";
import type { ApiRequest } from "../http/request";
import type { Network } from "../store/records";
import type { Doc } from "../xml/documents";
import { hostOf, isGiven, paths, type Reference, required, requiredReference, resolve } from "./common";
import { addressingIn, configureNetwork, networksFor, nicNameIn, nicOf, nicsOf, nicView, setBond } from "./nics";
import { action, add, inV3, type Route, remove, update } from "./route";

// API version 3 changes a host's networks through its interfaces.

function networkIn(request: ApiRequest, reference: Reference): Network {
  return resolve("Network", networksFor(request), reference);
}

function checkHostIsIdle(request: ApiRequest): void {
  if (request.ctx.imitation.hosts.refusesNicEditsWhileUp && hostOf(request).status === "up") {
    throw conflict("Cannot edit Network while Host is Active, change the Host to Maintenance mode and try again.");
  }
}

async function addBond(request: ApiRequest<Doc<"host_nic">>): Promise<Doc<"host_nic">> {
  const { body } = request;
  const name = required(body.name, "HostNIC", "name");
  const network = networkIn(request, requiredReference(body.network, "HostNIC", "network.id|name"));
  const bonding = required(body.bonding?.slaves && body.bonding, "HostNIC", "bonding.slaves.id|name");
  const edit = (networking: Networking): void => {
    if (!/^bond[0-4]$/.test(name) || networking.bonds.has(name)) {
      throw conflict(
        `Cannot add Bond. Bond name ${name} does not exist on the host or is in use; use a free one of bond0 to bond4.`,
      );
    }
    setBond(request, networking, name, bonding);
    networking.attachments.push(attachmentOf(network, name, addressingIn(body.boot_protocol, body.ip)));
  };
  await editNetworking(request.ctx, hostOf(request).id, {
    action: "add Bond",
    code: 924,
    done: `Bond ${name} was added`,
    edit,
  });
  return nicView(request, found(nicsOf(request).find((nic) => nic.name === name)));
}

async function updateNic(request: ApiRequest<Doc<"host_nic">>): Promise<Doc<"host_nic">> {
  const { body } = request;
  const nic = nicOf(request);
  const network = isGiven(body.network) ? networkIn(request, body.network) : undefined;
  if (network) checkHostIsIdle(request);
  const edit = (networking: Networking): void => {
    if (nic.bond && body.bonding) setBond(request, networking, nic.name, body.bonding);
    const old = networking.attachments.find((one) => nicNameOf(one) === nic.name);
    const base = nic.vlan?.base ?? nic.name;
    const addressing = addressingIn(body.boot_protocol, body.ip && { ...old?.ip, ...body.ip }) ??
      old ?? { bootProtocol: "none" };
    const { bootProtocol, ip = old?.ip } = addressing;
    const next = network ? attachmentOf(network, base, { bootProtocol, ip }) : { ...old, base, bootProtocol, ip };
    const bare = !next.network && bootProtocol === "none" && !nic.vlan;
    networking.attachments = [...networking.attachments.filter((one) => one !== old), ...(bare ? [] : [next])];
  };
  const done = `Interface ${nic.name} was updated`;
  await editNetworking(request.ctx, hostOf(request).id, { action: "edit Network Interface", code: 1102, done, edit });
  const nics = nicsOf(request);
  return nicView(
    request,
    found(nics.find(({ id }) => id === nic.id) ?? nics.find((one) => one.network === network?.name)),
  );
}

function removeBond(request: ApiRequest): Promise<string> {
  const { name, bond } = nicOf(request);
  if (!bond) throw invalid(`Cannot remove Network Interface ${name}. Only a bond can be removed.`);
  const edit = (networking: Networking): void => {
    networking.bonds.delete(name);
    networking.attachments = networking.attachments.filter(({ base }) => base !== name);
  };
  return editNetworking(request.ctx, hostOf(request).id, {
    action: "remove Bond",
    code: 926,
    done: `Bond ${name} was removed`,
    edit,
  });
}

function attach(request: ApiRequest<Doc<"action">>): Promise<string> {
  const { name } = nicOf(request);
  const network = networkIn(request, requiredReference(request.body.network, "Action", "network.id|name", "attach"));
  const edit = (networking: Networking): void => {
    const bare = networking.attachments.find((one) => one.base === name && !one.network && one.vlan === network.vlan);
    networking.attachments = [
      ...networking.attachments.filter((one) => one !== bare),
      attachmentOf(network, name, bare),
    ];
  };
  const done = `Network ${network.name} was attached to ${name}`;
  return editNetworking(request.ctx, hostOf(request).id, { action: "attach Network", code: 920, done, edit });
}

function detach(request: ApiRequest<Doc<"action">>): Promise<string> {
  const nic = nicOf(request);
  const network = isGiven(request.body.network) ? networkIn(request, request.body.network).name : nic.network;
  checkHostIsIdle(request);
  const edit = (networking: Networking): void => {
    const old = networking.attachments.find(
      (one) => one.network === network && [one.base, nicNameOf(one)].includes(nic.name),
    );
    if (!network || !old) throw conflict(`Cannot detach Network. It is not attached to Network Interface ${nic.name}.`);
    networking.attachments = networking.attachments.filter((one) => one !== old);
  };
  const done = `Network ${network} was detached from ${nic.name}`;
  return editNetworking(request.ctx, hostOf(request).id, { action: "detach Network", code: 922, done, edit });
}

/**
 * Version 3 takes the whole of the wanted state: a bond or network that is not listed goes. As in the engine's
 * `SetupNetworksHelper`, what carries no network, and a network that is listed as it is, are left alone.
 */
function setUpAll(request: ApiRequest<Doc<"action">>): Promise<string> {
  const wanted = required(request.body.host_nics, "Action", "hostNics", "setupNetworks").host_nic ?? [];
  return setUpNetworking(request.ctx, hostOf(request).id, (networking) => {
    const named = wanted.map((doc) => ({ doc, name: nicNameIn(request, doc) }));
    const isListed = (name: string): boolean => named.some((one) => one.name === name);
    const removed = [...networking.bonds.keys()].filter((name) => !isListed(name));
    for (const name of removed) networking.bonds.delete(name);
    for (const { doc, name } of named)
      if (doc.bonding) setBond(request, networking, name, { ...doc.bonding, options: doc.bonding.options ?? {} });

    const listed = named.flatMap(({ doc, name }) => {
      if (!isGiven(doc.network)) return [];
      const network = networkIn(request, doc.network);
      const { bootProtocol = "none", ip } = addressingIn(doc.boot_protocol, doc.ip) ?? {};
      const old = networking.attachments.find((one) => one.network === network.name);
      const next = attachmentOf(network, name.replace(/\.\d+$/, ""), { bootProtocol, ip, ipv6: old?.ipv6 });
      return old && nicNameOf(old) === name && isAddressedAlike(old, next) ? old : next;
    });
    const gone = [...removed, ...[...networking.bonds.values()].flatMap(({ slaves }) => slaves)];
    const bare = networking.attachments.filter(
      (old) => !old.network && !gone.includes(old.base) && !listed.some((one) => nicNameOf(one) === nicNameOf(old)),
    );
    networking.attachments = [...bare, ...listed];
  });
}

function isAddressedAlike(a: Addressing, b: Addressing): boolean {
  const isSameIp = (["address", "netmask", "gateway"] as const).every((part) => a.ip?.[part] === b.ip?.[part]);
  return a.bootProtocol === b.bootProtocol && (a.bootProtocol !== "static" || isSameIp);
}

export const nicChangeRoutes: Route[] = [
  add(`${paths.host}/nics`, "host_nic", configureNetwork, addBond, inV3),
  update(paths.nic, "host_nic", configureNetwork, updateNic, inV3),
  remove(paths.nic, configureNetwork, removeBond, inV3),
  action(`${paths.nic}/attach`, configureNetwork, attach, inV3),
  action(`${paths.nic}/detach`, configureNetwork, detach, inV3),
  action(`${paths.host}/nics/setupnetworks`, configureNetwork, setUpAll, { ...inV3, bare: true }),
];
