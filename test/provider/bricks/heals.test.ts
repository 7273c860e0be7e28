import { expect, test } from "vitest";
import { testPool } from "../../support/pool";

const soon = { taskTimeoutMinutes: 0.001 };

test("bricks of one set are replaced one at a time, each after the heal of the last", async () => {
  const { volume, simulation, writes } = await testPool();
  const v = await volume("a1 b1", { replicaCount: 2 });
  simulation.holdHeals();
  await expect(v.up("a1 c1", soon)).rejects.toThrow(/The heal did not end .*pending on a.example.com/);
  await expect(v.up("d1 c1", soon)).rejects.toThrow(/The heal did not end/);
  expect(writes()).toEqual(["POST replace"]);
  simulation.releaseHeals();
  await v.up("d1 c1");
  expect(await v.layout()).toBe("c1 d1");
  v.expectIntact();
});

test("the first copy is not dropped before a new one is full", async () => {
  const { volume, simulation, writes } = await testPool();
  const v = await volume("a1", { allowReplicaDecrease: true });
  simulation.holdHeals();
  await expect(v.up("a1 b1", { replicaCount: 2, ...soon })).rejects.toThrow(/The heal did not end/);
  await v.resource.refresh();
  await expect(v.up("b1", soon)).rejects.toThrow(/The heal did not end/);
  expect(writes()).toEqual(["POST bricks"]);
  simulation.releaseHeals();
  await v.up("b1");
  expect(await v.layout()).toBe("b1");
  v.expectIntact();
});

test("a dead brick is replaced where two copies are left, and only on request where one is", async () => {
  const { volume, simulation, server } = await testPool();
  const [three, two] = [await volume("a1 b1 c1", { replicaCount: 3 }), await volume("a1 c1", { replicaCount: 2 })];
  for (const v of [three, two]) simulation.stopBrick(v.names("c1")[0]);
  await server.sync();
  await three.up("a1 b1 d1");
  await expect(two.up("a1 d1")).rejects.toThrow(/may hold files that the rest of its set lacks/);
  await two.up("a1 d1", { abandonDownBricks: true });
  expect([await three.layout(), await two.layout()]).toEqual(["a1 b1 d1", "a1 d1"]);
  for (const v of [three, two]) v.expectIntact();
});

test("a lowered count does not drop a brick that is down, where it may be the only full copy", async () => {
  const { volume, simulation, server } = await testPool();
  const v = await volume("a1", { allowReplicaDecrease: true });
  simulation.holdHeals();
  await expect(v.up("a1 b1 c1", { replicaCount: 3, ...soon })).rejects.toThrow(/The heal did not end/);
  simulation.stopBrick(v.names("a1")[0]);
  await server.sync();
  await v.up("a1 b1 c1", { replicaCount: 3 });
  await expect(v.up("b1 c1", { replicaCount: 2 })).rejects.toThrow(/is down and may hold files.*abandonDownBricks/);
  simulation.startBrick(v.names("a1")[0]);
  v.expectIntact();
});

test("a dead host's bricks in several sets are replaced in one run", async () => {
  const { volume, simulation, server } = await testPool();
  const v = await volume("a1 b1 c1 a2 b2 c2", { replicaCount: 3 });
  for (const brick of v.names("c1 c2")) simulation.stopBrick(brick);
  await server.sync();
  await v.up("a1 b1 d1 a2 b2 d2");
  expect([await v.layout(), await v.resource.refresh()]).toEqual(["a1 b1 d1 | a2 b2 d2", "same"]);
  v.expectIntact();
});

test("replica 2 gains an arbiter, grows, and drops it again", async () => {
  const v = await (await testPool()).volume("a1 b1", { replicaCount: 2 });
  const arbiters = async () => (await v.inGluster()).bricks.filter((b) => b.arbiter).map((b) => b.host[0]);
  await v.up("a1 b1 c1 b2 c2 d2", { replicaCount: 3, arbiterCount: 1 });
  expect(await arbiters()).toEqual(["c", "d"]);
  await v.up("a1 b1 b2 c2", { allowReplicaDecrease: true });
  expect(await arbiters()).toEqual([]);
  v.expectIntact();
});

test("a dispersed volume grows, has a brick replaced, and shrinks", async () => {
  const v = await (await testPool()).volume("a1 b1 c1", { disperseCount: 3, redundancyCount: 1 });
  await v.up("a1 b1 d1 a2 b2 c2");
  expect(v.resource.outputs.type).toBe("distributed_disperse");
  await v.up("a1 b1 d1");
  expect(await v.layout()).toBe("a1 b1 d1");
  v.expectIntact();
});
