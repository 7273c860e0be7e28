import * as pulumi from "@pulumi/pulumi";
import * as gluster from "pulumi-gluster";

const config = new pulumi.Config();
const addresses = config.requireObject<string[]>("addresses");
const rootPassword = config.requireSecret("rootPassword");
// Each folder is one replica set. Edit the list, and `pulumi up` moves the files.
const folders = config.getObject<string[]>("folders") ?? ["/bricks/data1"];

const cluster = new gluster.Cluster("prod");

const hosts = addresses.map(
  (address, index) => new gluster.Host(`s${index + 1}`, { clusterId: cluster.id, address, rootPassword }),
);

const data = new gluster.Volume("data", {
  clusterId: cluster.id,
  replicaCount: hosts.length,
  bricks: folders.flatMap((path) => hosts.map((host) => ({ hostId: host.id, path }))),
  options: { "performance.cache-size": "256MB" },
  // So that `pulumi destroy` can clear this trial away. Leave it out for a volume that holds real files.
  deletionProtection: false,
});

export const mountSource = data.mountSource;
