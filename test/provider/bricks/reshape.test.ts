import { describe, expect, test } from "vitest";
import { UNKNOWN } from "../../../provider/lifecycle/unknown";
import { profiles } from "../../support/console";
import { testPool } from "../../support/pool";

const r2 = { replicaCount: 2 };

describe.each(profiles)("reshaping on %s", (profile) => {
  test("added sets are announced, rebalanced and waited for", async () => {
    const { volume, writes, simulation } = await testPool({ profile });
    const v = await volume("a1 b1", r2);
    await v.resource.preview(v.args("a1 b1 c1 d1"));
    expect(v.resource.lines).toEqual([`volume "${v.name}": will add 1 set, then rebalance (full)`]);
    await v.up("a1 b1 c1 d1");
    expect(writes()).toEqual(["POST bricks", "POST rebalance"]);
    expect(simulation.filesOn(v.names("c1")[0]).length).toBeGreaterThan(0);
    expect(await v.up("d1 c1 b1 a1")).toBe("same");
    v.expectIntact();
  });

  const isEngine = profile !== "guide";

  test.each([
    ["fix-layout", ["POST bricks", "POST rebalance"]],
    ["none", ["POST bricks"]],
  ])("rebalance: %s moves no file, unless a full one must take its place", async (rebalance, expected) => {
    const { volume, writes, simulation } = await testPool({ profile });
    const v = await volume("a1 b1", { ...r2, rebalance });
    await v.up("a1 b1 c1 d1");
    expect(writes()).toEqual(expected);
    const isFull = isEngine && rebalance === "fix-layout";
    expect(simulation.filesOn(v.names("c1")[0]).length > 0).toBe(isFull);
    expect(v.resource.lines[0].includes("this engine cannot run a fix-layout")).toBe(isFull);
  });

  test("a swap adds first, gives the new set the folders, then migrates and commits", async () => {
    const { volume, writes } = await testPool({ profile });
    const v = await volume("a1 b1", r2);
    await v.up("c1 d1");
    expect(v.resource.lines[0]).toContain("will add 1 set, migrate and remove 1 set");
    expect(writes()).toEqual(["POST bricks", "POST rebalance", "POST bricks/migrate", "DELETE bricks"]);
    expect(v.resource.lines).toContainEqual(
      expect.stringContaining(`rebalancing (${isEngine ? "full" : "fix-layout"}`),
    );
    expect(await v.layout()).toBe("c1 d1");
    v.expectIntact();
  });

  test.each([
    ["with a rebalance", [], (v) => v.up("a1 b1 a2 b2 c1 d1")],
    ["without one", ["POST rebalance"], (v) => v.up("a1 b1 a2 b2 c1 d1", { rebalance: "none" })],
    ["outside", ["POST rebalance"], (v, simulation) => simulation.addBricks(v.name, v.names("c1 d1"))],
  ])("after a set was added %s, a shrink first spreads the folders only if it must", async (_, first, grow) => {
    const { volume, writes, server, simulation } = await testPool({ profile });
    const v = await volume("a1 b1 a2 b2", r2);
    await grow(v, simulation);
    await server.sync();
    server.requests.clear();
    await v.up("a2 b2 c1 d1", { rebalance: "none" });
    expect(writes()).toEqual([...first, "POST bricks/migrate", "DELETE bricks"]);
    v.expectIntact();
  });

  test.each([0, 24])("a shrink with %i files warns just if its migration saw none", async (files) => {
    const v = await (await testPool({ profile })).volume("a1 b1 c1 d1", r2, files);
    await v.up("a1 b1");
    expect(await v.layout()).toBe("a1 b1");
    expect(v.resource.lines.some((line) => line.includes("the migration saw no file"))).toBe(files === 0);
  });

  test("each new copy joins the set that it is declared in, and lowering keeps the declared ones", async () => {
    const { volume, simulation, server, writes } = await testPool({ profile });
    const v = await volume("a1 b1 c2 d2", r2);
    await v.up("a2 c2 d2 a1 c1 b1", { replicaCount: 3 });
    expect(await v.layout()).toBe("a1 b1 c1 | a2 c2 d2");

    const lowered = ["a2 c2 b1 c1", { allowReplicaDecrease: true, assumeHealed: isEngine }];
    await expect(v.up(lowered[0])).rejects.toThrow(/replicaCount: .*allowReplicaDecrease/);
    simulation.stopBrick(v.names("c2")[0]);
    await server.sync();
    server.requests.clear();
    await expect(v.up(...lowered)).rejects.toThrow(/kept must be up, but not c.example.com/);
    expect(writes()).toEqual([]);
    simulation.startBrick(v.names("c2")[0]);
    await server.sync();
    await v.up(...lowered);
    expect(await v.layout()).toBe("a2 c2 | b1 c1");
    v.expectIntact();
  });

  test("another spelling of a path is no change", async () => {
    const v = await (await testPool({ profile })).volume("a1 b1", r2);
    const [a, b] = v.bricks("a1 b1");
    const bricks = [
      { ...a, path: `${a.path}/` },
      { ...b, path: `/${b.path}` },
    ];
    expect(await v.up("", { bricks })).toBe("same");
  });

  test("a shrink without room is refused by the figures, and else by the counts; every brick stays", async () => {
    const { volume, simulation, writes } = await testPool({ profile });
    const v = await volume("a1 b1 c1 d1", r2, 40);
    for (const brick of v.names("a1 b1")) simulation.setCapacity(brick, (simulation.filesOn(brick).length + 3) * 1024);
    const stranded = simulation.filesOn(v.names("c1")[0]).length - 3;
    for (const brick of v.names("c1 d1")) simulation.setCapacity(brick, 64 * 1024);
    await expect(v.up("a1 b1")).rejects.toThrow(/take [\d.]+ KiB, and the other bricks have [34][\d.]* KiB free/);
    expect(writes()).toEqual([]);

    await expect(v.up("a1 b1", { checkFreeSpace: false })).rejects.toThrow(
      new RegExp(
        `^Cannot shrink volume "${v.name}": ${stranded} files did not migrate .*3 files moved.*no brick was removed`,
      ),
    );
    expect(writes()).toEqual(["POST bricks/migrate", "POST bricks/stopmigrate"]);
    expect(await v.layout()).toBe("a1 b1 | c1 d1");
    v.expectIntact();

    for (const brick of v.names("a1 b1")) simulation.setCapacity(brick, 2 ** 30);
    await v.up("a1 b1");
    expect(await v.layout()).toBe("a1 b1");
    v.expectIntact();
  });

  test.each([
    ["skipped files", (s, v) => s.skipFiles(v.name, 2), /2 files did not migrate .*2 skipped/],
    ["a host without counts", (s) => s.hideTaskCounts("d.example.com"), /counts cannot be read for d.example.com/],
  ])("%s: nothing is removed", async (_, arrange, reason) => {
    const { volume, simulation, writes } = await testPool({ profile });
    const v = await volume("a1 b1 c1 d1", r2);
    arrange(simulation, v);
    await expect(v.up("a1 b1")).rejects.toThrow(reason);
    expect(writes()).not.toContain("DELETE bricks");
    v.expectIntact();
  });

  test("bricks added outside are shown, survive a shrink, and break no refresh", async () => {
    const { volume, simulation, server } = await testPool({ profile });
    const v = await volume("a1 b1 a2 b2", r2);
    await simulation.addBricks(v.name, v.names("c1 d1"));
    await server.sync();
    expect(await v.resource.refresh()).toBe("same");
    expect(v.resource.outputs.otherBricks).toEqual(v.bricks("c1 d1"));
    await v.up("a1 b1");
    expect(await v.layout()).toBe("a1 b1 | c1 d1");

    await simulation.addBricks(v.name, v.names("c3 a3"), { replicaCount: 3 });
    await server.sync();
    expect(await v.resource.refresh()).toBe("drift");
    await expect(v.up("a1 b1", { allowReplicaDecrease: true })).rejects.toThrow(/never declared/);
    v.expectIntact();
  });

  test("a stopped volume grows, owes its rebalance until it starts, and does not shrink", async () => {
    const { volume, writes, server } = await testPool({ profile });
    const v = await volume("a1 b1", r2);
    await v.up("a1 b1", { started: false });
    await v.up("a1 b1 c1 d1", { started: false });
    expect(await v.up("a1 b1 c1 d1", { started: false })).toBe("same");
    await expect(v.resource.preview(v.args("c1 d1", { started: false }))).rejects.toThrow(/only on a started volume/);
    server.requests.clear();
    await v.up("a1 b1 c1 d1");
    expect(writes()).toEqual(["POST start", "POST rebalance"]);
  });

  test("hosts that preview does not know yet cause no refusal", async () => {
    const v = await (await testPool({ profile })).volume("a1 b1", r2);
    const unknown = (text) => v.bricks(text).map((brick) => ({ ...brick, hostId: UNKNOWN }));
    expect(await v.resource.preview(v.args("", { bricks: [...v.bricks("a1"), ...unknown("b1")] }))).toBe("update");
    expect(await v.resource.preview(v.args("", { bricks: unknown("a1 b1") }))).toBe("update");
    expect(await v.resource.preview(v.args("", { bricks: UNKNOWN, replicaCount: UNKNOWN }))).toBe("update");
  });
});

describe("on a console of the old API", () => {
  test("a cluster too old to report the step loses no brick", async () => {
    const { volume, writes } = await testPool({ profile: "engine-3.4", defaultVersion: "3.3" });
    const v = await volume("a1 b1 c1 d1", r2);
    await expect(v.resource.preview(v.args("a1 b1"))).rejects.toThrow(/version 3.3 does not report/);
    expect(writes()).toEqual([]);
  });

  test("what it lacks is refused in preview, with the way round", async () => {
    const { volume, declare, writes } = await testPool({ profile: "engine-3.4" });
    const v = await volume("a1 b1", r2);
    await expect(v.resource.preview(v.args("a1 c1"))).rejects.toThrow(/cannot replace one brick.*whole new set/);
    await expect(v.up("a1 b1 c1", { replicaCount: 3, arbiterCount: 1 })).rejects.toThrow(/arbiterCount: .*no support/);
    await expect(declare().up("a1 b1 c1", { disperseCount: 3, redundancyCount: 1 })).rejects.toThrow(/no support/);
    expect(writes()).toEqual([]);
  });
});
