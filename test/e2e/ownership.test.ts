import { readdir } from "node:fs/promises";
import { LocalWorkspace, PulumiCommand } from "@pulumi/pulumi/automation";
import { describe, expect, test, vi } from "vitest";
import { connect } from "../../sdk";
import { testConsole } from "../support/console";
import { scratchFolder, testStack } from "../support/pulumi";
import { expectSuccess, poolProgram, volumeProgram } from "./programs";

const urn = (kind, name) => `urn:pulumi:test::storage::pulumi-nodejs:dynamic/gluster:${kind}::${name}`;
const names = (records) => records.map(({ name }) => name).sort();

describe("on the real Pulumi CLI", { timeout: 900_000 }, () => {
  test("an object outlives the resource that made it while another declares it", async () => {
    const server = await testConsole();
    const far = `const far = new gluster.Cluster("far");
      const d = new gluster.Host("d", { clusterId: far.id, address: "d.example.com", rootPassword: "x" });`;
    const first = `${far} for (const name of ["moved", "renamed", "dropped"]) new gluster.Tag(name);`;
    // Each run is a fresh runner's: it has a temporary folder of its own, and must leave nothing in it.
    const stack = await testStack({ console: server, program: volumeProgram("deletionProtection: false", first) });
    const up = async (...args) => {
      const TMPDIR = await scratchFolder();
      const result = await stack.run(["up", "--yes", "--skip-preview", ...args], { TMPDIR });
      expect((await readdir(TMPDIR)).filter((name) => name.startsWith("pulumi-gluster-"))).toEqual([]);
      return result;
    };
    expectSuccess(await up());
    const [volume] = server.state.volumes();
    const tagIds = () => ["moved", "renamed"].map((name) => server.state.tags().find((tag) => tag.name === name)?.id);
    const ids = tagIds();

    // The adopter is checked only once the first resource has been replaced, and the tag's is in a second process.
    const program = (tag) =>
      volumeProgram(
        'deletionProtection: false, clusterId: far.id, replicaCount: 1, bricks: [{ hostId: d.id, path: "/bricks/1" }]',
        `const same = { name: "data", clusterId: cluster.id, replicaCount: 3, bricks: bricks("1") };
        new gluster.Volume("kept", { ...same, adopt: true, deletionProtection: true }, { dependsOn: data });
        const provider = new pulumi.ProviderResource("pulumi-nodejs", "second", {});
        new gluster.Tag("moved-here", { name: "moved", adopt: true }, { provider });
        ${tag}`,
      ).replace("const data =", `${far} const data =`);
    await stack.write(program('new gluster.Tag("renamed");'));
    expectSuccess(await up());
    expect(server.state.volumes()).toHaveLength(2);
    expect(server.state.volumes()).toContainEqual(expect.objectContaining({ id: volume.id, status: "up" }));
    expect(names(server.state.tags())).toEqual(["moved", "renamed", "root"]);

    await stack.write(program('new gluster.Tag("new-name", { name: "renamed", adopt: true });'));
    server.requests.clear();
    const early = await up("--exclude", urn("Tag", "new-name"));
    expect(early.output).toMatch(/Cannot delete tag "renamed": Under --exclude.*Run pulumi up without --exclude/);
    expectSuccess(await up("--target", urn("Tag", "new-name")));
    expect(expectSuccess(await up("-t", urn("Tag", "renamed"))).changes).toEqual({ delete: 1 });
    expect(expectSuccess(await up("--replace", urn("Tag", "new-name"))).changes).toEqual({ replace: 1 });
    expect(server.requests.writes()).toEqual([]);
    expect(tagIds()).toEqual(ids);

    expectSuccess(await stack.destroy(["--target", urn("Tag", "new-name")]));
    expect(names(server.state.tags())).toEqual(["moved", "root"]);
  });

  test("a protected volume keeps its component, and its bricks from another stack", async () => {
    const server = await testConsole();
    const component = (args) =>
      poolProgram(`const parent = new pulumi.ComponentResource("team:index:Share", "share");
        const all = { clusterId: cluster.id, replicaCount: 3, bricks: bricks("1", "2"), ${args} };
        const data = new gluster.Volume("data", all, { parent });
        new gluster.Tag("consumer", { description: data.mountSource }, { parent });`);
    const stack = await testStack({ console: server, program: component("") });
    expectSuccess(await stack.up());
    server.requests.clear();

    const [{ id, clusterId, bricks }] = server.state.volumes();
    const pasted = {
      volume: { id, clusterId, replicaCount: 3 },
      bricks: bricks.slice(3).map(({ hostId, path }) => ({ hostId, path })),
    };
    const program = `new (require("pulumi-gluster").BrickSet)("more", ${JSON.stringify(pasted)});`;
    const other = await testStack({ console: server, program });
    expect((await other.preview()).output).toMatch(/Volume "data" already has .*\/bricks\/2.*adopt: true/);

    await stack.write(poolProgram(""));
    const preview = await stack.preview();
    expect(preview.code).not.toBe(0);
    expect(preview.output).toMatch(/Volume::data" cannot be deleted\s+because it is protected/);
    expect((await stack.up()).output).toMatch(/Cannot delete tag "consumer": This run also removes volume "data"/);
    expect(server.requests.writes()).toEqual([]);

    await stack.write(component("deletionProtection: false"));
    expectSuccess(await stack.up());
    await stack.write(poolProgram(""));
    vi.stubEnv("PATH", stack.env.PATH);
    const pulumiCommand = await PulumiCommand.get().finally(() => vi.unstubAllEnvs());
    const options = { envVars: stack.env, pulumiCommand };
    await (await LocalWorkspace.selectStack({ stackName: stack.name, workDir: stack.dir }, options)).up();
    expect([server.state.volumes(), names(server.state.tags())]).toEqual([[], ["root"]]);
  });

  test("an edit leaves an ignored change alone, and --refresh repairs only the others", async () => {
    const server = await testConsole();
    const program = (word) =>
      poolProgram(`const spare = { clusterId: cluster.id, address: "d.example.com", rootPassword: "x", comment: "${word}" };
        new gluster.Host("d", spare, { ignoreChanges: ["maintenance"] });
        const options = { "auth.allow": "10.0.0.1", "auth.reject": "10.0.0.2", "user.note": "${word}" };
        new gluster.Volume("data", { clusterId: cluster.id, replicaCount: 3, bricks: bricks("1"), options },
          { ignoreChanges: ['options["auth.allow"]'] });`);
    const stack = await testStack({ console: server, program: program("first") });
    expectSuccess(await stack.up());
    const host = () => server.state.hosts().find(({ name }) => name === "d");
    const { url, username, password, caFile } = server;
    const api = await connect({ url, username, password, caFile });
    await api.host(host().id).deactivate();
    await api.host(host().id).waitForMaintenance({ intervalMs: 2 });
    await api.close();
    for (const name of ["auth.allow", "auth.reject"]) await server.simulation.setOption("data", name, "10.9.9.9");
    await server.sync();

    await stack.write(program("second"));
    expect(expectSuccess(await stack.up()).changes).toEqual({ update: 2 });
    const theirs = { "auth.allow": "10.9.9.9", "auth.reject": "10.9.9.9", "user.note": "second" };
    expect(host()).toMatchObject({ comment: "second", status: "maintenance" });
    expect(server.state.volumes()[0].options).toMatchObject(theirs);
    const drift = await stack.cli(["drift"]);
    expect([drift.code, drift.output]).toEqual([2, expect.stringContaining("auth.reject")]);

    expectSuccess(await stack.up(["--refresh"]));
    expect(host().status).toBe("maintenance");
    expect(server.state.volumes()[0].options).toMatchObject({ ...theirs, "auth.reject": "10.0.0.2" });
  });

  test("after kill -9 of a CLI that is tracing, the provider writes no more", async () => {
    const server = await testConsole();
    const stack = await testStack({ console: server, program: volumeProgram() });
    const running = stack.spawn(["up", "--yes", "--skip-preview", "--tracing", `file:${stack.dir}/trace`]);
    const exited = new Promise((resolve) => running.child.on("exit", resolve));
    server.faults.intercept(async ({ method, path }, phase) => {
      if (phase !== "after" || method !== "POST" || !path.endsWith("/glustervolumes")) return;
      running.child.kill("SIGKILL");
      await exited;
    });
    await exited;
    await expect.poll(() => server.state.events().some(({ code }) => code === 31), { timeout: 100_000 }).toBe(true);
    expect(server.state.volumes()).toMatchObject([{ name: "data", status: "down" }]);
  });
});
