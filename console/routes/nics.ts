import type { Addressing, Networking } from "../commands/nic-plan";
import { oneOf } from "../commands/rules";
import { found, invalid } from "../fault";
import type { ApiRequest } from "../http/request";
import { idFromName } from "../ids";
import type { HostNic, Network } from "../store/records";
import { unlessBackend } from "../sync/pool";
import type { Doc } from "../xml/documents";
import { hostOf, onHost, paths, type Reference, resolve } from "./common";
import { get, list, needs, type Route } from "./route";
import { nicFigures, owned, statisticsRoutes } from "./statistics";

export type Nic = HostNic & { id: string };
export const bootProtocols = ["none", "dhcp", "static"] as const;
export const configureNetwork = needs("configure_host_network", onHost);

const bondModes = new Map([
  ["1", "Active-Backup"],
  ["2", "Load balance (balance-xor)"],
  ["4", "Dynamic link aggregation (802.3ad)"],
]);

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

export function nicView(request: ApiRequest, nic: Nic): Doc<"host_nic"> {
  const all = nicsOf(request);
  const hostId = hostOf(request).id;
  const refer = (other: Nic): Doc<"host_nic"> => ({ ...request.reference(paths.nic, hostId, other.id) });
  const resource = request.resource(paths.nic, hostId, nic.id);
  const masters = all.filter(({ bond }) => bond?.slaves.includes(nic.name));
  const network = networksFor(request).find(({ name }) => name === nic.network);
  const isBareVlan = nic.vlan && !request.profile.describesVlans;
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
      options: {
        option: nic.bond.options.map(([name, value]) => ({
          name,
          value,
          type: name === "mode" ? bondModes.get(value) : undefined,
        })),
      },
      slaves: { host_nic: all.filter(({ name }) => nic.bond?.slaves.includes(name)).map(refer) },
    },
    boot_protocol: nic.bootProtocol,
    speed: nic.speed || undefined,
    status: nic.up ? "up" : "down",
    mtu: nic.mtu,
    bridged: network?.vm ?? false,
    ...(isBareVlan && { vlan: undefined, mac: undefined, speed: undefined, status: undefined }),
  };
}

async function detailedViews(request: ApiRequest, nics: Nic[]): Promise<Doc<"host_nic">[]> {
  const statistics = request.wantsStatistics("nics") ? await statisticsOf(request, nics) : undefined;
  return nics.map((nic, index) => ({
    ...nicView(request, nic),
    statistics: statistics && { statistic: statistics[index] },
  }));
}

export const nicRoutes: Route[] = [
  list(`${paths.host}/nics`, "host_nic", onHost, (request) => detailedViews(request, nicsOf(request))),
  get(paths.nic, "host_nic", onHost, async (request) => found((await detailedViews(request, [nicOf(request)]))[0])),
  ...statisticsRoutes(paths.nic, onHost, async (request) => (await statisticsOf(request, [nicOf(request)])).flat()),
];
