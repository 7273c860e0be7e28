import { describe, expect, test } from "vitest";
import { profiles } from "../support/console";
import { testPool } from "../support/pool";
import { blocks } from "./manual";
import { addWatcher, cli, envOf } from "./support";

const GIB = 2 ** 30;

// What an engine can show is in test/provider/bricks/engines.test.ts.
describe.each(profiles)("%s with extensions", (profile) => {
  test("a watcher sees hosts, volumes, sets, capacity and running tasks, as the manual draws them", async () => {
    const pool = await testPool({ profile, extensions: true });
    const { server, simulation, api } = pool;
    const env = await addWatcher(pool);
    const data = pool.declare({ replicaCount: 2 }, "data");
    await data.up("a1 b1 a2 b2");
    simulation.setCapacity(data.names("b1")[0], 10 * GIB);
    simulation.putFiles("data", { count: 8, bytes: GIB });
    await pool.declare({ started: false }, "old").up("a1");
    simulation.holdTasks();
    await data.handle().rebalance();
    simulation.stopBrick(data.names("b2")[0]);
    await api.host(pool.hostIds.d).deactivate();
    await server.sync();
    server.requests.clear();

    const { code, out, err } = await cli(["status"], env);
    expect({ code, err }).toEqual({ code: 0, err: "" });
    expect(
      out
        .replace(/running for \w+/, "running for 1s")
        .split("\n")
        .slice(2)
        .join("\n"),
    ).toBe(blocks("text")[1]);
    expect(server.requests.writes()).toEqual([]);
  });
});

test("an arbiter adds no capacity, and a dispersed set loses its redundancy", async () => {
  const { server, simulation, declare } = await testPool();
  const arbitrated = declare({ replicaCount: 3, arbiterCount: 1 }, "arb");
  simulation.setCapacity(arbitrated.names("c1")[0], GIB);
  await arbitrated.up("a1 b1 c1");
  await declare({ disperseCount: 3, redundancyCount: 1 }, "ec").up("a1 b1 c1");
  const { out } = await cli(["status"], envOf(server));
  expect(out).toMatch(/arb {2}up {2}replica 3 arbiter 1, 1 set .* of 100 GiB used/);
  expect(out).toContain("c:/bricks/arb/1 (arbiter)");
  expect(out).toMatch(/ec {2}up {2}disperse 3 redundancy 1, 1 set .* of 200 GiB used/);

  simulation.reportCapacity(false);
  expect(await cli(["status"], envOf(server))).toMatchObject({ code: 0, out: expect.not.stringContaining("used") });
});

test("a migration that waits for its commit is shown", async () => {
  const { server, volume } = await testPool();
  const shrinking = await volume("a1 b1");
  await shrinking.handle().bricks.migrate(shrinking.bricks("b1"));
  await server.sync();
  expect((await cli(["status"], envOf(server))).out).toContain("migration finished, not committed: 12 files moved");
});

test("the console's text cannot steer the terminal", async () => {
  const { server, api, cluster } = await testPool();
  await api.clusters.update(cluster.id, { description: "one\ntwo \u009b2J" });
  expect((await cli(["status"], envOf(server))).out).toContain("cluster prod  one\\u000atwo \\u009b2J\n");
});

test("a misspelt cluster and a missing setting are named", async () => {
  const { server } = await testPool();
  expect(await cli(["status", "--cluster", "prd"], envOf(server))).toMatchObject({
    code: 1,
    err: expect.stringContaining('Did you mean "prod"'),
  });
  expect((await cli(["status"], { GLUSTER_URL: server.url })).err).toContain("GLUSTER_USERNAME");
  expect(await cli(["status", "--connection", "dr"], envOf(server, "GLUSTER_DR"))).toMatchObject({ code: 0 });
});
