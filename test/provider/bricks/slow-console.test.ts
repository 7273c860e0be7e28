import { describe, expect, test, vi } from "vitest";
import { watch } from "../../../provider/lifecycle/watch";
import { GlusterError } from "../../../sdk";
import { profiles } from "../../support/console";
import { withProvider } from "../../support/managed";
import { eventually, testPool } from "../../support/pool";

const r2 = { replicaCount: 2 };

/** Runs an edit until the console is inside a call to the hosts, and ends it there as `kill -9` would. */
async function killDuring({ server, simulation }, v, args, call, when) {
  simulation.holdCall(call, when);
  await withProvider(server, async (provider, connections) => {
    const run = v.resource.copy().up(args, provider);
    await simulation.whenHeld(call);
    void (await connections.api()).close();
    await run.catch(() => {});
  });
}

const WRITES = [
  { call: "addBricks", from: "a1 b1", to: "a1 b1 c1 d1", layout: "a1 b1 | c1 d1" },
  { call: "startRebalance", from: "a1 b1", to: "a1 b1 c1 d1", layout: "a1 b1 | c1 d1" },
  { call: "startMigration", from: "a1 b1 c1 d1", to: "a1 b1", layout: "a1 b1" },
  { call: "commitMigration", from: "a1 b1 c1 d1", to: "a1 b1", layout: "a1 b1" },
];

describe.each(profiles)("a run on %s that resumes while the console still serves the killed run", (profile) => {
  const cases = WRITES.flatMap((write) => ["before", "after"].map((when) => ({ ...write, when })));
  test.each(cases)("$call, held $when its effect, finishes", async ({ call, when, from, to, layout }) => {
    const pool = await testPool({ profile });
    const { server, simulation } = pool;
    const v = await pool.volume(from, r2);
    await killDuring(pool, v, v.args(to), call, when);
    // The held call goes on once the new run has sent a write of its own, has begun to wait, or has often met its lock.
    const release = () => simulation.releaseCall(call);
    let refusals = 0;
    server.faults.intercept(({ method, status }, phase) => {
      if (phase === "before" ? method !== "GET" : status === 400 && ++refusals > 45) release();
    });
    vi.spyOn(v.resource.lines, "push").mockImplementation((line) => {
      if (line.includes("waiting for")) release();
      return 0;
    });
    await v.up(to).finally(release);
    expect([await v.layout(), await v.resource.refresh()]).toEqual([layout, "same"]);
    expect(server.state.events().map(({ code }) => code)).not.toContain(4014);
    v.expectIntact();
  });
});

test("a migration that the console could not read back is joined, and never taken for a stranger's", async () => {
  const { volume, simulation, server } = await testPool();
  const v = await volume("a1 b1 c1 d1", r2);
  let migrations = 0;
  server.faults.intercept(({ path }, phase) => {
    if (phase !== "before" || !path.endsWith("migrate")) return;
    const control = migrations++ === 0 ? "failCalls" : "releaseCall";
    for (const call of ["volume", "snapshot"]) simulation[control](call);
  });
  await v.up("a1 b1");
  expect([await v.layout(), migrations]).toEqual(["a1 b1", 2]);
  v.expectIntact();
});

test("a wait outlasts more failures in a row than one read is repeated for", async () => {
  const { volume, simulation, server } = await testPool();
  const v = await volume("a1 b1 c1 d1", r2);
  simulation.holdTasks();
  const up = v.up("a1 b1");
  await eventually(() => v.resource.lines.join("\n")).toContain("migrating files");
  const isPoll = ({ path }) => /jobs\/[^/]+$/.test(path);
  server.requests.clear();
  server.faults.inject({ kind: "unavailable", match: isPoll, times: 12 });
  await eventually(() => [...server.requests].filter(isPoll).length).toBeGreaterThan(12);
  simulation.releaseTasks();
  await up;
  expect(await v.layout()).toBe("a1 b1");
});

describe("a wait", () => {
  const waitThrough = (errors) =>
    watch(
      { say: () => {} },
      {
        subject: "The task",
        limit: { setting: "taskTimeoutMinutes", minutes: 60 },
        poll: async () => (errors.length > 0 ? Promise.reject(errors.shift()) : "finished"),
        done: () => true,
        progress: String,
      },
    );

  test("goes on through a read that timed out, came back empty or met a server's error", async () => {
    const errors = [
      new GlusterError("timeout", "no answer"),
      new GlusterError("bad-reply", "empty"),
      new GlusterError("refused", "half started", { status: 500 }),
    ];
    expect(await waitThrough(errors)).toBe("finished");
  });

  test("ends when the console says no", async () => {
    await expect(waitThrough([new GlusterError("forbidden", "not allowed")])).rejects.toThrow("not allowed");
  });
});
