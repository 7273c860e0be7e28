import { afterEach, expect, test, vi } from "vitest";
import { createSimulation, type VolumeSpec } from "../../console/backend";
import { parseBrick } from "../../console/backend/layout";
import { memoryStorage } from "./support";

const HOSTS = ["s1", "s2", "s3", "s4"];
const bricks = (...names: string[]) => names.map(parseBrick);

afterEach(() => vi.useRealTimers());

function open(storage: ReturnType<typeof memoryStorage>, paceMs: number) {
  const { backend, controls } = createSimulation({ storage, paceMs });
  return { storage, backend, controls, pool: backend.pool(HOSTS) };
}

/** Four hosts with a started volume `v` of 40 files, by default on two replica-2 sets. */
async function withVolume(layout: Omit<VolumeSpec, "name" | "bricks"> = { replicaCount: 2 }, paceMs = 0) {
  const world = open(memoryStorage(), paceMs);
  for (const host of HOSTS) await world.controls.commandLine("s1").probe(host);
  await world.controls.createVolume({ name: "v", bricks: HOSTS.map((host) => `${host}:/b`), ...layout });
  world.controls.putFiles("v", { count: 40, bytes: 100 });
  return world;
}

test("a migration takes its time, and goes on across a restart", async () => {
  vi.useFakeTimers();
  const first = await withVolume({ replicaCount: 2 }, 1000);
  const id = await first.controls.startMigration("v", ["s3:/b", "s4:/b"]);
  vi.advanceTimersByTime(250);
  expect(first.controls.filesOn("s3:/b")).toHaveLength(15);

  const { pool, controls } = open(first.storage, 1000);
  expect((await pool.volume("v"))!.task).toMatchObject({ id, status: "running" });
  await expect(pool.commitMigration("v", bricks("s3:/b", "s4:/b"))).rejects.toMatchObject({ code: "unsafe" });
  vi.advanceTimersByTime(750);
  await pool.commitMigration("v", bricks("s3:/b", "s4:/b"));
  expect(controls.filesOn("s1:/b")).toHaveLength(40);
  expect(controls.lostFiles()).toEqual([]);
});

test("a forced removal in a held migration loses exactly the files that had not moved", async () => {
  const { pool, controls } = await withVolume();
  controls.holdTasks();
  await controls.startMigration("v", ["s3:/b", "s4:/b"]);
  const left = controls.filesOn("s3:/b");
  expect(left).toHaveLength(10);
  await pool.removeBricks("v", bricks("s3:/b", "s4:/b"), { acceptDataLoss: true });
  expect(controls.lostFiles().sort()).toEqual(left.map((file) => `v/${file}`));
  expect(controls.countFiles("v")).toBe(30);
});

test("skipped files, hidden counts and a failed task each block the commit", async () => {
  const { pool, controls } = await withVolume();
  const leaving = bricks("s3:/b", "s4:/b");
  const again = () => pool.stopMigration("v", leaving).then(() => pool.startMigration("v", leaving));
  controls.skipFiles("v", 3);
  await pool.startMigration("v", leaving);
  await expect(pool.commitMigration("v", leaving)).rejects.toThrow(/3 were skipped/);
  controls.holdTasks();
  await again();
  controls.failTask("v");
  controls.releaseTasks();
  await expect(pool.commitMigration("v", leaving)).rejects.toThrow(/is failed/);
  await pool.startMigration("v", leaving);
  controls.hideTaskCounts("s4");
  await expect(pool.commitMigration("v", leaving)).rejects.toThrow(/s4 does not report/);
  controls.recoverHost("s4");
  await pool.commitMigration("v", leaving);
  expect(controls.countFiles("v")).toBe(40);
});

test("a new replica is empty until it is healed", async () => {
  const { pool, controls } = await withVolume({});
  controls.holdHeals();
  await controls.addBricks("v", ["s2:/c", "s3:/c", "s4:/c", "s1:/c"], { replicaCount: 2 });
  controls.stopBrick("s1:/b");
  expect(controls.countFiles("v")).toBe(30);
  controls.startBrick("s1:/b");
  controls.releaseHeals();
  expect(controls.filesOn("s2:/c")).toEqual(controls.filesOn("s1:/b"));
  expect((await pool.heals("v")).map(({ pending }) => pending)).toEqual(Array(8).fill(0));
});

test.each([
  [{ stripeCount: 4 }, ["s1"], 0],
  [{ stripeCount: 2, replicaCount: 2 }, ["s1", "s3"], 40],
  [{ stripeCount: 2, replicaCount: 2 }, ["s1", "s2"], 0],
  [{ disperseCount: 4, redundancyCount: 1 }, ["s1"], 40],
  [{ disperseCount: 4, redundancyCount: 1 }, ["s1", "s3"], 0],
  [{ replicaCount: 2 }, ["s1", "s2"], 20],
])("%j with %j down serves %i of 40 files", async (layout, down, served) => {
  const { controls } = await withVolume(layout);
  for (const host of down) controls.failHost(host);
  expect(controls.countFiles("v")).toBe(served);
});

test("a deleted volume's files keep its folders from being used, until they are wiped", async () => {
  const { controls } = await withVolume();
  await controls.deleteVolume("v");
  const create = () => controls.createVolume({ name: "w", bricks: ["s1:/b"], force: true });
  await expect(create()).rejects.toMatchObject({ code: "unsafe" });
  controls.wipeFolder("s1:/b");
  await create();
  expect(controls.countFiles("w")).toBe(0);
});

test("a reboot keeps only the network changes that were committed", async () => {
  const { backend, controls } = await withVolume();
  const host = backend.host("s1");
  const names = async () => (await host.nics()).map(({ name }) => name);
  await host.changeNics({ set: [{ name: "bond0", bootProtocol: "none", bond: { slaves: ["eth1"], options: [] } }] });
  await host.commitNics();
  await host.changeNics({ set: [{ name: "bond0.7", bootProtocol: "dhcp", vlan: { id: 7, base: "bond0" } }] });
  await expect(host.changeNics({ remove: ["bond0"] })).rejects.toMatchObject({ code: "not-found" });
  expect(await names()).toEqual(["eth0", "eth1", "eth2", "eth3", "bond0", "bond0.7"]);
  controls.rebootHost("s1");
  expect(await names()).toEqual(["eth0", "eth1", "eth2", "eth3", "bond0"]);
  expect(controls.rebootCount("s1")).toBe(1);
});

test("a change writes its own volume's record, and a read writes nothing", async () => {
  const { storage, pool, controls } = await withVolume();
  for (let n = 0; n < 50; n++) await controls.createVolume({ name: `v${n}`, bricks: [`s1:/many/${n}`] });
  await pool.snapshot();
  const set = vi.spyOn(storage, "set");
  await controls.setOption("v7", "user.note", "x");
  await pool.snapshot();
  expect(set.mock.calls.map(([key]) => key)).toEqual([expect.stringMatching(/\/v7$/)]);
});
