import { describe, expect, test } from "vitest";
import { testConsole } from "../support/console";
import { testStack } from "../support/pulumi";
import { expectSuccess, resourcesOf, volumeProgram } from "./programs";

const STACK_FRAME = /^\s+at .*:\d+/m;

describe("on the real Pulumi CLI", { timeout: 600_000 }, () => {
  test("state holds no code and no plain secret, and a finished run logs out", async () => {
    const server = await testConsole();
    const options = 'options: { "user.token": pulumi.secret("option-secret") }';
    const stack = await testStack({
      console: server,
      program: volumeProgram(options),
      env: { GLUSTER_PASSWORD: "the config must win" },
      config: { "gluster:password": { secret: server.password } },
    });
    // With its preview, in which every host id is unknown.
    const { output } = expectSuccess(await stack.run(["up", "--yes"]));
    expect(server.state.volumes()).toMatchObject([{ name: "data", status: "up" }]);
    expect(server.requests.at(-1)).toMatchObject({ path: expect.stringMatching(/api\/?$/), status: 200 });
    expect(server.requests.at(-1).headers).not.toHaveProperty("prefer");

    await stack.write(volumeProgram(options, "", '"root-secret-2"'));
    const again = expectSuccess(await stack.up(["--refresh"]));
    expect(again.changes).toEqual({});
    expect(again.output).not.toContain("[diff:");
    const state = await stack.state();
    for (const secret of ["root-secret", "option-secret", server.password]) {
      expect(output + JSON.stringify(state)).not.toContain(secret);
    }
    const texts = new Set(state.deployment.resources.flatMap(({ outputs }) => outputs?.__provider ?? []));
    expect([...texts].map((text) => text.length < 150)).toEqual([true]);
  });

  test("a program's own errors keep their place, inside a resource's constructor and after it", async () => {
    const program = `const { Cluster } = require("pulumi-gluster");
      const limit = Error.stackTraceLimit;
      function faulty() { throw new Error("mine"); }
      try { new Cluster("a", {}, { transformations: [faulty] }); } catch (error) { console.log(error.stack); }
      new Cluster("b");
      console.log("same limit:", Error.stackTraceLimit === limit);`;
    const stack = await testStack({ console: await testConsole(), program });
    const { output } = expectSuccess(await stack.preview());
    expect(output).toMatch(/Error: mine\s+at faulty .*index\.js:3/);
    expect(output).toContain("same limit: true");
  });

  test("a rotated password, another console and an outage drop nothing; a move is declared", async () => {
    const [server, other] = [await testConsole(), await testConsole()];
    const program = 'new (require("pulumi-gluster").Cluster)("prod");';
    const stack = await testStack({
      console: server,
      program,
      config: { "gluster:password": { secret: server.password } },
    });
    expectSuccess(await stack.up());

    await server.restart({ password: "rotated-password" });
    await stack.setConfig({ "gluster:password": { secret: "rotated-password" } });
    const stale = await stack.refresh();
    expect(stale.output).toMatch(/Cannot read cluster "prod".*config stored in state.*--run-program/);
    expect(stale.output).not.toMatch(STACK_FRAME);
    expectSuccess(await stack.refresh(["--run-program"]));

    const elsewhere = await stack.run(["destroy", "--yes", "--skip-preview"], { GLUSTER_URL: other.url });
    expect(elsewhere.output).toMatch(/lives on the console at .*gluster:movedFrom/);
    expect([...other.requests]).toEqual([]);

    const moved = server.url.replace("127.0.0.1", "localhost");
    await stack.setConfig({ "gluster:url": moved, "gluster:movedFrom": server.url });
    expect(expectSuccess(await stack.up()).changes).toEqual({ update: 1 });

    server.faults.inject({ kind: "unavailable", times: 99 });
    expect((await stack.refresh()).output).toMatch(/Cannot read cluster "prod".*503/);
    expect(await resourcesOf(stack)).toMatchObject([{ outputs: { name: "prod", consoleUrl: new URL(moved).origin } }]);
  });

  test("refusals come in preview, and no outside change breaks refresh", async () => {
    const server = await testConsole({ profile: "engine-3.4" });
    const spare = 'new gluster.Volume("spare", { clusterId: cluster.id, replicaCount: 3, bricks: bricks("s") });';
    const stack = await testStack({ console: server, program: volumeProgram("", spare) });
    expectSuccess(await stack.up());

    // A new cluster's id is unknown in preview, and so is whatever is computed from it.
    const fresh = 'new gluster.Cluster("fresh").id';
    await stack.write(volumeProgram(`clusterId: ${fresh}, options: { "user.x": cluster.name }`, spare));
    expect(expectSuccess(await stack.preview()).changes).toEqual({ create: 1, update: 1 });
    expect((await stack.up()).output).toMatch(/clusterId.*deletionProtection is on/s);

    await stack.write(volumeProgram('bricks: bricks("1").slice(1)', spare));
    const refused = await stack.preview();
    expect(refused.output).toMatch(/property bricks.*part of a set/s);
    expect(refused.output).not.toMatch(STACK_FRAME);

    await server.simulation.deleteVolume("spare");
    await server.simulation
      .commandLine("a.example.com")
      .removeBricks("data", [{ host: "c.example.com", path: "/bricks/1" }], { replicaCount: 2 });
    await server.sync();
    expect(expectSuccess(await stack.refresh()).changes).toEqual({ update: 1, delete: 1 });
    const [data] = (await resourcesOf(stack)).filter(({ type }) => type.endsWith(":Volume"));
    expect([data.inputs.replicaCount, data.inputs.bricks.length]).toEqual([2, 2]);
  });

  test("a half-made volume is kept, survives a refresh, and is finished", async () => {
    const server = await testConsole();
    const stack = await testStack({ console: server, program: volumeProgram() });
    server.faults.inject({ match: ({ path }) => path.endsWith("/start"), kind: "unavailable", times: 99 });
    const failed = await stack.up();
    expect(failed.output).toMatch(/Cannot finish volume "data"/);
    expect(failed.output).not.toMatch(STACK_FRAME);
    server.faults.clear();
    const [{ id }] = server.state.volumes();
    expectSuccess(await stack.refresh());
    expect(expectSuccess(await stack.up()).changes).toEqual({ update: 1 });
    expect(server.state.volumes()).toMatchObject([{ id, status: "up" }]);
  });

  test("after kill -9 of the CLI the provider writes no more, and the next up says how to adopt", async () => {
    const server = await testConsole();
    const stack = await testStack({ console: server, program: volumeProgram() });
    const running = stack.spawn(["up", "--yes", "--skip-preview"]);
    const exited = new Promise((resolve) => running.child.on("exit", resolve));
    server.faults.intercept(async ({ method, path }, phase) => {
      if (phase !== "after" || method !== "POST" || !path.endsWith("/glustervolumes")) return;
      running.child.kill("SIGKILL");
      await exited;
    });
    await exited;
    const hasLoggedOut = () => server.state.events().some(({ code }) => code === 31);
    await expect.poll(hasLoggedOut, { timeout: 100_000 }).toBe(true);
    expect(server.state.volumes()).toMatchObject([{ name: "data", status: "down" }]);

    server.faults.clear();
    expectSuccess(await stack.run(["cancel", "--yes"]));
    expect((await stack.up()).output).toMatch(/Cannot create volume "data": It already exists.*adopt: true/);
    await stack.write(volumeProgram("adopt: true"));
    expectSuccess(await stack.up());
    expect(server.state.volumes()).toMatchObject([{ name: "data", status: "up" }]);
  });
});
