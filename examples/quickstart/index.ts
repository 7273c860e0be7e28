import * as pulumi from "@pulumi/pulumi";
import * as gluster from "pulumi-gluster";

const config = new pulumi.Config();
const rootPassword = config.requireSecret("rootPassword");

const cluster = new gluster.Cluster("prod", { description: "Main pool" });

const hosts = ["s1", "s2", "s3"].map(
  (name) => new gluster.Host(name, { clusterId: cluster.id, address: `${name}.example.com`, rootPassword }),
);

const data = new gluster.Volume("data", {
  clusterId: cluster.id,
  replicaCount: 3,
  bricks: hosts.map((host) => ({ hostId: host.id, path: "/bricks/data1" })),
  options: { "performance.cache-size": "256MB", "nfs.disable": true },
  // So that `pulumi destroy` can clear this trial away. Leave it out for a volume that holds real files.
  deletionProtection: false,
});

export const mountSource = data.mountSource;
