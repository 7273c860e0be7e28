import { describe, expect, test } from "vitest";
import type { ConsoleOptions } from "../../console";
import { bricksXml, expectStatus, pool } from "./client";
import { filledVolume, second } from "./filled-volume";

const brick = (host: number) => `s${host}.example.com:/bricks/data`;
const replica = (count: number) => ({ type: "replicate", extra: `<replica_count>${count}</replica_count>` });
const arbiter = { type: "replicate", extra: `${replica(3).extra}<arbiter_count>1</arbiter_count>` };
const disperse = {
  type: "disperse",
  extra: "<disperse_count>3</disperse_count><redundancy_count>1</redundancy_count>",
};
const word = "assume_healed=true";

/** The volume `data` with one set and 10 files. The first brick is the one that leaves. */
async function oneSet(options: ConsoleOptions, size: number, layout: { type: string; extra: string }) {
  const { c, http, hosts, addVolume } = await pool(options, size);
  const volume = await addVolume("data", layout);
  c.simulation.putFiles("data", { count: 10 });
  const isV4 = c.profile === "engine-4.5";
  const bricks = `${volume}/${isV4 ? "glusterbricks" : "bricks"}`;
  const [{ id, href }] = await http.list(bricks);
  const fresh = `<brick><server_id>${hosts[0]}</server_id><brick_dir>/bricks/new</brick_dir></brick>`;
  const replace = (query = "", more = "") => http.post(`${href}/replace?${query}`, `<action>${fresh}${more}</action>`);
  const lower = (query = "") =>
    isV4
      ? http.delete(
          `${bricks}?replica_count=${size - 1}&${query}`,
          `<action><bricks><brick id="${id}"/></bricks></action>`,
        )
      : http.delete(`${bricks}?${query}`, `<bricks>${replica(size - 1).extra}<brick id="${id}"/></bricks>`);
  /** The second brick misses five files, and comes back only once the first has died. */
  const leaveStale = () => {
    c.simulation.stopBrick(brick(2));
    c.simulation.putFiles("data", { count: 5 });
    c.simulation.stopBrick(brick(1));
    c.simulation.startBrick(brick(2));
  };
  return { c, http, volume, replace, lower, leaveStale };
}

describe.each(["guide", "engine-4.5"] as const)("%s with extensions", (profile) => {
  const options = { profile, extensions: true };

  test.each([
    ["replica 2", 2, replica(2)],
    ["an arbiter set", 3, arbiter],
    ["disperse 2+1", 3, disperse],
  ])("replaces a dead brick of %s beside a stale one only on the operator's word", async (_, size, layout) => {
    const { c, replace, leaveStale } = await oneSet(options, size, layout);
    leaveStale();
    expectStatus(await replace("", "<force>true</force>"), 409, /gluster volume heal data info.*assume_healed=true/);
    expect(c.simulation.lostFiles()).toEqual([]);
    expectStatus(await replace(word), 200);
    expect([c.simulation.lostFiles().length, c.simulation.countFiles("data")]).toEqual([5, 10]);
  });

  test("lowers the replica count beside a stale copy only on the operator's word", async () => {
    const { c, lower, leaveStale } = await oneSet(options, 2, replica(2));
    c.simulation.holdHeals();
    leaveStale();
    expectStatus(await lower(), 409, "may have taken writes alone");
    c.simulation.startBrick(brick(1));
    expectStatus(await lower("assume_healed=false"), 409, "holds 5 entries");
    expect((await lower(word)).status).toBeLessThan(300);
    expect(c.simulation.lostFiles()).toHaveLength(5);
  });

  test("counts split-brain, and lets no copy leave until it is resolved", async () => {
    const { c, http, volume, replace, lower } = await oneSet(options, 2, replica(2));
    c.simulation.splitBrain("data", 2);
    expect(await http.list(`${volume}/heals`)).toMatchObject(Array(2).fill({ pending: "2", split_brain: "2" }));
    expect(c.simulation.countFiles("data")).toBe(8);
    for (const leave of [replace, lower]) expectStatus(await leave(word), 409, "heal data info split-brain");
    c.simulation.resolveSplitBrain("data");
    expectStatus(await replace(), 200);
    expect([c.simulation.countFiles("data"), c.simulation.lostFiles()]).toEqual([10, []]);
  });
});

test("a dead one of three copies leaves once the others agree, unless the quorum is off", async () => {
  const { c, lower, leaveStale } = await oneSet({}, 3, replica(3));
  c.simulation.holdHeals();
  leaveStale();
  expectStatus(await lower(), 409, "may hold what they lack");
  c.simulation.releaseHeals();
  await c.simulation.setOption("data", "cluster.quorum-type", "none");
  expectStatus(await lower(), 409, "may have taken writes alone");
  await c.simulation.resetOption("data", "cluster.quorum-type");
  expectStatus(await lower(), 204);
  expect([c.simulation.countFiles("data"), c.simulation.lostFiles()]).toEqual([15, []]);
});

test.each([
  ["cluster.self-heal-daemon", replica(3)],
  ["cluster.disperse-self-heal-daemon", disperse],
])("with %s off, no brick is filled and none is replaced", async (option, layout) => {
  const { c, replace } = await oneSet({}, 3, layout);
  await c.simulation.setOption("data", option, "disable");
  c.simulation.stopBrick(brick(2));
  c.simulation.putFiles("data", { count: 5 });
  c.simulation.startBrick(brick(2));
  expect(c.simulation.filesOn(brick(2))).toHaveLength(10);
  expectStatus(await replace(word), 409, `gluster volume set data ${option} on`);
  await c.simulation.setOption("data", option, "on");
  expect(c.simulation.filesOn(brick(2))).toHaveLength(15);
});

test("the operator's word does not pass a brick that stays and is down", async () => {
  const { c, lower } = await oneSet({}, 2, replica(2));
  c.simulation.stopBrick(brick(2));
  expectStatus(await lower(word), 409, "is not up");
  expect(c.state.volumes()[0]!.bricks).toHaveLength(2);
});

test("an engine lowers the replica count whatever is lost", async () => {
  const { c, lower, leaveStale } = await oneSet({ profile: "engine-4.5" }, 2, replica(2));
  const [split] = c.simulation.splitBrain("data");
  leaveStale();
  expectStatus(await lower(), 200);
  expect(c.simulation.lostFiles()).toHaveLength(6);
  expect(c.simulation.lostFiles()).toContain(`data/${split}`);
});

test("three copies take no write on one brick", async () => {
  const { c } = await oneSet({}, 3, replica(3));
  for (const host of [1, 2]) c.simulation.stopBrick(brick(host));
  expect(() => c.simulation.putFiles("data", { count: 1 })).toThrow("too few bricks up");
});

describe("a migration after a set was added without a rebalance looks clean and moves nothing", () => {
  async function migrated(options: ConsoleOptions) {
    const made = await filledVolume(options);
    const { c, http, bricks, hosts, act, step } = made;
    await http.create(bricks, bricksXml([[hosts[0], "/bricks/more"]]));
    const done = await step((await act("migrate")).doc.job);
    const counts = (await http.list(`${done.href}/statistics`)).filter(({ name }) => name.startsWith("files."));
    expect([done.state, ...counts.map(({ values }) => values.value.datum)]).toEqual(["finished", "0", "0", "0", "0"]);
    expect(c.simulation.filesOn(second)).toHaveLength(10);
    return made;
  }

  test("an engine commits it", async () => {
    const { c, remove } = await migrated({ profile: "engine-3.4" });
    expectStatus(await remove(), 200);
    expect(c.simulation.lostFiles()).toHaveLength(10);
  });

  test("our console does not, and a fix-layout mends it", async () => {
    const { c, http, volume, act, step, remove } = await migrated({});
    expectStatus(await remove(), 409, "still holds files");
    await act("stopmigrate");
    await step((await http.act(`${volume}/rebalance`, "<action><fix_layout>true</fix_layout></action>")).job);
    await step((await act("migrate")).doc.job);
    expectStatus(await remove(), 204);
    expect([c.simulation.countFiles("data"), c.simulation.lostFiles()]).toEqual([20, []]);
  });
});
