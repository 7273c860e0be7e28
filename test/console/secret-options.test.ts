import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { describe, expect, test, vi } from "vitest";
import { BackendError } from "../../console/backend/errors";
import { SimulatedPool } from "../../console/backend/simulation/pool";
import { Database } from "../../console/store/database";
import { openStore } from "../../console/store/store";
import { connect } from "../../sdk";
import { accountOf, addWatcher, cli, envOf, exported, report } from "../cli/support";
import { profiles, testConsole } from "../support/console";
import { Managed } from "../support/managed";
import { testPool } from "../support/pool";
import { scratchFolder } from "../support/pulumi";
import { Client, grantXml, roleXml } from "./client";
import { furnished } from "./furnished";

describe.each(profiles)("on %s", (profile) => {
  test.each([true, false])("no route shows a user.* value without a grant (extensions: %s)", async (extensions) => {
    const { c, http, routes, ids, volume } = await furnished(profile, extensions);
    const { url, username, password, caFile } = c;
    const handle = (await connect({ url, username, password, caFile })).cluster(ids.cluster).volume(ids.volume);
    await handle.setOptions({ "user.token": "hush-1" });
    await handle.setOptions({ "user.token": "hush-2", "user.gone": "hush-3" });
    const refusal = new BackendError("refused", "option user.token: 'hush-4' is not valid");
    vi.spyOn(SimulatedPool.prototype, "setOptions").mockRejectedValueOnce(refusal);
    await expect(handle.setOptions({ "user.token": "hush-4" })).rejects.toThrow();
    await c.simulation.commandLine("s1.example.com").resetOptions("data", { force: true });
    await c.sync();
    for (const value of ["hush-5", "hush-6"]) {
      await c.simulation.setOption("data", "user.token", value);
      await c.sync();
    }
    const events = c.state.events();
    expect(events.map(({ code }) => code)).toEqual(expect.arrayContaining([4002, 4052, 4003, 4028, 4029, 4041]));
    expect(JSON.stringify(events)).not.toContain("hush");

    // She may change every volume of another cluster, which makes her an administrator.
    const role = await http.create("roles", roleXml("changer", true, 1001, 1300));
    const other = await (await connect({ url, username, password, caFile })).clusters.create({ name: "other" });
    await http.create(`clusters/${other.id}/permissions`, grantXml(role.id, "user", ids.user));
    const alice = http.as("alice", { "all-content": "true" });
    const paths = routes.filter(({ method }) => method === "GET").map(({ path }) => path);
    for (const path of [
      ...paths,
      "clusters?follow=gluster_volumes",
      `clusters/${other.id}/glustervolumes/${ids.volume}`,
    ])
      expect([path, (await alice.get(path)).text.includes("hush")]).toEqual([path, false]);
    expect([(await alice.read(volume)).options.option].flat()).toContainEqual({ name: "user.token", hidden: "true" });

    await http.create(`clusters/${ids.cluster}/permissions`, grantXml(role.id, "user", ids.user));
    expect([(await alice.read(volume)).options.option].flat()).toContainEqual({ name: "user.token", value: "hush-6" });
  });
});

test("the events of release 0.1.0 lose their user.* values, and nothing else", async () => {
  const dataDir = await scratchFolder();
  const tricky = "hush on Gluster Volume x to hush";
  const failed = "on Gluster Volume v in Cluster c failed:";
  const outside = "on Gluster Volume v, made outside the console.";
  const texts = (value) => [
    [4002, `Volume Option user.a set to ${value} on Gluster Volume v.`],
    [4052, `Volume Option user.a changed from ${value} to ${value} on Gluster Volume v.`],
    [4028, `Detected option user.a set to ${value} ${outside}`],
    [4041, `Detected option user.a changed from ${value} to ${value} ${outside}`],
    [4003, `Setting Option nfs.disable, user.a ${failed} ${value}`],
    [4002, "Volume Option auth.allow set to user.example.com on Gluster Volume v."],
    [4003, `Setting Option auth.allow ${failed} user.example.com is wrong`],
  ];
  const database = Database.open(dataDir, false);
  const { events } = openStore(database);
  for (const [code, description] of texts(tricky))
    events.add({ time: Date.now(), code, description, severity: "normal", origin: "oVirt", customId: -1 });
  database.close();

  const c = await testConsole({ dataDir });
  expect(c.state.events().map(({ code, description }) => [code, description])).toEqual(texts("[hidden]"));
  expect(await new Client(c).list("events?search=hush")).toEqual([]);
});

describe("a user who may only read", () => {
  async function setUp() {
    const pool = await testPool();
    const env = await addWatcher(pool);
    const options = { group: "virt", "user.token": "hush", "performance.cache-size": "256MB" };
    const volume = await pool.volume("a1 b1 c1", { replicaCount: 3, options });
    const { username, password } = accountOf("carol");
    const asCarol = { config: { "gluster:username": username, "gluster:password": password } };
    return { ...pool, env, options, volume, asCarol };
  }

  test("sees no drift in a hidden option, is told so, and writes nothing because of it", async () => {
    const { server, simulation, volume, asCarol, writes } = await setUp();
    const resource = volume.resource.copy(asCarol);
    expect([await resource.refresh(), resource.outputs.options["user.token"]]).toEqual(["same", "hush"]);
    expect(resource.lines.join()).toMatch(/not compared: user\.token, group, as .*manipulate_gluster_volume/);
    expect(await resource.up(volume.args("a1 b1 c1", { taskTimeoutMinutes: 5 }))).toBe("update");
    expect(writes()).toEqual([]);

    await simulation.commandLine("a.example.com").resetOptions(volume.name, { force: true });
    await server.sync();
    expect([await resource.refresh(), resource.outputs.options["user.token"]]).toEqual(["drift", undefined]);
  });

  test("is told by drift what was not compared, while a user who may change the volume learns who changed it", async () => {
    const { server, env, volume } = await setUp();
    const state = await exported([volume.resource]);
    await volume.handle().setOptions({ "user.token": "another" });
    const watched = await report(state, env);
    expect([watched.code, watched.resources]).toEqual([0, []]);
    expect(watched.unchecked).toContainEqual(
      expect.objectContaining({ reason: "hidden", subject: 'the options user.token, group of volume "v1"' }),
    );
    const { code, resources, unchecked } = await report(state, envOf(server));
    expect([code, resources[0].differences]).toMatchObject([
      2,
      [{ live: "another", cause: { user: "admin@internal" } }],
    ]);
    expect(unchecked.map(({ reason }) => reason)).not.toContain("hidden");
  });

  test("cannot adopt a volume with a declared option that is hidden", async () => {
    const { server, volume, asCarol, writes } = await setUp();
    const resource = new Managed(server, "Volume", asCarol);
    const args = volume.args("a1 b1 c1", { adopt: true, options: { "user.token": "a guess" } });
    await expect(resource.up(args)).rejects.toThrow(/already has user\.token.*manipulate_gluster_volume/);
    await resource.up({ ...args, options: {} });
    expect([writes(), (await volume.inGluster()).options.get("user.token")]).toEqual([[], "hush"]);
  });

  test("discovers a program that names the hidden options in a comment, and gives them no value", async () => {
    const { env } = await setUp();
    const folder = join(await scratchFolder(), "project");
    const { code, out } = await cli(["discover", folder], env);
    expect([code, out]).toEqual([0, expect.stringContaining('Left out of volume "v1": user.cifs, user.token')]);
    const lines = (await readFile(join(folder, "index.ts"), "utf8")).split("\n");
    expect(lines.filter((line) => /user\.(token|cifs)|hidden/.test(line))).toEqual([expect.stringMatching(/^\/\/ /)]);
    expect(lines.join()).toContain('"performance.cache-size": "256MB"');
  });
});
