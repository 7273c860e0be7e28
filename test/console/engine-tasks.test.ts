import { describe, expect, test } from "vitest";
import { imitationOf } from "../../console/imitation";
import { changesOn, expectStatus } from "./client";
import { filledVolume, second } from "./filled-volume";

const fixLayout = "<action><fix_layout>true</fix_layout></action>";
const allContent = { "all-content": "true" };

describe.each(["engine-3.4", "engine-4.5"] as const)("%s", (profile) => {
  const words = <T>(old: T, recent: T) => (profile === "engine-3.4" ? old : recent);
  const filled = (hostCount = 2) => filledVolume({ profile }, hostCount);

  test("lists a dead brick as up and a revived one as down until the heavy refresh, but cannot read it", async () => {
    const { c, http, bricks, listed, statuses, codes } = await filled();
    c.engine.holdBrickStatus();
    c.simulation.stopBrick(second);
    await c.sync();
    expect(await statuses()).toEqual(["up", "up"]);
    const detail = words("XML error", "Unexpected exception");
    expect(expectStatus(await http.get(`${listed[1].href}/statistics`), 400).doc.detail).toBe(detail);
    expect(expectStatus(await http.get(bricks, allContent), 400).doc.detail).toBe(detail);
    await http.list(`${listed[0].href}/statistics`);

    await c.engine.refreshBrickStatus();
    expect([await statuses(), codes().at(-1)]).toEqual([["up", "down"], 4086]);
    c.simulation.startBrick(second);
    await c.sync();
    expect(await statuses()).toEqual(["up", "down"]);
    c.engine.releaseBrickStatus();
    await c.sync();
    expect(await statuses()).toEqual(["up", "up"]);
  });

  test("fails every fix-layout, and starts nothing", async () => {
    const { c, http, volume, codes } = await filled();
    const { doc } = expectStatus(await http.post(`${volume}/rebalance`, fixLayout), 400);
    expect([doc.fault.detail, codes().at(-1)]).toEqual(["[Unexpected exception]", 4013]);
    expect((await c.simulation.commandLine("s1.example.com").volume("data"))!.task).toBeUndefined();
  });

  test("shows a task's step before Gluster has answered, and fails it when Gluster refuses", async () => {
    const { c, act } = await filled();
    const taskStep = () => c.state.jobs().at(-1)!.steps.at(2);
    const step = { type: "removing_bricks", description: expect.stringMatching(/\( STARTED {2}\)$/) };
    c.simulation.holdTasks();
    c.simulation.holdCall("startMigration", "before");
    const reply = act("migrate");
    await c.simulation.whenHeld("startMigration");
    const early = taskStep();
    c.simulation.releaseCall("startMigration");
    expectStatus(await reply, 200);
    expect(early).toMatchObject({ ...step, status: "started" });

    c.engine.loseTask("data");
    expectStatus(await act("migrate"), 400, "an earlier remove-brick task exists");
    expect(taskStep()).toMatchObject({ ...step, status: "failed" });
  });

  test("gives a step's progress in its description", async () => {
    const { c, http, volume, act, remove, step } = await filled();
    c.simulation.holdTasks();
    const { job } = (await act("migrate")).doc;
    const head = "Removing Bricks from Gluster Volume data in Cluster Default.";
    const unit = words("KB", "KiB");
    expect((await step(job)).description).toBe(
      `${head}( MIGRATION IN PROGRESS Files [scanned: 5, moved: 5, failed: 0], Total size moved: 5.00 ${unit})`,
    );
    c.simulation.skipFiles("data", 1);
    c.simulation.releaseTasks();
    expect((await step(job)).description).toBe(
      `${head}( MIGRATION COMPLETE Files [scanned: 10, moved: 9, failed: 1${words("", "]")}, Total size moved: 9.00 ${unit})`,
    );
    expectStatus(await act("stopmigrate"), 200);
    const again = (await act("migrate")).doc.job;
    await step(again);
    expectStatus(await remove(), 200);
    expect((await step(again)).description).toBe(`${head}( COMMITTED  )`);
    expect(changesOn(c).at(-1)!.description).toMatch(/remove bricks committed.* 1 brick\(s\) removed from volume data/);
    expect((await http.read(again.href)).link?.rel).toBe(words(undefined, "steps"));
    expectStatus(await http.post(`${volume}/rebalance`), 400, "single brick");
  });

  test("loses a migration whose statistics are read while it runs, and only the command line can clear it", async () => {
    const { c, http, act, step } = await filled();
    c.simulation.holdTasks();
    const { job } = (await act("migrate", 1, { "correlation-id": "mine" })).doc;
    await http.list(`${(await step(job)).href}/statistics`);
    c.simulation.releaseTasks();
    expect(await step(job)).toMatchObject({
      state: "unknown",
      description: expect.stringMatching(/\( UNKNOWN {2}\)$/),
    });
    expect(c.state.jobs().at(-1)!.status).toBe("failed");
    expect(changesOn(c).at(-1)).toMatchObject({ code: 4092, severity: "warning" });
    expect(changesOn(c).at(-1)!.correlationId).toBeUndefined();
    expect(c.simulation.filesOn(second)).toEqual([]);

    expect(expectStatus(await act("stopmigrate"), 409).doc.detail).toBe(
      `[Cannot stop ${words("remove bricks Gluster", "removing")} Brick(s). Remove brick not started.]`,
    );
    const refusal =
      "an earlier remove-brick task exists for volume data. either commit it or stop it before starting a new task.";
    expect(expectStatus(await act("migrate"), 400).doc.detail).toBe(
      words(
        `[volume remove brick start failed\nerror: ${refusal}\nreturn code: 30800]`,
        `[volume remove brick start failed: rc=30800 out=() err=['${refusal}']]`,
      ),
    );
    await c.simulation.stopMigration("data", [second]);
    expect((await step((await act("migrate")).doc.job)).state).toBe("finished");
  });

  test("neither stops nor replaces a failed migration", async () => {
    const { c, act, step } = await filled();
    c.simulation.holdTasks();
    const { job } = (await act("migrate")).doc;
    c.simulation.failTask("data");
    expect(await step(job)).toMatchObject({
      state: "failed",
      description: expect.stringContaining("MIGRATION FAILED"),
    });
    expectStatus(await act("stopmigrate"), 409, "Remove brick not started");
    expectStatus(await act("migrate"), 400, "an earlier remove-brick task exists");
  });

  test("cannot start a rebalance beside a lost one, and finds that one again once its job is swept", async () => {
    const { c, http, volume, codes } = await filled();
    c.simulation.holdTasks();
    await http.act(`${volume}/rebalance`);
    c.engine.loseTask("data");
    expectStatus(await http.post(`${volume}/rebalance`), 400, "rebalance on data is already started");
    c.sweepJobs();
    await c.sync();
    expect(codes().slice(-4)).toEqual([4012, 4091, 4013, 4089]);
    expect(c.state.jobs()).toMatchObject([{ status: "started" }]);
  });

  test("refuses the counts of a migration while another brick keeps the id of a stopped one", async () => {
    const { http, act, step } = await filled(3);
    const counts = async (index: number) => {
      const reply = await http.get(`${(await step((await act("migrate", index)).doc.job)).href}/statistics`);
      expectStatus(await act("stopmigrate", index), 200);
      return reply.status;
    };
    expect([await counts(1), await counts(1), await counts(2)]).toEqual([200, 200, 400]);
  });

  test("lets a refused job turn a commit into a forced removal only in 3.4", async () => {
    const { c, http, volume, act, remove, step, codes } = await filled();
    const { job } = (await act("migrate")).doc;
    await step(job);
    expectStatus(await http.post(`${volume}/rebalance`), 409, "in progress on the volume data in cluster Default.");
    expect(c.state.jobs().at(-1)).toMatchObject({ status: "failed", steps: [{ type: "validating" }] });
    expect("job" in expectStatus(await remove(), 200).doc).toBe(words(true, false));
    expect(codes().slice(-2)).toEqual(words([4014, 4092], [4088, 4084]));
    expect((await step(job)).state).toBe(words("unknown", "finished"));
  });

  test("keeps two digits of a brick's sizes", async () => {
    const { c, http, listed } = await filled();
    c.simulation.setCapacity(second, 270_553_174_016);
    const sizes = (await http.list(`${listed[1].href}/statistics`)).slice(0, 3).map(({ values }) => values.value.datum);
    expect(sizes).toEqual(["270000000000", "270000000000", "4294967296"]);
  });

  test("fails reads and writes that meet Gluster's lock", async () => {
    const { c, http, listed, act } = await filled();
    const read = (index: number) => http.get(`${listed[index].href}/statistics`);
    const meetLock = async () => {
      expectStatus(await read(1), 400, "Could not fetch advanced volume details");
      expectStatus(await act("migrate"), 400, /another transaction is in progress/);
    };
    c.simulation.holdCall("brickDetails", "after");
    const slow = read(0);
    await c.simulation.whenHeld("brickDetails");
    await meetLock();
    c.simulation.releaseCall("brickDetails");
    expectStatus(await slow, 200);

    c.simulation.lockVolume("data", 2);
    await meetLock();
    expectStatus(await read(1), 200);
    expectStatus(await act("migrate"), 200);
  });

  test("has none of these faults with extensions or over real hosts", async () => {
    expect(imitationOf(profile, false, false, 0).tasks).toEqual({});
    const { c, http, volume, bricks, act, remove, step, statuses, codes } = await filledVolume({
      profile,
      extensions: true,
    });
    await step((await http.act(`${volume}/rebalance`, fixLayout)).job);
    c.simulation.holdTasks();
    const { job } = (await act("migrate")).doc;
    await http.list(`${(await step(job)).href}/statistics`);
    c.simulation.releaseTasks();
    expect((await step(job)).state).toBe("finished");
    expectStatus(await http.post(`${volume}/rebalance`), 409);
    await remove();
    expect(codes().at(-1)).toBe(4084);
    c.engine.holdBrickStatus();
    c.simulation.stopBrick("s1.example.com:/bricks/data");
    await c.sync();
    expect(await statuses()).toEqual(["down"]);
    await http.list(bricks, allContent);
  });
});

test("engine-4.5 migrates no brick that is only named", async () => {
  const { http, bricks } = await filledVolume({ profile: "engine-4.5" });
  const named = `<action><bricks><brick><name>${second}</name></brick></bricks></action>`;
  expectStatus(await http.post(`${bricks}/migrate`, named), 400, "[Brick ID is required., Attribute: bricks[0].id]");
});
