import { describe, expect, test } from "vitest";
import { profiles } from "../../support/console";
import { Managed, withProvider } from "../../support/managed";
import { eventually, testPool } from "../../support/pool";
import { addHost } from "../lifecycle/fixtures";

const name = "start-POST-30samba-start.sh";

/** A test that does not apply to a profile is not declared, since CI takes a skipped one for a failure. */
const testOn = (applies) => (applies ? test : () => {});

describe.each(profiles)("Hook on %s", (profile) => {
  async function setUp() {
    const pool = await testPool({ profile });
    const { server, api, cluster } = pool;
    await server.sync();
    const record = () => server.state.hooks().find((hook) => hook.name === name);
    return {
      ...pool,
      hook: new Managed(server, "Hook"),
      args: { name, clusterId: cluster.id, enabled: false },
      content: async () => (await api.cluster(cluster.id).hooks.get(record().id)).content,
      /** Each host's copy, read afresh. */
      async copies(field) {
        await server.sync();
        return record()?.copies.map((copy) => copy[field]);
      },
    };
  }
  const all = (value) => Array(4).fill(value);

  test("an unknown name lists the nearest", async () => {
    const { hook, args } = await setUp();
    await expect(hook.up({ ...args, name: "30samba-start.sh" })).rejects.toThrow(`(nearest: ${name}, `);
    expect(hook.id).toBeUndefined();
  });

  test("waits for a new cluster's hooks to be listed, up to a limit", async () => {
    const pool = await setUp();
    const { server, api, hook } = pool;
    const clusterId = (await api.clusters.create({ name: "new" })).id;
    await expect(hook.up({ name, clusterId, timeoutMinutes: 0.001 })).rejects.toThrow(
      profile === "guide" ? /No host of the cluster is up/ : /No host of the cluster is up.*every two hours.*Sync/,
    );
    server.requests.clear();
    const up = hook.up({ name, clusterId, enabled: false });
    await eventually(() => server.requests.filter(({ path }) => path.includes("glusterhooks")).length).toBeGreaterThan(
      2,
    );
    await addHost(pool, "late", clusterId);
    await server.sync();
    await up;
    expect(server.state.hooks().find(({ id }) => id === hook.id)).toMatchObject({ clusterId, enabled: false });
  });

  testOn(profile !== "guide")("says how to make an engine look for hooks", async () => {
    const pool = await setUp();
    const { server, simulation, api, hook, args } = pool;
    const clusterId = (await api.clusters.create({ name: "new" })).id;
    await addHost(pool, "late", clusterId);
    const advice = /every two hours.*Gluster Hooks.*Sync/;
    await expect(hook.up({ name, clusterId, timeoutMinutes: 0.001 })).rejects.toThrow(advice);
    expect(hook.lines.join()).toMatch(advice);
    simulation.writeHook("a.example.com", "start-POST-fresh.sh");
    await expect(hook.up({ ...args, name: "start-POST-fresh.sh" })).rejects.toThrow(advice);
    await server.sync();
    expect(await hook.up({ name, clusterId })).toBe("create");
  });

  testOn(profile === "engine-4.5")("says where to put a script that the engine cannot add", async () => {
    const { server, simulation, hook, args, copies } = await setUp();
    simulation.removeHook("d.example.com", name);
    simulation.writeHook("b.example.com", name, { content: "the fix" });
    const before = await copies("checksum");
    await expect(hook.up({ ...args, contentFrom: "b" })).rejects.toThrow(
      /cannot add.*\/var\/lib\/glusterd\/hooks\/1\/start\/post\/K30samba-start\.sh.*Sync/,
    );
    expect(await copies("checksum")).toEqual(before);
    expect(await copies("status")).toEqual(["disabled", "disabled", "disabled", "missing"]);
    simulation.writeHook("d.example.com", name, { content: "the fix", enabled: false });
    await server.sync();
    await hook.up({ ...args, contentFrom: "b" });
    expect(new Set(await copies("checksum")).size).toBe(1);
  });

  test("the earlier status outlasts a failed create, refreshes and updates", async () => {
    const { server, simulation, hook, args, copies } = await setUp();
    simulation.writeHook("b.example.com", name, { content: "edited" });
    await server.sync();
    await expect(hook.up(args)).rejects.toThrow(/scripts differ: set contentFrom/);
    expect(await copies("status")).toEqual(all("disabled"));
    expect(await hook.refresh()).toBe("drift");
    await hook.up({ ...args, contentFrom: "console" });
    expect(await hook.refresh()).toBe("same");
    await hook.destroy();
    expect(await copies("status")).toEqual(all("enabled"));
  });

  test("a hook that was disabled before is disabled again", async () => {
    const { server, api, cluster, hook, args, copies } = await setUp();
    await api.cluster(cluster.id).hooks.disable(server.state.hooks().find((each) => each.name === name).id);
    await hook.up({ ...args, enabled: true });
    expect(await copies("status")).toEqual(all("enabled"));
    await hook.refresh();
    await hook.destroy();
    expect(await copies("status")).toEqual(all("disabled"));
  });

  testOn(profile !== "engine-4.5")(
    "settles all three conflicts at once, with the content of the named host",
    async () => {
      const { server, simulation, hook, args, copies, content } = await setUp();
      await hook.up(args);
      simulation.writeHook("b.example.com", name, { content: "the fix" });
      simulation.writeHook("c.example.com", name, { enabled: true });
      simulation.removeHook("d.example.com", name);
      await server.sync();
      expect(await hook.refresh()).toBe("drift");
      expect(hook.outputs.conflicts.toSorted()).toEqual(["content", "missing", "status"]);
      await expect(hook.up({ ...args, contentFrom: "z" })).rejects.toThrow(/no host "z".*a, b, c, d/);
      await hook.up({ ...args, contentFrom: "b" });
      expect(await content()).toBe("the fix");
      expect(new Set(await copies("checksum")).size).toBe(1);
      expect(await copies("status")).toEqual(all("disabled"));
    },
  );

  test("overwrites and adds no script unless allowed", async () => {
    const { server, simulation, hook, args, copies } = await setUp();
    await hook.up({ ...args, addMissing: false });
    simulation.writeHook("b.example.com", name, { content: "edited" });
    simulation.removeHook("d.example.com", name);
    const before = await copies("checksum");
    await hook.refresh();
    server.requests.clear();
    await expect(hook.up({ ...args, addMissing: false })).rejects.toThrow(/contentFrom.*addMissing/);
    expect(server.requests.writes()).toEqual([]);
    expect(await copies("checksum")).toEqual(before);
  });

  test("erases the script when asked, but not from under a renamed resource", async () => {
    const { server, hook, args, copies } = await setUp();
    const erasing = { ...args, eraseOnDelete: true };
    await hook.up(erasing);
    const renamed = new Managed(server, "Hook");
    await withProvider(server, async (provider) => {
      await renamed.up(erasing, provider);
      await hook.destroy(provider);
    });
    expect(await copies("status")).toEqual(all("disabled"));
    await renamed.destroy();
    expect(await copies("status")).toBeUndefined();
  });
});
