import { describe, expect, test } from "vitest";
import { checkDeparture } from "../../../provider/bricks/copies";
import { shapeOf } from "../../../provider/bricks/layout";
import { testPool } from "../../support/pool";

const soon = { taskTimeoutMinutes: 0.001 };

describe("the first brick of a set is down and is to leave", () => {
  const departure = (counts, pending, more = {}) => {
    const shape = shapeOf(counts);
    const group = [undefined, ...pending].map((_, i, all) => ({
      id: `${i}`,
      hostId: `h${i}`,
      path: "/b",
      name: `h${i}:/b`,
      status: i === 0 ? "down" : "up",
      arbiter: Boolean(shape.arbiterCount) && i === all.length - 1,
    }));
    const heals = group.map(({ id }, i) => ({ brickId: id, pending: pending[i - 1] }));
    return { volumeName: "v", shape, options: {}, group, leaving: group[0], filling: [], heals, ...more };
  };
  const [r3, ec] = [{ replicaCount: 3 }, { disperseCount: 3, redundancyCount: 1 }];
  const arbiter = { ...r3, arbiterCount: 1 };

  test.each([
    ["two full copies stay, one of which has each write", departure(r3, [7, 0])],
    ["the arbiter blames nobody", departure(arbiter, [0, 0])],
    ["no fragment is pending", departure(ec, [0, 0])],
    ["the console sees whom the pending entries blame", departure(ec, [5, 5], { consoleCompares: true })],
  ])("it may when %s", (_, facts) => {
    expect(checkDeparture(facts, {})).toBe(false);
  });

  test.each([
    ["one copy stays, which was once whole", departure({ replicaCount: 2 }, [0])],
    ["one brick alone could take a write", departure(r3, [0, 0], { options: { "cluster.quorum-type": "none" } })],
    ["a copy that stays was never seen full", departure(r3, [0, 0], { filling: [{ hostId: "h1", path: "/b" }] })],
    ["the arbiter blames a brick", departure(arbiter, [0, 36])],
    ["fragments are pending", departure(ec, [10, 31])],
    ["a brick that stays cannot be asked", departure(ec, [0, undefined])],
    ["the console reports no heals", departure(r3, [0, 0], { heals: undefined })],
  ])("it needs the operator's word when %s", (_, facts) => {
    expect(() => checkDeparture(facts, { allowReplicaDecrease: true })).toThrow(/`gluster volume heal v info`/);
    const words = [{ assumeHealed: true }, { abandonDownBricks: true }];
    expect(words.map((word) => checkDeparture(facts, word))).toEqual([true, true]);
  });
});

test.each(["engine-3.4", "engine-4.5"])(
  "on %s, the first copy is dropped only on the operator's word",
  async (profile) => {
    const { volume, simulation, writes } = await testPool({ profile });
    const v = await volume("a1", { allowReplicaDecrease: true }, 20);
    simulation.holdHeals();
    await v.up("a1 b1", { replicaCount: 2 });
    const advice = /`gluster volume heal v1 info`.*assumeHealed: true/;
    await expect(v.resource.preview(v.args("b1"))).rejects.toThrow(advice);
    // That flag is about bricks that are down, and this one is up.
    await expect(v.up("b1", { abandonDownBricks: true })).rejects.toThrow(advice);
    expect(writes()).toEqual(["POST bricks"]);
    simulation.releaseHeals();
    await v.up("b1", { assumeHealed: true });
    expect(await v.layout()).toBe("b1");
    v.expectIntact();
  },
);

test("the operator's word does not outweigh heals that the console shows", async () => {
  const { volume, simulation } = await testPool();
  const v = await volume("a1", { allowReplicaDecrease: true, assumeHealed: true, ...soon });
  simulation.holdHeals();
  await expect(v.up("a1 b1", { replicaCount: 2 })).rejects.toThrow(/The heal did not end/);
  await expect(v.up("b1")).rejects.toThrow(/The heal did not end/);
  v.expectIntact();
});

test("a dead brick of a dispersed set is replaced if it alone missed writes", async () => {
  const { volume, simulation, server } = await testPool();
  const v = await volume("a1 b1 c1", { disperseCount: 3, redundancyCount: 1 }, 0);
  simulation.stopBrick(v.names("a1")[0]);
  simulation.putFiles(v.name, { count: 20 });
  await server.sync();
  await v.up("d1 b1 c1");
  expect([await v.layout(), simulation.countFiles(v.name)]).toEqual(["b1 c1 d1", 20]);
});

test("a dead brick of a dispersed set stays while another lacks its fragments", async () => {
  const { volume, simulation, server } = await testPool();
  const v = await volume("a1 b1 c1", { disperseCount: 3, redundancyCount: 1 }, 0);
  const [a, b] = v.names("a1 b1");
  simulation.stopBrick(b);
  simulation.putFiles(v.name, { count: 20 });
  simulation.stopBrick(a);
  simulation.startBrick(b);
  await server.sync();
  await expect(v.up("d1 b1 c1", soon)).rejects.toThrow(/a.example.com:\S+ is down, .*may hold what they lack/);
  expect(await v.layout()).toBe("a1 b1 c1");
  simulation.startBrick(a);
  await server.sync();
  await v.up("d1 b1 c1");
  expect([simulation.countFiles(v.name), simulation.lostFiles()]).toEqual([20, []]);
});

test.each([
  ["declared", { options: { "cluster.self-heal-daemon": false } }, () => {}],
  ["set by hand", {}, (simulation) => simulation.setOption("v1", "cluster.self-heal-daemon", "disable")],
])("with the self-heal daemon off (%s), preview refuses to replace a brick", async (_, more, arrange) => {
  const { volume, simulation, server } = await testPool();
  const v = await volume("a1 b1", { replicaCount: 2 });
  await arrange(simulation);
  await server.sync();
  await expect(v.resource.preview(v.args("a1 c1", more))).rejects.toThrow(/self-heal daemon is off, so nothing/);
  await v.up("a1 c1", { options: { "cluster.self-heal-daemon": true } });
  expect(simulation.filesOn(v.names("c1")[0])).toHaveLength(24);
});

test.each(["assumeHealed", "abandonDownBricks"])(
  "the console takes %s for a copy that it never saw full",
  async (word) => {
    const { volume, simulation, server } = await testPool();
    const v = await volume("a1");
    simulation.holdHeals();
    await expect(v.up("a1 b1", { replicaCount: 2, ...soon })).rejects.toThrow(/The heal did not end/);
    simulation.releaseHeals();
    simulation.stopBrick(v.names("a1")[0]);
    await server.sync();
    await expect(v.up("c1 b1", { replicaCount: 2 })).rejects.toThrow(/is down and may hold files/);
    await v.up("c1 b1", { replicaCount: 2, [word]: true });
    expect(await v.layout()).toBe("b1 c1");
    v.expectIntact();
  },
);

test("a quorum that the same edit turns on does not vouch for the writes of a dead brick", async () => {
  const { volume, simulation, server, writes } = await testPool();
  const v = await volume("a1 b1 c1", { replicaCount: 3, options: { "cluster.quorum-type": "none" } });
  for (const brick of v.names("b1 c1")) simulation.stopBrick(brick);
  simulation.putFiles(v.name, { count: 5 });
  simulation.stopBrick(v.names("a1")[0]);
  for (const brick of v.names("b1 c1")) simulation.startBrick(brick);
  await server.sync();
  for (let run = 0; run < 2; run++) {
    await expect(v.up("d1 b1 c1", { options: {} })).rejects.toThrow(/is down and may hold files/);
  }
  expect([simulation.lostFiles(), writes()]).toEqual([[], []]);
  await v.up("d1 b1 c1", { options: {}, abandonDownBricks: true });
  expect(await v.layout()).toBe("b1 c1 d1");
});
