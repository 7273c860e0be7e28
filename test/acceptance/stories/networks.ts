import { idOf, life, unset } from "../story";
import type { Subject } from "../subject";
import { hostResource, hostsOf, POOL } from "./pool";

export const network = life({
  key: "network",
  name: "Network",
  values: [{ description: "First" }, { description: "Second", mtu: 1400 }],
  declare: ({ run }, values) => ({ "network.it": { kind: "Network", args: { name: `${run}_n`, ...values } } }),
  read: ({ api, run }) => api.networks.findByName(`${run}_n`),
  outside: ["description", ({ api }, { id }) => api.networks.update(id, { description: "Theirs" })],
});

/** On a cluster with no hosts, since a required network takes the hosts that lack it out of service. */
export const clusterNetwork = life({
  key: "attached",
  name: "ClusterNetwork",
  values: [{ required: false }, { required: true }],
  declare: ({ run }, values) => ({
    "attached.cluster": { kind: "Cluster", args: { name: `${run}-attached` } },
    "attached.network": { kind: "Network", args: { name: `${run}_c` } },
    "attached.it": {
      kind: "ClusterNetwork",
      args: { clusterId: idOf("attached.cluster"), networkId: idOf("attached.network"), ...values },
    },
  }),
  async read({ api, run }) {
    const cluster = await api.clusters.findByName(`${run}-attached`);
    return cluster && api.cluster(cluster.id).networks.findByName(`${run}_c`);
  },
  outside: ["required", ({ api }, { id, clusterId }) => api.cluster(clusterId).networks.update(id, { required: true })],
});

/** A data center takes each VLAN once, so runs differ in it. */
const vlanOf = ({ run }: Subject) => 3000 + (Number.parseInt(run.slice(3), 16) % 1000);

/** The addresses are of the range for documentation, which no real network routes. */
export const hostNetwork = life({
  key: "nic",
  name: "HostNetwork",
  uses: ["pool"],
  lacks: ({ spares }) => !spares.nic && unset("NIC"),
  values: [
    { address: "192.0.2.11", isOnNic: true },
    { address: "192.0.2.12", isOnNic: true },
  ],
  declare: (subject, { address }) => ({
    "nic.network": { kind: "Network", args: { name: `${subject.run}_h`, vlanId: vlanOf(subject) } },
    "nic.attached": { kind: "ClusterNetwork", args: { clusterId: idOf(POOL), networkId: idOf("nic.network") } },
    "nic.it": {
      kind: "HostNetwork",
      args: {
        ...{ hostId: idOf(hostResource(0)), networkId: idOf("nic.network") },
        ...{ nic: subject.spares.nic, address, netmask: "255.255.255.0" },
      },
      dependsOn: ["nic.attached"],
    },
  }),
  async read(subject) {
    const { api, run, spares } = subject;
    const [[host], network] = [await hostsOf(subject), await api.networks.findByName(`${run}_h`)];
    const live = host && network && (await api.host(host.id).networks.find(network.id));
    return live && { ...live, hostId: host.id, isOnNic: live.nic === spares.nic };
  },
  outside: [
    "address",
    ({ api, spares }, { hostId, networkId, netmask }) =>
      api.host(hostId).networks.set({ networkId, nic: spares.nic!, address: "192.0.2.99", netmask }),
  ],
});
