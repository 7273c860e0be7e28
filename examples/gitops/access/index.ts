import * as pulumi from "@pulumi/pulumi";
import * as gluster from "pulumi-gluster";

const config = new pulumi.Config();
const cluster = new gluster.Cluster("prod");

const permits = {
  // An administrative role can read the whole console. With no other permit, it can change nothing.
  watcher: ["login"],
  deployer: [
    "login",
    "create_host",
    "edit_host_configuration",
    "manipulate_host",
    "delete_host",
    "create_gluster_volume",
    "manipulate_gluster_volume",
    "delete_gluster_volume",
    "manipulate_gluster_hook",
  ],
};

for (const job of ["watcher", "deployer"] as const) {
  const role = new gluster.Role(`storage-${job}`, { administrative: true, permits: permits[job] });
  const user = new gluster.User(job, { userName: config.require(job), adopt: true });
  new gluster.Permission(job, { roleId: role.id, userId: user.id, clusterId: cluster.id });
}
