import { expect, test } from "vitest";
import { profiles } from "../support/console";
import { testPool } from "../support/pool";
import { testStack } from "../support/pulumi";

const EVERY_LOOKUP = `
const gluster = require("pulumi-gluster");
const cluster = gluster.getCluster({ name: "prod" });
const clusterId = gluster.getClusterOutput({ name: "prod" }).id;
module.exports = {
  cluster,
  host: gluster.getHostOutput({ name: "a" }),
  volume: gluster.getVolumeOutput({ clusterId, name: "v1" }),
  hook: cluster.then(({ id }) => gluster.getHook({ clusterId: id, name: "start-POST-30samba-start.sh" })),
  hookOutput: gluster.getHookOutput({ clusterId, name: "start-POST-30samba-start.sh" }),
  role: gluster.getRole({ name: "TagManager" }),
  user: gluster.getUserOutput({ userName: "Alice@example.com" }),
  group: gluster.getGroupOutput({ name: "auditors", domain: "example.com" }),
  everyone: gluster.getGroup({ name: "Everyone" }),
  network: gluster.getNetworkOutput({ name: "ovirtmgmt", dataCenter: "Default" }),
};`;

test.each(profiles)("every lookup reads %s through one session, which ends with the program", async (profile) => {
  const pool = await testPool({ profile });
  // An engine lists hooks only after a sync.
  await pool.server.sync();
  const { server, api, cluster, hostIds } = pool;
  const volume = await pool.volume("a1 b1", { replicaCount: 2 });
  const user = await api.users.create({ userName: "alice@example.com" });
  const group = await api.groups.create({ name: "auditors", domain: "example.com" });
  await server.sync();
  const stack = await testStack({ console: server, program: EVERY_LOOKUP });
  server.requests.clear();

  const up = await stack.up();
  expect(up.code, up.output).toBe(0);
  expect(server.requests.writes()).toEqual([]);
  // Version 3 ends a session with a request that brings the password again, and no longer asks to keep it.
  expect(server.requests.logins).toBe(api.apiVersion === 3 ? 2 : 1);
  const { path, headers } = server.requests.at(-1)!;
  expect(path.endsWith("/sso-logout") || (api.apiVersion === 3 && headers.prefer === undefined)).toBe(true);
  expect(await stack.outputs()).toMatchObject({
    cluster: { id: cluster.id, version: cluster.version, dataCenterId: cluster.dataCenterId },
    host: { id: hostIds.a, address: "a.example.com", status: "up", nics: [{ name: "eth0" }, { name: "eth1" }, {}, {}] },
    volume: {
      id: volume.resource.id,
      type: "replicate",
      status: "up",
      replicaCount: 2,
      bricks: volume.bricks("a1 b1"),
      mountSource: "a.example.com:/v1",
    },
    hook: { status: "enabled", conflicts: [], content: expect.stringContaining("30samba-start.sh") },
    hookOutput: { name: "start-POST-30samba-start.sh", status: "enabled" },
    role: { mutable: false, permits: ["login", "tag_management"] },
    user: { id: user.id, userName: "alice@example.com" },
    group: { id: group.id },
    everyone: { name: "Everyone", domain: "" },
    network: { name: "ovirtmgmt", dataCenterId: cluster.dataCenterId },
  });
});

test("a lookup waits for what it depends on, and a wrong name lists the nearest with no stack", async () => {
  const { server } = await testPool();
  const program = `
    const gluster = require("pulumi-gluster");
    const made = new gluster.Cluster("made");
    exports.found = gluster.getClusterOutput({ name: "made" }, { dependsOn: made }).id;`;
  const stack = await testStack({ console: server, program });
  const up = await stack.run(["up", "--yes"]);
  expect(up.code, up.output).toBe(0);
  expect(await stack.outputs()).toEqual({ found: server.state.clusters().find(({ name }) => name === "made").id });

  await stack.write(`${program} exports.lost = gluster.getClusterOutput({ name: "prdo" });`);
  const { code, output } = await stack.preview();
  expect(code).not.toBe(0);
  expect(output).toContain('Cannot look up cluster "prdo": The console has none of that name (nearest: prod,');
  expect(output).not.toMatch(/\n\s+at /);
});
