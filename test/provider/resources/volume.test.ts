import { describe, expect, test } from "vitest";
import { UNKNOWN } from "../../../provider/lifecycle/unknown";
import { profiles } from "../../support/console";
import { Managed, withProvider } from "../../support/managed";
import { testPool } from "../../support/pool";

describe.each(profiles)("Volume on %s", (profile) => {
  test("options: spellings are one value, undeclared ones stay, dropped ones are reset", async () => {
    const { volume, simulation, server } = await testPool({ profile });
    const options = { "performance.cache-size": "256MB", "readdir-ahead": true, "user.note": "1e3 & <é>" };
    const v = await volume("a1", { options });
    const live = async () => Object.fromEntries((await v.inGluster()).options);
    expect(await live()).toMatchObject({ "performance.readdir-ahead": "on", "user.note": "1e3 & <é>" });

    await simulation.setOption(v.name, "performance.readdir-ahead", "enable");
    await simulation.setOption(v.name, "auth.allow", "192.0.2.*");
    await server.sync();
    expect(await v.resource.refresh()).toBe("same");
    expect(await v.up("a1", { options: { ...options, "readdir-ahead": "on" } })).toBe("same");

    await expect(v.up("a1", { options: { "performance.cachesize": "256MB" } })).rejects.toThrow(/refused to set/);
    expect(await live()).toMatchObject({ "performance.cache-size": "256MB" });

    await v.up("a1", { options: { "performance.readdir-ahead": true } });
    expect(await live()).toMatchObject({ "performance.readdir-ahead": "enable", "auth.allow": "192.0.2.*" });
    expect(await live()).not.toHaveProperty(["performance.cache-size"]);
    expect(await v.up("a1", { options: { "performance.readdir-ahead": true } })).toBe("same");
  });

  test("a group settles, its drift is repaired, and dropping it leaves sharding on", async () => {
    const { volume, simulation, server } = await testPool({ profile });
    const v = await volume("a1 b1 c1", { replicaCount: 3, options: { group: "virt", "performance.quick-read": true } });
    const live = async (name) => (await v.inGluster()).options.get(name);
    await server.sync();
    expect([await v.resource.refresh(), await v.up("a1 b1 c1")]).toEqual(["same", "same"]);
    await simulation.setOption(v.name, "performance.read-ahead", "on");
    await server.sync();
    expect(await v.resource.refresh()).toBe("drift");
    await v.up("a1 b1 c1");
    expect([await live("performance.read-ahead"), await live("performance.quick-read")]).toEqual(["off", "on"]);
    expect(await v.resource.refresh()).toBe("same");

    await v.up("a1 b1 c1", { options: { group: "virt" } });
    expect([await live("performance.quick-read"), await v.resource.refresh()]).toEqual(["off", "same"]);

    await expect(v.up("a1 b1 c1", { options: { group: "virt", "features.shard": false } })).rejects.toThrow(/sharded/);
    await v.up("a1 b1 c1", { options: {} });
    expect([await live("performance.read-ahead"), await live("features.shard")]).toEqual([undefined, "on"]);
  });

  test("sharding is never turned off or dropped", async () => {
    const v = await (await testPool({ profile })).volume("a1", { options: { "features.shard": "enable" } });
    for (const options of [{}, { "features.shard": "off" }, { shard: 0 }]) {
      await expect(v.resource.preview(v.args("a1", { options }))).rejects.toThrow(/^options: .*sharded/);
    }
    expect(await v.resource.preview(v.args("a1", { options: { "features.shard": UNKNOWN } }))).toBe("update");
  });

  test("a volume whose option is refused is kept, stays due after a refresh, and is finished later", async () => {
    const v = (await testPool({ profile })).declare();
    await expect(v.up("a1", { options: { "no.such-option": 1 } })).rejects.toThrow(/no.such-option/);
    expect(await v.inGluster()).toMatchObject({ started: false });
    await v.resource.refresh();
    expect(await v.up("a1")).toBe("update");
    expect(await v.inGluster()).toMatchObject({ started: true });
  });

  test("protection stops deletion and replacement, and cannot be lifted in the same run", async () => {
    const { volume, writes, simulation } = await testPool({ profile });
    const v = await volume("a1");
    await expect(v.resource.destroy()).rejects.toThrow(/^Cannot delete volume "v1": deletionProtection is on/);
    await expect(v.up("a2", { name: "other", deletionProtection: false })).rejects.toThrow(
      /^name: .*deletionProtection/,
    );
    expect(await v.resource.preview(v.args("a1", { name: UNKNOWN, clusterId: UNKNOWN }))).toBe("update");
    await v.up("a1", { deletionProtection: false });
    expect(writes()).toEqual([]);
    expect(await v.up("a2", { name: "other", deletionProtection: false })).toBe("replace");
    expect(await v.inGluster()).toBeUndefined();
    expect(simulation.filesOn(v.names("a1")[0])).toHaveLength(24);
  });

  test("adoption needs the word and the same layout", async () => {
    const { volume, server, writes } = await testPool({ profile });
    const v = await volume("a1 b1 c1 d1", { replicaCount: 2 });
    const other = new Managed(server, "Volume");
    await expect(other.up(v.args("a1 b1 c1 d1"))).rejects.toThrow(/already exists.*adopt: true/);
    for (const args of [v.args("a1 c1 b1 d1"), v.args("a1 b1 a2 b2"), v.args("a1 b1 c1 d1", { replicaCount: 1 })]) {
      await expect(other.up({ ...args, adopt: true })).rejects.toThrow(/its layout differs.*\[a.example.com:/);
    }
    expect(other.id).toBeUndefined();
    await other.up(v.args("d1 c1 a1 b1", { adopt: true }));
    expect([other.id, await other.up(v.args("a1 b1 c1 d1")), writes()]).toEqual([v.resource.id, "same", []]);
  });

  test("a resource renamed with adopt keeps its volume when Pulumi deletes the old name", async () => {
    const { volume, server, writes } = await testPool({ profile });
    const v = await volume("a1", { deletionProtection: false });
    await withProvider(server, async (provider) => {
      await new Managed(server, "Volume").up(v.args("a1", { adopt: true }), provider);
      await v.resource.destroy(provider);
    });
    expect(writes()).toEqual([]);
    v.expectIntact();
  });

  test("a second resource cannot adopt a volume that the program declares already", async () => {
    const { volume, server } = await testPool({ profile });
    const v = await volume("a1");
    await withProvider(server, async (provider) => {
      await v.resource.up(v.args("a1"), provider);
      const twin = new Managed(server, "Volume").up(v.args("a1", { adopt: true, deletionProtection: false }), provider);
      await expect(twin).rejects.toThrow(/declares it too/);
    });
  });

  test("an update that fails still turns protection on, and does not repeat the rejected value", async () => {
    const v = await (await testPool({ profile })).volume("a1", { deletionProtection: false });
    const args = { deletionProtection: true, options: { "performance.readdir-ahead": "Hush_Value" } };
    const message = await v.up("a1", args).catch((error) => error.message);
    expect(message).toMatch(/readdir-ahead.*\[value\]/);
    expect(message).not.toMatch(/hush/i);
    await expect(v.resource.destroy()).rejects.toThrow(/deletionProtection is on/);
  });

  test("two runs racing for one name leave one owner", async () => {
    const { declare, server } = await testPool({ profile });
    const [first, second] = [declare({}, "data"), declare({}, "data")];
    const outcomes = await Promise.allSettled([first.up("a1"), second.up("b1")]);
    expect(outcomes.map(({ status }) => status).sort()).toEqual(["fulfilled", "rejected"]);
    expect([first, second].flatMap((v) => v.resource.id ?? [])).toEqual(server.state.volumes().map(({ id }) => id));
  });
});

test.each([
  [{ name: "my data" }, /^name: .*only letters/],
  [{ replicaCount: 1.5 }, /^replicaCount: /],
  [{ clusterId: null }, /^clusterId: clusterId is required/],
  [{ bricks: [{ hostId: "h", path: "bricks" }] }, /^bricks: bricks\[0\].path: must be an absolute path/],
  [{ bricks: [{ hostId: UNKNOWN, path: "/a/../b" }] }, /^bricks: .*\.\./],
  [{ options: { all: "x" } }, /^options: .*not an option name/],
  [{ options: { "nfs.disable": [] } }, /^options: options.nfs.disable: must be text/],
  [{ deleteProtection: false }, /^deleteProtection: .*Did you mean deletionProtection/],
  [{ replicaCount: 2, allowSameHost: true, bricks: ["/1", "/2"].map((path) => ({ hostId: "h", path })) }, /^force: /],
  [{ arbiterCount: 1 }, /^arbiterCount: /],
  [{ disperseCount: 4, redundancyCount: 2 }, /^redundancyCount: /],
  [{ connection: "dr" }, /^connection: .*gluster:connections.dr.url/],
])("wrong arguments are refused without a request: %j", async (wrong, reason) => {
  const volume = new Managed({ url: "https://127.0.0.1:1", username: "u@d", password: "p" }, "Volume");
  const args = { name: "data", clusterId: "c", bricks: [{ hostId: "h", path: "/b" }] };
  await expect(volume.preview({ ...args, ...wrong })).rejects.toThrow(reason);
});
