import * as pulumi from "@pulumi/pulumi";
import * as gluster from "pulumi-gluster";

const rootPassword = new pulumi.Config().requireSecret("rootPassword");

// The pool

const cluster = new gluster.Cluster("prod", { description: "Main pool" });
const site = new gluster.Tag("site-north");
const rack = new gluster.Tag("rack-1", { parentId: site.id });

const servers = ["s1", "s2", "s3"].map((name) => ({
  name,
  host: new gluster.Host(name, {
    clusterId: cluster.id,
    address: `${name}.example.com`,
    rootPassword,
    tags: [rack.id],
  }),
}));
const hosts = servers.map(({ host }) => host);

// Two VLANs on one bond of each host

const networks = [
  { name: "storage", vlanId: 100, subnet: "192.0.2" },
  { name: "backup", vlanId: 200, subnet: "198.51.100" },
];
for (const { name, vlanId, subnet } of networks) {
  const network = new gluster.Network(name, { vlanId, mtu: 9000 });
  const attached = new gluster.ClusterNetwork(`prod-${name}`, { clusterId: cluster.id, networkId: network.id });
  for (const [i, server] of servers.entries()) {
    new gluster.HostNetwork(
      `${server.name}-${name}`,
      {
        hostId: server.host.id,
        networkId: network.id,
        nic: "bond0",
        bondSlaves: ["eth1", "eth2"],
        bondOptions: { mode: 4 },
        address: `${subnet}.${11 + i}`,
        netmask: "255.255.255.0",
      },
      { dependsOn: attached },
    );
  }
}

// Storage

const bricks = (path: string): gluster.BrickArgs[] => hosts.map((host) => ({ hostId: host.id, path }));

const data = new gluster.Volume("data", {
  clusterId: cluster.id,
  replicaCount: 3,
  bricks: bricks("/bricks/data1"),
  options: { "performance.cache-size": "256MB", "nfs.disable": true },
  // So that `pulumi destroy` can clear this trial away. Leave it out for a volume that holds real files.
  deletionProtection: false,
});
new gluster.BrickSet("data2", { volume: data, bricks: bricks("/bricks/data2") });

new gluster.Hook(
  "samba",
  { clusterId: cluster.id, name: "start-POST-30samba-start.sh", enabled: false },
  { dependsOn: hosts },
);

// Access. The user and the group must be in the console's directory.

const operator = new gluster.Role("operator", {
  administrative: true,
  permits: ["login", "manipulate_gluster_volume"],
});
const alice = new gluster.User("alice", { userName: "alice@example.com" });
new gluster.Permission("alice-prod", { roleId: operator.id, userId: alice.id, clusterId: cluster.id });

const admins = new gluster.Group("storage-admins", { domain: "example.com" });
const glusterAdmin = gluster.getRoleOutput({ name: "GlusterAdmin" });
new gluster.Permission("admins", { roleId: glusterAdmin.id, groupId: admins.id, system: true });

export const mountSource = data.mountSource;
