import { describe, expect, onTestFinished, test, vi } from "vitest";
import { profiles } from "../../support/console";
import { testPool } from "../../support/pool";

const BRICKS = "a1 b1 c1";
const declared = { "performance.quick-read": "on", "network.ping-timeout": 42 };
const grouped = { options: { ...declared, group: "virt" } };

/** A volume that has its declared options, and one that somebody set by hand. Both of the former are in `virt` too. */
async function deployed(profile) {
  const pool = await testPool({ profile });
  const v = await pool.volume(BRICKS, { replicaCount: 3, options: declared }, 1);
  await v.handle().setOptions({ "performance.cache-size": "1GB" });
  await pool.server.sync();
  const live = async () => Object.fromEntries((await v.inGluster()).options);
  return { ...pool, v, live, before: await live() };
}

function expectDeclaredOverGroup(options) {
  expect(options).toMatchObject({
    "performance.quick-read": "on",
    "network.ping-timeout": "42",
    "performance.read-ahead": "off",
  });
}

/** Sharding must stay on, Gluster cannot reset a user option, and a reset does not bring back a default's listing. */
function afterGroup({ "performance.client-io-threads": _, ...before }) {
  return { ...before, "features.shard": "on", "user.cifs": "off" };
}

/** The engine syncs no more by itself, and every request seems to take half a minute. */
async function stallSync(server) {
  await server.restart({ paceMs: 3_600_000 });
  await server.sync();
  const now = performance.now.bind(performance);
  let ahead = 0;
  const clock = vi.spyOn(performance, "now").mockImplementation(() => now() + ahead);
  onTestFinished(() => clock.mockRestore());
  server.faults.intercept(({ method, path }) => {
    if (method === "GET" && /glustervolumes\/[\w-]+$/.test(path)) ahead += 30_000;
  });
}

describe.each(profiles)("a group on %s", (profile) => {
  test("does not override declared options, and dropping it resets its own options only", async () => {
    const { v, live, before, server } = await deployed(profile);
    await v.up(BRICKS, grouped);
    expectDeclaredOverGroup(await live());
    await server.sync();
    expect([await v.resource.refresh(), await v.up(BRICKS, grouped)]).toEqual(["same", "same"]);
    await v.up(BRICKS);
    expect(await live()).toEqual(afterGroup(before));
  });

  test("on a new volume is not taken to have set Gluster's defaults", async () => {
    const v = (await testPool({ profile })).declare({ replicaCount: 3 });
    await v.up(BRICKS, { options: { group: "nl-cache" } });
    await v.up(BRICKS);
    expect([...(await v.inGluster()).options.keys()].sort()).toEqual([
      "cluster.granular-entry-heal",
      "nfs.disable",
      "performance.client-io-threads",
      "storage.fips-mode-rchecksum",
      "transport.address-family",
    ]);
  });

  test("gives way to another, and keeps what both set", async () => {
    const { v, live, before } = await deployed(profile);
    await v.up(BRICKS, { options: { ...declared, group: "metadata-cache" } });
    await v.up(BRICKS, { options: { ...declared, group: "nl-cache" } });
    expect(await live()).toMatchObject({ "features.cache-invalidation": "on", "performance.nl-cache": "on" });
    expect(await live()).not.toHaveProperty(["performance.md-cache-timeout"]);
    await v.up(BRICKS);
    expect(await live()).toEqual(before);
  });

  test("that Gluster refuses leaves the earlier one in place", async () => {
    const { v, live, writes, server } = await deployed(profile);
    await v.up(BRICKS, grouped);
    const applied = await live();
    await expect(v.up(BRICKS, { options: { ...declared, group: "vrit" } })).rejects.toThrow(/refused to set group/);
    server.requests.clear();
    await v.up(BRICKS, grouped);
    expect([await live(), writes()]).toEqual([applied, []]);
  });

  test("does not override declared options when a new one beside it is refused", async () => {
    const { v, live, before } = await deployed(profile);
    await expect(v.up(BRICKS, { options: { "no.such": 1, ...grouped.options } })).rejects.toThrow(/no.such/);
    expectDeclaredOverGroup(await live());
    await v.up(BRICKS);
    expect(await live()).toEqual(afterGroup(before));
  });

  test.each(["failed", "failed and was synced", "was killed"])(
    "is finished, and can be dropped, after a run that %s just behind it",
    async (end) => {
      const { v, live, before, server } = await deployed(profile);
      const cutOff = end === "was killed" ? v.resource.copy() : v.resource;
      let isCut = false;
      server.faults.intercept(({ method }, phase) => {
        if (isCut) return "drop";
        isCut = method === "POST" && phase === "after";
      });
      await expect(cutOff.up(v.args(BRICKS, grouped))).rejects.toThrow();
      server.faults.clear();
      expect(await live()).toMatchObject({ "performance.quick-read": "off" });
      if (end !== "failed") await server.sync();

      await v.up(BRICKS, grouped);
      expectDeclaredOverGroup(await live());
      await v.up(BRICKS);
      expect(await live()).toEqual(afterGroup(before));
    },
  );

  test("leaves alone an option of its own that somebody has changed since", async () => {
    const { v, live } = await deployed(profile);
    await v.up(BRICKS, grouped);
    await v.handle().setOptions({ "cluster.quorum-type": "fixed" });
    await v.up(BRICKS);
    expect(await live()).toMatchObject({ "cluster.quorum-type": "fixed" });
  });
});

describe.each(["engine-3.4", "engine-4.5"])("%s", (profile) => {
  test("lists a group as it was sent, until a client has seen that and the engine has synced", async () => {
    const { v, server } = await deployed(profile);
    await v.handle().setOptions({ group: "virt" });
    const first = (await v.handle().get()).options;
    expect(first).toMatchObject({ group: "virt", "performance.quick-read": "on" });
    await server.sync();
    const later = (await v.handle().get()).options;
    expect([later.group, later["performance.quick-read"]]).toEqual([undefined, "off"]);
  });

  test("a declared option wins even when its request is lost while the list is behind", async () => {
    const { v, live, server } = await deployed(profile);
    server.faults.inject({ kind: "drop-before", match: ({ path }) => path.endsWith("setoption"), skip: 1 });
    await v.up(BRICKS, grouped);
    expectDeclaredOverGroup(await live());
  });

  test("a group's options that are listed only after the run has ended are tracked and reset", async () => {
    const { v, live, before, server, simulation } = await deployed(profile);
    await stallSync(server);
    await v.up(BRICKS, grouped);
    expectDeclaredOverGroup(await live());
    expect(v.resource.lines.join("\n")).toMatch(/not yet listed/);
    expect(await v.resource.refresh()).toBe("same");
    await expect(v.resource.copy().up(v.args(BRICKS))).rejects.toThrow(/has not yet listed.*Run pulumi up again/);

    // The same sync finds an access rule, and a later one another option, both from Gluster's command line.
    await simulation.setOption(v.name, "auth.reject", "192.0.2.9");
    await server.sync();
    vi.useFakeTimers({ toFake: ["Date"], now: Date.now() + 15_000, shouldAdvanceTime: true });
    onTestFinished(() => void vi.useRealTimers());
    await simulation.setOption(v.name, "performance.write-behind", "off");
    await server.sync();

    expect(await v.resource.copy().refresh()).toBe("same");
    await v.up(BRICKS);
    const byHand = { "auth.reject": "192.0.2.9", "performance.write-behind": "off" };
    expect(await live()).toEqual({ ...afterGroup(before), ...byHand });
  });
});

describe.each(profiles)("cluster.granular-entry-heal on %s", (profile) => {
  test("takes every spelling on a started volume, and settles", async () => {
    const { v, live } = await deployed(profile);
    for (const [value, listed] of [
      [false, /^(off|disable)$/],
      ["on", /^(on|enable)$/],
      [0, /^(0|disable)$/],
      ["enable", /^enable$/],
    ]) {
      const args = { options: { "cluster.granular-entry-heal": value } };
      await v.up(BRICKS, args);
      expect((await live())["cluster.granular-entry-heal"]).toMatch(listed as RegExp);
      expect([await v.up(BRICKS, args), await v.resource.refresh()]).toEqual(["same", "same"]);
    }
  });
});
