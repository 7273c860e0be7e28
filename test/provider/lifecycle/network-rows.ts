import { addDataCenter, addHost, named } from "./fixtures";
import type { Row } from "./table";

const network: Row = {
  kind: "Network",
  fixed: ["dataCenter"],
  async subject(pool, n) {
    const { server, api } = pool;
    const dataCenter = `site${n}`;
    const dataCenterId = await addDataCenter(pool, dataCenter);
    return {
      args: { name: `net${n}`, description: "Bricks", comment: "jumbo", vlanId: 100, mtu: 9000, dataCenter },
      defaults: { description: "", comment: "", vlanId: undefined, mtu: 0 },
      live({ name }) {
        const record = named(server.state.networks(), name);
        return (
          record && { ...record, vlanId: record.vlan, dataCenter: record.dataCenterId === dataCenterId && dataCenter }
        );
      },
      changes: {
        name: { to: { name: `net${n}_new` } },
        description: { to: { description: "" } },
        comment: { to: { comment: "" } },
        vlanId: { to: { vlanId: 0 } },
        mtu: { to: { mtu: 0 } },
        dataCenter: { to: { dataCenter: "Default" }, plan: /cannot move/ },
      },
      outside: {
        name: (id) => api.networks.update(id, { name: `net${n}_other` }),
        description: (id) => api.networks.update(id, { description: "theirs" }),
        comment: (id) => api.networks.update(id, { comment: "" }),
        vlanId: (id) => api.networks.update(id, { vlanId: null }),
        mtu: (id) => api.networks.update(id, { mtu: 1500 }),
      },
      vanish: (id) => api.networks.remove(id),
    };
  },
};

function twoNetworks({ api }, n) {
  return Promise.all(["net", "other"].map(async (name) => (await api.networks.create({ name: `${name}${n}` })).id));
}

const clusterNetwork: Row = {
  kind: "ClusterNetwork",
  fixed: ["clusterId", "networkId"],
  async subject(pool, n) {
    const { server, api } = pool;
    const clusterId = (await api.clusters.create({ name: `c${n}` })).id;
    const [networkId, other] = await twoNetworks(pool, n);
    const { networks } = api.cluster(clusterId);
    return {
      args: { clusterId, networkId, required: true, display: true },
      defaults: { required: false, display: false },
      live(declared) {
        const cluster = server.state.clusters().find(({ id }) => id === declared.clusterId);
        const record = cluster.networks.find(({ id }) => id === declared.networkId);
        return record && { required: record.required, display: record.usages.includes("display") };
      },
      changes: {
        clusterId: { to: { clusterId: named(server.state.clusters(), "Default").id }, plan: "replace" },
        networkId: { to: { networkId: other }, plan: "replace" },
        required: { to: { required: false } },
        display: { to: { display: false } },
      },
      outside: {
        required: () => networks.update(networkId, { required: false }),
        display: () => networks.update(networkId, { display: false }),
      },
      vanish: () => networks.remove(networkId),
    };
  },
};

const hostNetwork: Row = {
  kind: "HostNetwork",
  fixed: ["hostId", "networkId"],
  async subject(pool, n) {
    const { server, simulation, api, cluster, hostIds } = pool;
    const hostId = await addHost(pool, `h${n}`);
    const [networkId, other] = await twoNetworks(pool, n);
    for (const id of [networkId, other])
      await api.cluster(cluster.id).networks.create({ networkId: id, required: false });
    const { networks } = api.host(hostId);
    const bond = { slaves: ["eth1", "eth2"], options: { mode: "4" } };
    const addressing = { bootProtocol: "static", address: "192.0.2.5", netmask: "255.255.255.0", gateway: "192.0.2.1" };
    const noAddress = { address: undefined, netmask: undefined, gateway: undefined };
    const committed = (change) => change.then(() => networks.commit());
    const set = (edit) => () => committed(networks.set({ networkId, nic: "bond0", bond, ...addressing, ...edit }));
    return {
      args: { hostId, networkId, nic: "bond0", bondSlaves: bond.slaves, bondOptions: bond.options, ...addressing },
      defaults: { bondOptions: {}, bootProtocol: "none", ...noAddress },
      /** What the host has after a reboot, which is only what was committed. */
      async live(declared) {
        simulation.rebootHost(server.state.hosts().find(({ id }) => id === declared.hostId).address);
        await server.sync();
        const { name } = server.state.networks().find(({ id }) => id === declared.networkId);
        const nic = server.state.nics(declared.hostId).find((each) => each.network === name);
        const bonding = {
          bondSlaves: nic?.bond?.slaves,
          bondOptions: nic?.bond && Object.fromEntries(nic.bond.options),
        };
        return nic && { nic: nic.name, ...bonding, bootProtocol: nic.bootProtocol, ...noAddress, ...nic.ip };
      },
      changes: {
        hostId: { to: { hostId: hostIds.a }, plan: "replace" },
        networkId: { to: { networkId: other }, plan: "replace" },
        nic: { to: { nic: "eth3", bondSlaves: undefined, bondOptions: undefined } },
        bondSlaves: { to: { bondSlaves: ["eth2", "eth3"] } },
        bondOptions: { to: { bondOptions: { miimon: "0" } } },
        bootProtocol: { to: { bootProtocol: "dhcp", ...noAddress } },
        address: { to: { address: "192.0.2.6" } },
        netmask: { to: { netmask: "255.255.0.0" } },
        gateway: { to: { gateway: undefined } },
      },
      outside: {
        nic: set({ nic: "eth3", bond: undefined }),
        bondSlaves: set({ bond: { ...bond, slaves: ["eth1", "eth3"] } }),
        bondOptions: set({ bond: { ...bond, options: { mode: "1" } } }),
        bootProtocol: set({ bootProtocol: "none", ...noAddress }),
        address: set({ address: "192.0.2.99" }),
        netmask: set({ netmask: "255.0.0.0" }),
        gateway: set({ gateway: "192.0.2.254" }),
      },
      vanish: () => committed(networks.remove(networkId)),
    };
  },
};

export const networkRows = [network, clusterNetwork, hostNetwork];
