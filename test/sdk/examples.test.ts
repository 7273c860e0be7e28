import { execFile } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import ts from "typescript";
import { describe, expect, test } from "vitest";
import * as bricks from "../../examples/sdk/bricks";
import * as clusters from "../../examples/sdk/clusters";
import * as common from "../../examples/sdk/common";
import * as hooks from "../../examples/sdk/hooks";
import * as hosts from "../../examples/sdk/hosts";
import * as permissions from "../../examples/sdk/permissions";
import * as users from "../../examples/sdk/users";
import * as volumes from "../../examples/sdk/volumes";
import { repoRoot } from "../../tools/workshop";
import { profiles, testConsole } from "../support/console";
import { connected, names, pool, sizes } from "./pool";

describe.each(profiles)("appendix A on %s", (profile) => {
  test("A.1 to A.3: sessions, clusters and hosts", async () => {
    const { c, login } = await connected(profile);
    const closed = await common.withConsole(login, async (api) => {
      const cluster = await clusters.createCluster(api, "prod");
      const host = await hosts.createHost(api, "prod", "s1", "s1.test", "pw");
      expect(c.state.hosts()).toMatchObject([{ name: "s1", status: "up", clusterId: cluster.id }]);
      await hosts.duringMaintenance(api, "s1", async () => expect(c.state.hosts()[0]!.status).toBe("maintenance"));
      await api.host(host.id).deactivate();
      expect((await hosts.ensureHostUp(api, "s1")).status).toBe("up");

      const { id: networkId } = await api.networks.create({ name: "storage" });
      await api.cluster(cluster.id).networks.create({ networkId, required: false });
      await hosts.useDhcp(api, "s1", "eth1", "storage");
      expect(await api.host(host.id).nics.findByName("eth1")).toMatchObject({ networkId, bootProtocol: "dhcp" });

      await hosts.removeHost(api, "s1");
      await clusters.removeCluster(api, "prod");
      await expect(common.named(api.clusters, "prod")).rejects.toThrow('Nothing is named "prod"');
      return api;
    });
    expect([c.state.hosts(), names(c.state.clusters())]).toEqual([[], ["Default"]]);
    await expect(closed.hosts.list()).rejects.toThrow("the connection was closed");
  });

  test("A.4 and A.5: volumes and bricks", async () => {
    const { api, c } = await pool(profile, 1);
    const made = await volumes.createVolume(api, "music", "prod-s1", ["/exports/1", "/exports/2"]);
    await volumes.startVolume(api, "prod", "music");
    expect(await common.waitForVolumeStatus(api, made, "up")).toMatchObject({ type: "distribute", status: "up" });
    c.simulation.putFiles("music", sizes);
    const volume = await volumes.volumeNamed(api, "prod", "music");
    await bricks.addBricks(api, volume, "prod-s1", ["/exports/3", "/exports/4"]);
    const moved: number[] = [];
    await volumes.rebalance(api, "prod", "music", (count) => moved.push(count));
    expect(moved.at(-1)).toBeGreaterThan(0);

    c.simulation.holdTasks();
    await volume.rebalance();
    await volumes.stopRebalance(api, "prod", "music");
    c.simulation.releaseTasks();
    await bricks.removeBricks(api, volume, ["s1.prod.test:/exports/1"]);
    expect([(await volume.bricks.list()).length, c.simulation.countFiles("music")]).toEqual([3, sizes.count]);
    await bricks.abandonBricks(volume, ["s1.prod.test:/exports/2"]);
    expect(c.simulation.countFiles("music")).toBeLessThan(sizes.count);

    await volumes.stopVolume(api, "prod", "music");
    await volumes.deleteVolume(api, "prod", "music");
    expect(c.state.volumes()).toEqual([]);
  });

  test("A.6 and A.7: permissions and users", async () => {
    const { api, c, login, cluster } = await pool(profile, 0);
    const before = c.state.permissions();
    const bob = "bob@example.com";
    expect(await permissions.roleNames(api)).toContain("GlusterAdmin");
    expect(await permissions.permitsOf(api, "SuperUser")).toContain("create_gluster_volume");

    const own = await permissions.grantToUser(api, cluster.permissions, "GlusterAdmin", bob);
    expect(await permissions.findGrant(api, cluster.permissions, "GlusterAdmin", bob)).toEqual(own);
    expect(await users.clustersVisibleTo({ ...login, username: bob, password: "bob-secret" })).toEqual(["prod"]);
    await permissions.grantToGroup(api, cluster.permissions, "HostAdmin", "auditors@example.com");
    for (const role of ["HostAdmin", "NetworkAdmin"]) await permissions.grantToUser(api, api.permissions, role, bob);
    expect(c.state.permissions()).toHaveLength(before.length + 4);

    await permissions.revokeAll(cluster.permissions);
    await permissions.revokeFromUser(api, api.permissions, "HostAdmin", bob);
    expect(c.state.permissions()).toHaveLength(before.length + 1);
    await permissions.revokeSystemRoles(api, bob);
    expect(c.state.permissions()).toEqual(before);

    await users.editCluster(api, "prod", "main", "Main pool");
    expect(c.state.clusters()).toContainEqual(expect.objectContaining({ name: "main", description: "Main pool" }));
  });

  test("A.8: hooks", async () => {
    const { c, cluster, hosts } = await pool(profile, 3);
    const name = "start-POST-90notify.sh";
    for (const { address } of hosts) c.simulation.writeHook(address, name, { content: "echo <1>\n" });
    await c.sync();
    expect(await hooks.hookNames(cluster)).toContain(name);
    c.simulation.writeHook(hosts[1]!.address, name, { content: "echo 2\n", enabled: false });
    c.simulation.removeHook(hosts[2]!.address, name);
    await c.sync();
    expect((await cluster.hooks.findByName(name))!.conflicts).toEqual(["content", "status", "missing"]);
    if (profile === "engine-4.5") {
      await expect(hooks.resolveHook(cluster, name)).rejects.toMatchObject({ code: "unsupported" });
      c.simulation.writeHook(hosts[2]!.address, name);
      await c.sync();
    }
    await hooks.resolveHook(cluster, name);
    await hooks.setHookEnabled(cluster, name, false);
    await c.sync();
    const details = (await hooks.hookDetails(cluster)).find((hook) => hook.name === name);
    expect(details).toMatchObject({
      command: "start",
      stage: "post",
      status: "disabled",
      conflicts: [],
      content: "echo <1>\n",
    });
  });
});

test("the program in docs/sdk.md prints what its comments say", async () => {
  const c = await testConsole();
  const page = readFileSync(join(repoRoot, "docs", "sdk.md"), "utf8");
  const source = [...page.matchAll(/^```ts\n(.*?)^```/gms)].map(([, block]) => block).join("");
  const program = ts.transpile(source, { module: ts.ModuleKind.ES2022, target: ts.ScriptTarget.ES2022 });
  const env = { ...process.env, GLUSTER_URL: c.url, GLUSTER_PASSWORD: c.password, GLUSTER_CA_FILE: c.caFile };
  const args = ["--input-type=module", "--eval", program];
  const { stdout } = await promisify(execFile)(process.execPath, args, {
    cwd: repoRoot,
    env: { ...env, FORCE_COLOR: "0" },
  });
  const promised = [...source.matchAll(/console\.log\(.*\/\/ (.*)/g)].map(([, line]) => line);
  expect(stdout.trim().split("\n")).toEqual(promised);
  expect(c.state.volumes()).toMatchObject([{ name: "data", status: "up" }]);
});
