import { describe, expect, test } from "vitest";
import { profiles } from "../../support/console";
import { Managed, withProvider } from "../../support/managed";
import { testPool } from "../../support/pool";

async function setUp(profile) {
  const pool = await testPool({ profile });
  const v = await pool.volume("a1 b1", { replicaCount: 2 });
  const args = (name, text, more = {}) => ({
    name,
    volumeId: v.resource.id,
    clusterId: pool.cluster.id,
    setSize: 2,
    bricks: v.bricks(text),
    ...more,
  });
  return { ...pool, v, args, entry: () => new Managed(pool.server, "BrickSet") };
}

describe.each(profiles)("BrickSet on %s", (profile) => {
  test("several of one volume take turns, coming and going", async () => {
    const { server, v, args, entry } = await setUp(profile);
    const sets = ["c2 d2", "a3 c3", "b4 d4"].map((text) => ({ text, resource: entry() }));
    await withProvider(server, (p) => Promise.all(sets.map(({ text, resource }) => resource.up(args(text, text), p))));
    expect(await v.layout()).toBe("a1 b1 | a3 c3 | b4 d4 | c2 d2");
    expect(await v.resource.refresh()).toBe("same");
    expect(v.resource.outputs.otherBricks).toHaveLength(6);
    await withProvider(server, (p) => Promise.all(sets.map(({ resource }) => resource.destroy(p))));
    expect(await v.layout()).toBe("a1 b1");
    v.expectIntact();
  });

  test("bricks that left the state are taken back without a write", async () => {
    const { server, args, entry, writes } = await setUp(profile);
    await entry().up(args("more", "c2 d2"));
    server.requests.clear();
    expect(await entry().up(args("more", "c2 d2"))).toBe("create");
    expect(writes()).toEqual([]);
  });

  test("renaming one, or handing its set to the volume, moves no file", async () => {
    const { server, v, args, entry, writes } = await setUp(profile);
    const [old, renamed] = [entry(), entry()];
    await old.up(args("old", "c2 d2"));
    server.requests.clear();
    await withProvider(server, async (p) => {
      await renamed.up(args("new", "c2 d2"), p);
      await old.destroy(p);
    });
    await withProvider(server, async (p) => {
      await v.resource.up(v.args("a1 b1 c2 d2"), p);
      await renamed.destroy(p);
    });
    expect(writes()).toEqual([]);
    expect(await v.layout()).toBe("a1 b1 | c2 d2");
  });

  test("a new parent, or a set that passes from one to another, moves no file", async () => {
    const { server, v, args, entry, writes } = await setUp(profile);
    const [old, moved, receiver] = [entry(), entry(), entry()];
    await old.up(args("more", "c2 d2 c3 d3"));
    server.requests.clear();
    await withProvider(server, async (p) => {
      await moved.up(args("more", "c2 d2 c3 d3"), p);
      await old.destroy(p);
    });
    await withProvider(server, async (p) => {
      await receiver.up(args("other", "c3 d3"), p);
      await moved.up(args("more", "c2 d2"), p);
    });
    expect(writes()).toEqual([]);
    expect(moved.outputs.bricks).toEqual(v.bricks("c2 d2"));
  });

  test("one added to a stopped volume is rebalanced once that starts", async () => {
    const { server, v, args, entry, writes } = await setUp(profile);
    const more = entry();
    await v.up("a1 b1", { started: false });
    await more.up(args("more", "c2 d2"));
    await v.up("a1 b1");
    server.requests.clear();
    expect([await more.up(args("more", "c2 d2")), await more.up(args("more", "c2 d2"))]).toEqual(["update", "same"]);
    expect(writes()).toEqual(["POST rebalance"]);
  });

  test("part of a set, a brick of another owner, and the last set are refused", async () => {
    const { server, v, args, entry, writes } = await setUp(profile);
    await expect(entry().preview(args("odd", "c2"))).rejects.toThrow(/bricks: .*part of a set/);
    await withProvider(server, async (p) => {
      await v.resource.preview(v.args("a1 b1"), p);
      await expect(entry().preview(args("twin", "a1 b1"), p)).rejects.toThrow(/also declared by volume/);
    });
    const last = entry();
    await last.up(args("last", "a1 b1", { adopt: true }));
    await expect(last.destroy()).rejects.toThrow(/Cannot delete brick set "last": .*nowhere to go/);
    expect(writes()).toEqual([]);
  });
});
