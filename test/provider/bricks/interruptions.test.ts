import { describe, expect, test } from "vitest";
import { profiles } from "../../support/console";
import { eventually, testPool } from "../../support/pool";

const r2 = { replicaCount: 2 };
const soon = { taskTimeoutMinutes: 0.001 };

async function failOnceRunning(v, simulation) {
  await eventually(async () => (await v.inGluster()).task?.status).toBe("running");
  simulation.failTask(v.name);
}

describe.each(profiles)("long tasks on %s", (profile) => {
  test("a time limit leaves the migration running, and the next up joins it across a restart", async () => {
    const { volume, simulation, server, writes } = await testPool({ profile });
    const v = await volume("a1 b1 c1 d1", r2);
    simulation.holdTasks();
    await expect(v.up("a1 b1", soon)).rejects.toThrow(/time limit .* still running on the console/);
    expect((await v.inGluster()).task.status).toBe("running");
    expect(await v.resource.refresh()).toBe("drift");
    await server.restart();
    server.requests.clear();
    simulation.releaseTasks();
    await v.up("a1 b1");
    expect(writes()).toEqual(["DELETE bricks"]);
    v.expectIntact();
  });

  test("a wait outlasts a restart of the console, and reports progress", async () => {
    const { volume, simulation, server } = await testPool({ profile });
    const v = await volume("a1 b1 c1 d1", r2);
    simulation.holdTasks();
    const up = v.up("a1 b1");
    await eventually(() => v.resource.lines.join("\n")).toMatch(/the migration: \d+ files? moved \(.*B\).* elapsed/);
    await server.restart();
    simulation.releaseTasks();
    await up;
    expect(await v.layout()).toBe("a1 b1");
    v.expectIntact();
  });

  test("undoing the edit stops the migration and keeps its bricks", async () => {
    const { volume, simulation, writes } = await testPool({ profile });
    const v = await volume("a1 b1 c1 d1", r2);
    simulation.holdTasks();
    await expect(v.up("a1 b1", soon)).rejects.toThrow(/still running/);
    await v.up("a1 b1 c1 d1");
    expect(writes()).toEqual(["POST bricks/migrate", "POST bricks/stopmigrate"]);
    expect(await v.up("a1 b1 c1 d1")).toBe("same");
    v.expectIntact();
  });

  test("a rebalance stays owed through refreshes, and one that someone stopped is run again", async () => {
    const { volume, simulation, writes, server } = await testPool({ profile });
    const v = await volume("a1 b1", r2);
    simulation.holdTasks();
    await expect(v.up("a1 b1 c1 d1", soon)).rejects.toThrow(/The rebalance did not end/);
    await v.handle().stopRebalance();
    simulation.releaseTasks();
    expect([await v.resource.refresh(), await v.resource.refresh()]).toEqual(["drift", "drift"]);
    server.sweepJobs();
    server.requests.clear();
    await v.up("a1 b1 c1 d1");
    expect(writes()).toEqual(["POST rebalance"]);
    expect(await v.resource.refresh()).toBe("same");
  });

  test("a rebalance that finished meanwhile is not repeated, even once its job is swept", async () => {
    const { volume, simulation, writes, server } = await testPool({ profile });
    const v = await volume("a1 b1", r2);
    simulation.holdTasks();
    await expect(v.up("a1 b1 c1 d1", soon)).rejects.toThrow(/still running/);
    simulation.releaseTasks();
    await eventually(() => v.handle().tasks({ counts: false })).toEqual([]);
    server.sweepJobs();
    await v.up("a1 b1 c1 d1");
    expect(writes()).toEqual(["POST bricks", "POST rebalance"]);
  });

  // An engine cannot stop a failed migration: see engines.test.ts.
  test.each([
    { task: "rebalance", to: "a1 b1 c1 d1 a2 b2", layout: "a1 b1 | a2 b2 | c1 d1" },
    ...(profile === "guide" ? [{ task: "migration", to: "a1 b1", layout: "a1 b1" }] : []),
  ])(
    "a $task that Gluster twice calls failed, with no file that failed, is seen through",
    async ({ task, ...edit }) => {
      const { volume, simulation } = await testPool({ profile });
      const v = await volume("a1 b1 c1 d1", r2);
      simulation.holdTasks();
      const up = v.up(edit.to);
      for (const _ of ["first", "second"]) await failOnceRunning(v, simulation);
      simulation.releaseTasks();
      await up;
      expect(v.resource.lines.filter((line) => line.includes(`lists the ${task} as failed`))).toHaveLength(2);
      expect(await v.layout()).toBe(edit.layout);
      expect(await v.resource.refresh()).toBe("same");
      v.expectIntact();
    },
  );

  test("a brick that is down when its migration has finished is not committed", async () => {
    const { volume, simulation, server, writes } = await testPool({ profile });
    const v = await volume("a1 b1 c1 d1", r2);
    simulation.holdTasks();
    await expect(v.up("a1 b1", soon)).rejects.toThrow(/still running/);
    simulation.releaseTasks();
    await eventually(() => v.handle().tasks({ counts: false })).toMatchObject([{ status: "finished" }]);
    simulation.stopBrick(v.names("d1")[0]);
    await server.sync();
    await expect(v.up("a1 b1")).rejects.toThrow(/d.example.com:\S+ went down/);
    expect(writes()).toEqual(["POST bricks/migrate", "POST bricks/stopmigrate"]);
  });

  test.each([
    ["through the API", ({ v }) => v.handle().bricks.migrate(v.bricks("c1 d1"))],
    ["on the command line", ({ v, simulation }) => simulation.startMigration(v.name, v.names("c1 d1"))],
  ])("a migration of the same bricks that someone started %s is waited for and never committed", async (_, start) => {
    const { volume, simulation, server, writes } = await testPool({ profile });
    const v = await volume("a1 b1 c1 d1", r2);
    simulation.holdTasks();
    // An earlier migration of our own must not make the stranger's look like ours.
    await expect(v.up("a1 b1", soon)).rejects.toThrow(/still running/);
    await v.handle().bricks.stopMigration(v.bricks("c1 d1"));
    await start({ v, simulation });
    await server.sync();
    server.requests.clear();
    const outcome = v.up("a1 b1").catch((error) => error.message);
    await eventually(() => v.resource.lines.join("\n")).toContain("waiting for the migration that is already running");
    simulation.releaseTasks();
    expect(await outcome).toMatch(/did not start .* was not committed/);
    expect(writes()).toEqual([]);
    expect(await v.layout()).toBe("a1 b1 | c1 d1");
  });

  test("someone's rebalance is waited for before a shrink", async () => {
    const { volume, simulation, server, writes } = await testPool({ profile });
    const v = await volume("a1 b1 c1 d1", r2);
    simulation.holdTasks();
    await simulation.startRebalance(v.name);
    await server.sync();
    const up = v.up("a1 b1");
    await eventually(() => v.resource.lines.join("\n")).toContain("waiting for the rebalance");
    expect(writes()).toEqual([]);
    simulation.releaseTasks();
    await up;
    expect(await v.layout()).toBe("a1 b1");
    v.expectIntact();
  });
});

test("a migration that fails three times removes nothing", async () => {
  const { volume, simulation, writes } = await testPool();
  const v = await volume("a1 b1 c1 d1", r2);
  simulation.holdTasks();
  const outcome = v.up("a1 b1").catch((error) => error.message);
  for (const _ of ["first", "second", "third"]) await failOnceRunning(v, simulation);
  expect(await outcome).toMatch(/ended as failed .*no brick was removed/);
  expect(writes()).not.toContain("DELETE bricks");
  v.expectIntact();
});
