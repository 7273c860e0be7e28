import { type Addressing, attachmentOf, type Networking, nicNameOf } from "../commands/nic-plan";
import { editNetworking } from "../commands/nics";
import { oneOf } from "../commands/rules";
import { conflict, found, invalid } from "../fault";
import type { ApiRequest } from "../http/request";
import { idFromName } from "../ids";
import type { HostNic, Network } from "../store/records";
import { unlessBackend } from "../sync/pool";
import type { Doc } from "../xml/documents";
import { hostOf, isGiven, onHost, paths, type Reference, required, requiredReference, resolve } from "./common";
import { action, add, get, inV3, list, needs, type Route, remove, update } from "./route";
import { nicFigures, owned, statisticsRoutes } from "./statistics";

export type Nic = HostNic & { id: string };
export const bootProtocols = ["none", "dhcp", "static"] as const;
export const configureNetwork = needs("configure_host_network", onHost);

export function nicsOf(request: ApiRequest): Nic[] {
  const host = hostOf(request);
  return host.nics.map((nic) => ({ ...nic, id: idFromName(`${host.id} ${nic.name}`) }));
}

export function nicOf(request: ApiRequest): Nic {
  return found(nicsOf(request).find(({ id }) => id === request.ids.nic));
}

/** The name of an interface that the body refers to. It may be a bond that the same request makes. */
export function nicNameIn(request: ApiRequest, reference: Reference): string {
  return reference.name ?? resolve("HostNIC", nicsOf(request), reference).name;
}

export function networksFor(request: ApiRequest): Network[] {
  const { dataCenterId } = found(request.store.clusters.get(hostOf(request).clusterId));
  return request.store.networks.all().filter((network) => network.dataCenterId === dataCenterId);
}

/** An address with no protocol means `static`. */
export function addressingIn(protocol: string | undefined, ip: Doc<"ip"> | undefined): Addressing | undefined {
  if (protocol === undefined && !ip?.address) return undefined;
  return {
    bootProtocol: oneOf("BootProtocol", protocol ?? "static", bootProtocols),
    ip: ip?.address ? { address: ip.address, netmask: ip.netmask ?? "", gateway: ip.gateway || undefined } : undefined,
  };
}

export function setBond(request: ApiRequest, { bonds }: Networking, name: string, bonding: Doc<"bonding">): void {
  if (!/^bond\w{1,11}$/.test(name)) throw invalid(`Cannot make bond ${name}. A bond's name must start with "bond".`);
  const old = bonds.get(name);
  bonds.set(name, {
    slaves: bonding.slaves?.host_nic?.map((slave) => nicNameIn(request, slave)) ?? old?.slaves ?? [],
    options: bonding.options
      ? (bonding.options.option ?? []).map(({ name = "", value = "" }) => [name, value])
      : (old?.options ?? []),
  });
}

async function statisticsOf(request: ApiRequest, nics: Nic[]): Promise<Doc<"statistic">[][]> {
  const host = hostOf(request);
  const live = await request.ctx.backend.host(host.address).nics().catch(unlessBackend);
  return nics.map(({ id, name }) => {
    const figures = live?.find((nic) => nic.name === name)?.statistics;
    const { href } = request.resource(paths.nic, host.id, id);
    return figures ? owned(href, { host_nic: { href, id } }, nicFigures(figures)) : [];
  });
}

function nicView(request: ApiRequest, nic: Nic): Doc<"host_nic"> {
  const all = nicsOf(request);
  const hostId = hostOf(request).id;
  const refer = (other: Nic): Doc<"host_nic"> => ({ ...request.reference(paths.nic, hostId, other.id) });
  const resource = request.resource(paths.nic, hostId, nic.id);
  const masters = all.filter(({ bond }) => bond?.slaves.includes(nic.name));
  const network = networksFor(request).find(({ name }) => name === nic.network);
  return {
    ...resource,
    link: [...resource.link, ...masters.map((master) => ({ rel: "master", href: refer(master).href }))],
    name: nic.name,
    host: request.reference(paths.host, hostId),
    network: network ? request.reference(paths.network, network.id) : nic.network ? { name: nic.network } : undefined,
    mac: { address: nic.mac },
    ip: nic.ip && { ...nic.ip, version: "v4" },
    vlan: nic.vlan && { id: nic.vlan.id },
    base_interface: nic.vlan?.base,
    bonding: nic.bond && {
      options: { option: nic.bond.options.map(([name, value]) => ({ name, value })) },
      slaves: { host_nic: all.filter(({ name }) => nic.bond?.slaves.includes(name)).map(refer) },
    },
    boot_protocol: nic.bootProtocol,
    speed: nic.speed || undefined,
    status: nic.up ? "up" : "down",
    mtu: nic.mtu,
    bridged: network?.vm ?? false,
  };
}

async function detailedViews(request: ApiRequest, nics: Nic[]): Promise<Doc<"host_nic">[]> {
  const statistics = request.wantsStatistics("nics") ? await statisticsOf(request, nics) : undefined;
  return nics.map((nic, index) => ({
    ...nicView(request, nic),
    statistics: statistics && { statistic: statistics[index] },
  }));
}

function networkIn(request: ApiRequest, reference: Reference): Network {
  return resolve("Network", networksFor(request), reference);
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

/** Version 3 takes the whole of the wanted state: a bond or network that is not listed goes. */
function setUpAll(request: ApiRequest<Doc<"action">>): Promise<string> {
  const wanted = required(request.body.host_nics, "Action", "hostNics", "setupNetworks").host_nic ?? [];
  const edit = (networking: Networking): void => {
    const named = wanted.map((doc) => ({ doc, name: nicNameIn(request, doc) }));
    for (const name of networking.bonds.keys())
      if (!named.some((one) => one.name === name)) networking.bonds.delete(name);
    for (const { doc, name } of named) if (doc.bonding) setBond(request, networking, name, doc.bonding);
    networking.attachments = named.flatMap(({ doc, name }) => {
      if (!isGiven(doc.network)) return [];
      return [
        attachmentOf(
          networkIn(request, doc.network),
          name.replace(/\.\d+$/, ""),
          addressingIn(doc.boot_protocol, doc.ip),
        ),
      ];
    });
  };
  return editNetworking(request.ctx, hostOf(request).id, {
    action: "setup Networks",
    code: 1102,
    done: "Networks were set up",
    edit,
  });
}

export const nicRoutes: Route[] = [
  list(`${paths.host}/nics`, "host_nic", onHost, (request) => detailedViews(request, nicsOf(request))),
  get(paths.nic, "host_nic", onHost, async (request) => found((await detailedViews(request, [nicOf(request)]))[0])),
  ...statisticsRoutes(paths.nic, onHost, async (request) => (await statisticsOf(request, [nicOf(request)])).flat()),
  add(`${paths.host}/nics`, "host_nic", configureNetwork, addBond, inV3),
  update(paths.nic, "host_nic", configureNetwork, updateNic, inV3),
  remove(paths.nic, configureNetwork, removeBond, inV3),
  action(`${paths.nic}/attach`, configureNetwork, attach, inV3),
  action(`${paths.nic}/detach`, configureNetwork, detach, inV3),
  action(`${paths.host}/nics/setupnetworks`, configureNetwork, setUpAll, { ...inV3, bare: true }),
];
