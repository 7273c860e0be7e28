import { expect, test, vi } from "vitest";
import { changesOn, expectStatus } from "./client";
import { filledVolume } from "./filled-volume";

const mark = (id: string) => ({ "correlation-id": id });
const marks = (c: Parameters<typeof changesOn>[0]) =>
  changesOn(c).flatMap(({ code, correlationId }) => (code === 4080 ? [correlationId] : []));

test("a migration that could not be read back keeps its request's mark, whatever is asked next", async () => {
  const { c, act } = await filledVolume({});
  c.simulation.holdTasks();
  c.simulation.failCalls("volume");
  c.simulation.failCalls("snapshot");
  expectStatus(await act("migrate", 1, mark("first")), 504);
  expectStatus(await act("migrate", 1, mark("second")), 409, "No up server");
  c.simulation.releaseCall("volume");
  expectStatus(await act("migrate", 1, mark("third")), 409, "A task is in progress on the volume");
  expect(marks(c)).toEqual(["first"]);
});

test("a request that Gluster refuses leaves the note of an earlier one that may still take effect", async () => {
  const { c, act, http, volume } = await filledVolume({});
  c.simulation.failCalls("volume");
  c.simulation.failCalls("snapshot");
  expectStatus(await act("migrate", 1, mark("first")), 504);
  const bricks = ["s2.example.com:/bricks/data"];
  await c.simulation.stopMigration("data", bricks);
  c.simulation.releaseCall("volume");
  c.simulation.lockVolume("data");
  expectStatus(await http.post(`${volume}/rebalance`), 409, "Another transaction");
  await c.simulation.startMigration("data", bricks);
  c.simulation.releaseCall("snapshot");
  await c.sync();
  expect(marks(c)).toEqual(["first"]);
});

test.each(["before", "after"] as const)("a call is held %s its effect, and the API shows no task yet", async (when) => {
  const { c, act } = await filledVolume({});
  c.simulation.holdCall("startMigration", when);
  const reply = act("migrate");
  await c.simulation.whenHeld("startMigration");
  await c.sync();
  const live = await c.simulation.commandLine("s1.example.com").volume("data");
  expect([live!.task !== undefined, c.state.volumes()[0]!.task]).toEqual([when === "after", undefined]);
  c.simulation.releaseCall("startMigration");
  expectStatus(await reply, 200);
  expect(() => c.simulation.holdCall("migrate" as never, when)).toThrow("A pool has no call migrate");
});

test.each(["before", "after"] as const)(
  "a request dropped %s the hosts have it goes on at the next write",
  async (at) => {
    const { c, act, http } = await filledVolume({});
    c.faults.inject({ kind: "drop-during", at, ms: 600_000 });
    await expect(act("migrate", 1, mark("dropped"))).rejects.toThrow("socket hang up");
    const live = await c.simulation.commandLine("s1.example.com").volume("data");
    expect(live!.task !== undefined).toBe(at === "after");
    expect((await http.list("jobs")).map(({ status }) => status.state)).not.toContain("STARTED");
    expectStatus(await act("migrate", 1, mark("again")), 409, "A task is in progress");
    expect(marks(c)).toEqual(["dropped"]);
  },
);

test("a stalled request goes on by itself, and one that asks no host is dropped after its effect", async () => {
  const { c, act, http } = await filledVolume({});
  c.faults.inject({ kind: "drop-during", ms: 1, times: 2 });
  await expect(act("migrate", 1, mark("dropped"))).rejects.toThrow("socket hang up");
  await vi.waitFor(() => expect(marks(c)).toEqual(["dropped"]), 30_000);
  await expect(http.post("tags", "<tag><name>t</name></tag>")).rejects.toThrow("socket hang up");
  expect(c.state.tags().map(({ name }) => name)).toContain("t");
});
