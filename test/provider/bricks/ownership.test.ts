import { describe, expect, onTestFinished, test } from "vitest";
import { profiles } from "../../support/console";
import { Managed } from "../../support/managed";
import { testPool } from "../../support/pool";
import { command, connectionsTo, TARGETED } from "../lifecycle/commands";

const NOT_OURS = /already has .* nothing shows that this stack added them.*adopt: true/;

async function setUp(profile = "guide") {
  const pool = await testPool({ profile });
  const connections = connectionsTo(pool.server);
  onTestFinished(() => connections.close());
  const v = await pool.volume("a1 b1 a2 b2", { replicaCount: 2 });
  const args = (text, more = {}) => ({
    name: "more",
    volumeId: v.resource.id,
    clusterId: pool.cluster.id,
    setSize: 2,
    bricks: v.bricks(text),
    ...more,
  });
  /** A command of the stack that has the volume. It is declared in each, as its protection demands. */
  const ours = async (state = [], options = {}) => {
    const provider = command(connections, [v.resource, ...state], options);
    await v.resource.preview(v.resource.inputs, provider);
    return provider;
  };
  const theirs = (state = [], options = {}) => command(connections, state, { stackId: "theirs", ...options });
  return { ...pool, v, args, ours, theirs, entry: () => new Managed(pool.server, "BrickSet") };
}

describe.each(profiles)("on %s", (profile) => {
  test("a set of another stack's volume needs adopt, in preview, in a create and in an update", async () => {
    const { v, args, theirs, entry, writes, server } = await setUp(profile);
    const pasted = entry();
    await expect(pasted.preview(args("a2 b2"), theirs())).rejects.toThrow(NOT_OURS);
    const refusal = await theirs()
      .create({ ...args("a2 b2"), __kind: "BrickSet" })
      .catch((error) => error);
    expect([refusal.message, refusal.id]).toEqual([expect.stringMatching(NOT_OURS), undefined]);

    await pasted.up(args("c3 d3"), theirs());
    server.requests.clear();
    await expect(pasted.preview(args("c3 d3 a2 b2"), theirs([pasted]))).rejects.toThrow(NOT_OURS);
    const failed = await theirs([pasted])
      .update(pasted.id, pasted.outputs, { ...args("c3 d3 a2 b2"), __kind: "BrickSet" })
      .catch((error) => error);
    expect(failed.properties.bricks).toEqual(v.bricks("c3 d3"));
    expect(writes()).toEqual([]);
    await pasted.destroy(theirs([pasted]));
    expect(await v.layout()).toBe("a1 b1 | a2 b2");
  });

  test.each(["full", "none"])("only the stack that added sets takes them back (rebalance: %s)", async (rebalance) => {
    const { v, args, ours, theirs, entry, writes, server } = await setUp(profile);
    await entry().up(args("c3 d3 c4 d4", { rebalance }), theirs());
    server.requests.clear();
    await expect(entry().preview(args("c4 d4"), await ours())).rejects.toThrow(NOT_OURS);
    const again = entry();
    await again.up(args("c4 d4", { rebalance }), theirs());
    expect(writes()).toEqual([]);
    expect(again.outputs.bricks).toEqual(v.bricks("c4 d4"));
    expect(again.outputs).not.toHaveProperty("unproven");
  });
});

test("a set that somebody added by hand needs adopt in the volume's own stack too", async () => {
  const { v, args, ours, entry, simulation, server } = await setUp();
  await simulation.addBricks(v.name, v.names("c3 d3"), {});
  await server.sync();
  await expect(entry().preview(args("c3 d3"), await ours())).rejects.toThrow(NOT_OURS);
  const adopter = entry();
  await adopter.up(args("c3 d3", { adopt: true }), await ours());
  await adopter.destroy(await ours([adopter]));
  expect(await v.layout()).toBe("a1 b1 | a2 b2");
});

test("a set that release 0.1.0 added to the stack's own volume is taken back, and removed only once adopted", async () => {
  const { v, args, ours, entry, api, cluster, server, writes } = await setUp();
  const marked = api.with({ correlationId: "pulumi-gluster-grow" }).cluster(cluster.id).volume(v.resource.id);
  await marked.bricks.add(v.bricks("c3 d3"));
  const [found, renamed] = [entry(), entry()];
  await found.up(args("c3 d3"), await ours());
  server.requests.clear();
  const refusal = /nothing shows that this stack added them, so it does not remove them/;
  await expect(found.destroy(await ours([found]))).rejects.toThrow(refusal);
  await expect(found.copy().up(args("c4 d4"), await ours([found]))).rejects.toThrow(refusal);
  const rename = await ours([found]);
  await renamed.up(args("c3 d3", { name: "renamed" }), rename);
  await found.destroy(rename);
  await expect(renamed.destroy(await ours([renamed]))).rejects.toThrow(refusal);
  expect(await renamed.up(args("c3 d3", { name: "renamed", adopt: true }), await ours([renamed]))).toBe("update");
  expect(writes()).toEqual([]);
  await renamed.destroy(await ours([renamed]));
  expect(await v.layout()).toBe("a1 b1 | a2 b2");
});

test("adopted sets pass between a stack's resources with no adopt and no write, one target at a time", async () => {
  const { args, theirs, entry, writes, server, v } = await setUp();
  const [giver, taker] = [entry(), entry()];
  await giver.up(args("a2 b2 c3 d3", { adopt: true }), theirs());
  server.requests.clear();
  await taker.up(args("a2 b2", { name: "taker" }), theirs([giver], { scope: TARGETED }));
  await giver.up(args("c3 d3"), theirs([giver, taker], { scope: TARGETED }));
  expect(writes()).toEqual([]);
  expect(giver.outputs.bricks).toEqual(v.bricks("c3 d3"));
});

test("preview says how to be sure of a handover whose giver comes first", async () => {
  const { args, theirs, entry } = await setUp();
  const giver = entry();
  await giver.up(args("c3 d3 c4 d4"), theirs());
  const lines = [];
  const preview = theirs([], { lines, problem: "no access" });
  await giver.preview(args("c3 d3"), preview);
  await entry().preview(args("c4 d4", { name: "taker" }), preview);
  expect(lines.at(-1)).toMatch(/takes over sets of brick set "more".*dependsOn this one/);
});

test("preview refuses a migration on a volume that is stopped, or that the run stops", async () => {
  const { v, args, ours, theirs, entry } = await setUp();
  const more = entry();
  await more.up(args("c3 d3 c4 d4"), await ours());
  const shrinkAfter = async (started) => {
    const preview = theirs([more]);
    if (started !== undefined) await v.resource.preview(v.args("a1 b1 a2 b2", { started }), preview);
    return more.preview(args("c3 d3"), preview);
  };
  await expect(shrinkAfter(false)).rejects.toThrow(/only on a started volume/);
  await v.up("a1 b1 a2 b2", { started: false });
  await expect(shrinkAfter(undefined)).rejects.toThrow(/only on a started volume/);
  expect(await shrinkAfter(true)).toBe("update");
});

test("preview refuses a brick inside another resource's brick, in either order", async () => {
  const { v, args, ours, theirs, entry } = await setUp();
  const inside = args("a1/x c3");
  await expect(entry().preview(inside, await ours())).rejects.toThrow(/bricks\[0\] is nested inside a brick of volume/);
  const reversed = theirs();
  await entry().preview(inside, reversed);
  await expect(v.resource.preview(v.resource.inputs, reversed)).rejects.toThrow(/brick of brick set "more" nested/);
});
