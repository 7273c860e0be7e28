import { describe, expect, onTestFinished, test, vi } from "vitest";
import { Jobs } from "../../../sdk/collections/jobs";
import { cli, envOf } from "../../cli/support";
import { Managed } from "../../support/managed";
import { eventually, testPool } from "../../support/pool";

const r2 = { replicaCount: 2 };
const soon = { taskTimeoutMinutes: 0.001 };
const lowered = { replicaCount: 1, allowReplicaDecrease: true, assumeHealed: true };
const stepStatistics = (server) => [...server.requests].filter(({ path }) => /steps\/.*statistics$/.test(path));
const brickStatistics = (server) => [...server.requests].filter(({ path }) => /bricks\/.*statistics$/.test(path));
const isRunning = (v) => eventually(async () => (await v.inGluster()).task?.status).toBe("running");
const hasTask = (v, status) => eventually(() => v.handle().tasks({ counts: false })).toMatchObject([{ status }]);

describe.each(["engine-3.4", "engine-4.5"])("%s", (profile) => {
  describe("a brick's listed status is old", () => {
    test("the only live copy is not dropped while the dead one still reads up", async () => {
      const { volume, simulation, writes } = await testPool({ profile });
      const v = await volume("a1 b1", r2);
      simulation.stopBrick(v.names("b1")[0]);
      simulation.putFiles(v.name, { count: 5 });
      expect((await v.handle().bricks.list()).map(({ status }) => status)).toEqual(["up", "up"]);
      await expect(v.up("b1", lowered)).rejects.toThrow(/kept must be up, but not b.example.com/);
      await expect(v.handle().bricks.lowerReplicaCount(v.bricks("a1"), 1)).rejects.toThrow(/would stay, but is down/);
      expect(writes()).toEqual([]);
      expect(simulation.countFiles(v.name)).toBe(29);
    });

    test("a brick that is back counts as up while it still reads down", async () => {
      const { volume, simulation, server } = await testPool({ profile });
      const v = await volume("a1 b1", r2);
      simulation.stopBrick(v.names("b1")[0]);
      await server.sync();
      simulation.startBrick(v.names("b1")[0]);
      await v.up("b1", lowered);
      expect(await v.layout()).toBe("b1");
      v.expectIntact();
    });

    test("a brick that is back is not abandoned because it reads down and could not be asked", async () => {
      const { volume, simulation, server, writes } = await testPool({ profile });
      const v = await volume("a1 b1", r2);
      simulation.holdHeals();
      simulation.stopBrick(v.names("b1")[0]);
      await server.sync();
      simulation.startBrick(v.names("b1")[0]);
      simulation.stopBrick(v.names("a1")[0]);
      simulation.putFiles(v.name, { count: 5 });
      simulation.startBrick(v.names("a1")[0]);
      const leaving = (await v.handle().bricks.list())[1];
      expect(leaving.status).toBe("down");
      server.faults.intercept(({ path }, phase) => {
        if (phase === "before" && path.includes(`${leaving.id}/statistics`)) simulation.lockVolume(v.name);
      });
      const abandoning = { replicaCount: 1, allowReplicaDecrease: true, abandonDownBricks: true };
      const error = await v.up("a1", abandoning).catch((error) => error);
      expect([simulation.lostFiles(), writes()]).toEqual([[], []]);
      expect(error.message).toContain("assumeHealed: true");
    });

    test("a brick that cannot be asked is not taken to be up", async () => {
      const { volume, simulation, writes } = await testPool({ profile });
      const v = await volume("a1 b1", r2);
      simulation.lockVolume(v.name, 1000);
      await expect(v.up("b1", lowered)).rejects.toThrow(/could not ask b.example.com.*`gluster volume status v1`/);
      expect(writes()).toEqual([]);
    });

    test("a migration is not committed off a brick that died and still reads up", async () => {
      const { volume, simulation, writes } = await testPool({ profile });
      const v = await volume("a1 b1 c1 d1", r2);
      simulation.holdTasks();
      await expect(v.up("a1 b1", soon)).rejects.toThrow(/still running/);
      simulation.releaseTasks();
      await hasTask(v, "finished");
      simulation.stopBrick(v.names("d1")[0]);
      await expect(v.up("a1 b1")).rejects.toThrow(/d.example.com:\S+ went down/);
      expect(writes()).toEqual(["POST bricks/migrate", "POST bricks/stopmigrate"]);
    });

    test("maintenance counts no dead brick toward the quorum, and asks none during a task", async () => {
      const { volume, simulation, server, cluster, hostIds, api } = await testPool({ profile });
      const v = await volume("a1 b1 c1 a2 b2 c2", { replicaCount: 3 });
      const host = new Managed(server, "Host");
      const args = { name: "a", address: "a.example.com", clusterId: cluster.id, adopt: true };
      await host.up(args);
      simulation.stopBrick(v.names("b1")[0]);
      await expect(host.up({ ...args, maintenance: true })).rejects.toThrow(/would cost volume "v1" its quorum/);
      simulation.startBrick(v.names("b1")[0]);
      simulation.holdTasks();
      await v.handle().rebalance();
      server.requests.clear();
      await expect(host.up({ ...args, maintenance: true })).rejects.toThrow(/not known to be up.*open task/);
      expect(brickStatistics(server)).toEqual([]);
      expect((await api.hosts.get(hostIds.a)).status).toBe("up");
    });

    test("status shows the dead brick, every other size, and that sizes are rounded", async () => {
      const { volume, simulation, server } = await testPool({ profile });
      const v = await volume("a1 b1 a2 b2 c1 d1", r2);
      simulation.stopBrick(v.names("d1")[0]);
      simulation.lockVolume(v.name, 2);
      const { out } = await cli(["status"], envOf(server));
      expect(out).toMatch(/d:\/bricks\/v1\/1 +down/);
      expect(out.match(/:\/bricks\/\S+ +up .* about .* used/g)).toHaveLength(5);
    });
  });

  describe("it cannot run a fix-layout", () => {
    test("preview names the full rebalance, which runs once in a swap", async () => {
      const { volume, writes } = await testPool({ profile });
      const v = await volume("a1 b1 a2 b2", r2);
      await v.resource.preview(v.args("a1 b1 c1 d1"));
      expect(v.resource.lines[0]).toContain("a rebalance (full, as this engine cannot run a fix-layout) before");
      await v.up("a1 b1 c1 d1");
      expect(writes()).toEqual(["POST bricks", "POST rebalance", "POST bricks/migrate", "DELETE bricks"]);
      expect([await v.layout(), await v.resource.refresh()]).toEqual(["a1 b1 | c1 d1", "same"]);
      v.expectIntact();
    });

    test("a BrickSet that was added without a rebalance can be deleted", async () => {
      const { volume, server, cluster } = await testPool({ profile });
      const v = await volume("a1 b1", r2);
      const set = new Managed(server, "BrickSet");
      const place = { volumeId: v.resource.id, clusterId: cluster.id };
      await set.up({ name: "more", ...place, bricks: v.bricks("c1 d1"), rebalance: "none" });
      await set.destroy();
      expect(await v.layout()).toBe("a1 b1");
      v.expectIntact();
    });
  });

  describe("it loses a task that meets Gluster's lock", () => {
    test("nothing asks about a running task but its step, whose description gives the progress", async () => {
      const { volume, simulation, server } = await testPool({ profile });
      const v = await volume("a1 b1 c1 d1", r2);
      const allContent = [];
      server.faults.intercept(({ headers }) => void (headers["all-content"] && allContent.push(headers)));
      simulation.holdTasks();
      await expect(v.up("a1 b1", soon)).rejects.toThrow(/still running/);
      await server.sync();
      server.requests.clear();
      await expect(v.up("a1 b1", soon)).rejects.toThrow(/still running on the console: \d+ files moved \(\d+ KiB\)/);
      const { out } = await cli(["status"], envOf(server));
      expect(out).toMatch(/migration running for \w+: \d+ files moved/);
      expect(out).toMatch(/unknown +asking it could make the engine lose/);
      expect([stepStatistics(server), brickStatistics(server)]).toEqual([[], []]);
      simulation.releaseTasks();
      await v.up("a1 b1");
      expect([await v.layout(), allContent]).toEqual(["a1 b1", []]);
      v.expectIntact();
    });

    test.each([
      ["lost", ({ server, v }) => server.engine.loseTask(v.name)],
      ["failed", ({ simulation, v }) => simulation.failTask(v.name)],
    ])("a %s migration is never committed, and each run gives the command that stops it", async (_, end) => {
      const { volume, simulation, server, writes } = await testPool({ profile });
      const v = await volume("a1 b1 c1 d1", r2);
      const stop = `\`gluster volume remove-brick v1 ${v.names("c1 d1").join(" ")} stop\``;
      const killed = v.resource.copy();
      simulation.holdTasks();
      const first = v.up("a1 b1").catch((error) => error.message);
      await hasTask(v, "started");
      await end({ server, simulation, v });
      simulation.releaseTasks();
      const again = (resource) => resource.up(v.args("a1 b1")).catch((error) => error.message);
      for (const message of [await first, await again(v.resource), await again(killed)]) {
        expect(message).toContain(stop);
        expect(message).not.toMatch(/either commit|commit (it )?or/i);
      }
      expect(writes()).not.toContain("DELETE bricks");
      await expect(v.handle().bricks.migrate(v.bricks("c1 d1"))).rejects.not.toThrow(/either commit/i);

      await simulation.stopMigration(v.name, v.names("c1 d1"));
      await v.up("a1 b1");
      expect(await v.layout()).toBe("a1 b1");
      v.expectIntact();
    });

    test("undoing the edit of a lost migration says that Gluster may still hold it", async () => {
      const { volume, simulation, server } = await testPool({ profile });
      const v = await volume("a1 b1 c1 d1", r2);
      simulation.holdTasks();
      await expect(v.up("a1 b1", soon)).rejects.toThrow(/still running/);
      await server.engine.loseTask(v.name);
      await v.up("a1 b1 c1 d1");
      expect(v.resource.lines.at(-1)).toContain(`gluster volume remove-brick v1 ${v.names("c1 d1").join(" ")} stop`);
    });

    test("a lost rebalance is waited for and run again, or named when time is up", async () => {
      const { volume, simulation, server } = await testPool({ profile });
      const v = await volume("a1 b1", r2);
      simulation.holdTasks();
      await expect(v.up("a1 b1 c1 d1", soon)).rejects.toThrow(/still running/);
      await server.engine.loseTask(v.name);
      await expect(v.up("a1 b1 c1 d1", soon)).rejects.toThrow(/`gluster volume rebalance v1 stop` ends a rebalance/);
      v.resource.lines.length = 0;
      const up = v.up("a1 b1 c1 d1");
      await eventually(() => v.resource.lines.join("\n")).toContain("waiting for a task that Gluster runs");
      simulation.releaseTasks();
      await up;
      expect(await v.resource.refresh()).toBe("same");
      v.expectIntact();
    });

    test("reads and writes that meet the lock are repeated", async () => {
      const { volume, simulation, server } = await testPool({ profile });
      const v = await volume("a1 b1 c1 d1", r2);
      const met = new Set();
      server.faults.intercept(({ method, path }, phase) => {
        if (phase !== "before" || met.has(method + path) || !/(statistics|migrate)$/.test(path)) return;
        met.add(method + path);
        simulation.lockVolume(v.name, 2);
      });
      await v.up("a1 b1");
      expect(met.size).toBeGreaterThan(3);
      expect(await v.layout()).toBe("a1 b1");
      v.expectIntact();
    });
  });

  describe("it gives no counts once another migration was stopped", () => {
    async function afterAStoppedMigration() {
      const pool = await testPool({ profile });
      const v = await pool.volume("a1 b1 c1 d1 a2 b2", r2);
      pool.simulation.holdTasks();
      await v.handle().bricks.migrate(v.bricks("a2 b2"));
      await isRunning(v);
      await v.handle().bricks.stopMigration(v.bricks("a2 b2"));
      pool.simulation.releaseTasks();
      return { ...pool, v };
    }

    test("a later migration is committed on the figures in its step's description", async () => {
      const { v, server } = await afterAStoppedMigration();
      await v.up("a1 b1 a2 b2");
      expect(stepStatistics(server).map(({ status }) => status)).not.toContain(200);
      expect(await v.layout()).toBe("a1 b1 | a2 b2");
      v.expectIntact();
    });

    test("files that it left behind still keep the bricks", async () => {
      const { v, simulation, writes } = await afterAStoppedMigration();
      simulation.skipFiles(v.name, 2);
      await expect(v.up("a1 b1 a2 b2")).rejects.toThrow(/2 files did not migrate/);
      simulation.skipFiles(v.name, 1);
      const jobId = await v.handle().bricks.migrate(v.bricks("c1 d1"));
      await hasTask(v, "finished");
      await expect(v.handle().bricks.commitMigration(jobId, v.bricks("c1 d1"))).rejects.toThrow(/1 failed/);
      expect(writes()).not.toContain("DELETE bricks");
      v.expectIntact();
    });
  });

  test("rounded sizes refuse no migration that may fit", async () => {
    const { declare, simulation } = await testPool({ profile });
    const v = declare();
    // Rounded to two digits, the leaving brick reads as 10,000 bytes used and the other as 5,000 free.
    simulation.setCapacity(v.names("b1")[0], 265_500);
    simulation.setCapacity(v.names("a1")[0], 6_000);
    await v.up("a1 b1");
    simulation.putFiles(v.name, { count: 2, bytes: 1_000 });
    await v.up("a1");
    expect([await v.layout(), simulation.countFiles(v.name)]).toEqual(["a1", 2]);
  });

  test("a commit never becomes a forced removal because a refused job is newer", async () => {
    const { volume, simulation, server } = await testPool({ profile });
    const v = await volume("a1 b1 c1 d1", r2);
    simulation.holdTasks();
    await expect(v.up("a1 b1", soon)).rejects.toThrow(/still running/);
    await expect(v.handle().rebalance()).rejects.toThrow(/in progress/);
    simulation.releaseTasks();
    if (profile === "engine-3.4") {
      await expect(v.up("a1 b1")).rejects.toThrow(/would now force the bricks out.*about an hour/);
      expect(await v.layout()).toBe("a1 b1 | c1 d1");
      server.sweepJobs();
    }
    await v.up("a1 b1");
    const removals = server.state.events().filter(({ code }) => code === 4014 || code === 4084);
    expect([await v.layout(), removals.map(({ code }) => code)]).toEqual(["a1 b1", [4084]]);
  });
});

test("on engine-3.4, a newer job that a restart of the engine cut off also holds the commit back", async () => {
  const { volume, simulation, writes } = await testPool({ profile: "engine-3.4" });
  const v = await volume("a1 b1 c1 d1", r2);
  simulation.holdTasks();
  await expect(v.up("a1 b1", soon)).rejects.toThrow(/still running/);
  await expect(v.handle().rebalance()).rejects.toThrow(/in progress/);
  simulation.releaseTasks();
  // Our console cannot be stopped within a refusal, so the job is listed as such an engine would list it.
  const { list } = Jobs.prototype;
  const spy = vi.spyOn(Jobs.prototype, "list").mockImplementation(async function (query) {
    return (await list.call(this, query)).map((job) => (job.status === "failed" ? { ...job, status: "unknown" } : job));
  });
  onTestFinished(() => spy.mockRestore());
  await expect(v.up("a1 b1")).rejects.toThrow(/would now force the bricks out/);
  expect(writes()).not.toContain("DELETE bricks");
});

test("adopting a volume whose rebalance never ran writes nothing", async () => {
  const { volume, simulation, server, writes } = await testPool();
  const v = await volume("a1 b1", r2);
  simulation.holdTasks();
  await expect(v.up("a1 b1 c1 d1", soon)).rejects.toThrow(/still running/);
  await v.handle().stopRebalance();
  simulation.releaseTasks();
  server.requests.clear();
  const adopter = new Managed(server, "Volume");
  await adopter.up(v.args("a1 b1 c1 d1", { adopt: true }));
  expect([await adopter.refresh(), await adopter.up(v.args("a1 b1 c1 d1"))]).toEqual(["same", "same"]);
  expect(writes()).toEqual([]);
  expect(adopter.lines.join("\n")).toContain("no rebalance followed");
});

test.each(["none", "fix-layout"])(
  "declaring sets that were added with rebalance %s moves no file",
  async (rebalance) => {
    const { volume, server, cluster, writes } = await testPool();
    const v = await volume("a1 b1", r2);
    const place = { volumeId: v.resource.id, clusterId: cluster.id };
    await new Managed(server, "BrickSet").up({ name: "more", ...place, bricks: v.bricks("c1 d1"), rebalance });
    server.requests.clear();
    await v.up("a1 b1 c1 d1");
    expect(writes()).toEqual([]);
  },
);
