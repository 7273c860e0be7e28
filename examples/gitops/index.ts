import * as gluster from "pulumi-gluster";

// The access project owns the cluster, so the deployer needs no right outside it.
const cluster = gluster.getClusterOutput({ name: "prod" });

// With no rootPassword the console logs in with its own SSH key, and the stack holds no secret.
const hosts = ["s1", "s2", "s3"].map(
  (name) => new gluster.Host(name, { clusterId: cluster.id, address: `${name}.example.com` }),
);

const data = new gluster.Volume("data", {
  clusterId: cluster.id,
  replicaCount: 3,
  bricks: hosts.map((host) => ({ hostId: host.id, path: "/bricks/data1" })),
  options: { "performance.cache-size": "256MB" },
});

export const mountSource = data.mountSource;
