// A.2: hosts.
import type { Api, Host, HostHandle } from "pulumi-gluster/sdk";
import { named } from "./common";

export async function createHost(
  api: Api,
  cluster: string,
  name: string,
  address: string,
  rootPassword: string,
): Promise<Host> {
  const clusterId = (await named(api.clusters, cluster)).id;
  const { id } = await api.hosts.create({ name, address, clusterId, rootPassword });
  return api.host(id).waitUntilUp({ timeoutMs: 30 * 60_000 });
}

async function enterMaintenance(api: Api, name: string): Promise<HostHandle> {
  const host = api.host((await named(api.hosts, name)).id);
  await host.deactivate();
  await host.waitForMaintenance();
  return host;
}

export async function removeHost(api: Api, name: string): Promise<void> {
  const host = await enterMaintenance(api, name);
  await api.hosts.remove(host.id);
}

/** Takes a host into maintenance, does `work`, and brings it back up. */
export async function duringMaintenance(
  api: Api,
  name: string,
  work?: (host: HostHandle) => Promise<void>,
): Promise<Host> {
  const host = await enterMaintenance(api, name);
  try {
    await work?.(host);
  } finally {
    await host.activate();
  }
  return host.waitUntilUp();
}

/** Brings a host up if it is not. */
export async function ensureHostUp(api: Api, name: string): Promise<Host> {
  const host = await named(api.hosts, name);
  return host.status === "up" ? host : duringMaintenance(api, name);
}

/** Has a NIC get its address on a network from DHCP, also after a reboot. */
export function useDhcp(api: Api, name: string, nic: string, network: string): Promise<Host> {
  return duringMaintenance(api, name, async (host) => {
    const networkId = (await named(api.networks, network)).id;
    await host.networks.set({ networkId, nic, bootProtocol: "dhcp" });
    await host.networks.commit();
  });
}
