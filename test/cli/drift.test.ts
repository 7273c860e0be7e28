import { describe, expect, test } from "vitest";
import { CONCURRENCY } from "../../cli/concurrency";
import { evidenceFor } from "../../cli/drift/evidence";
import { profiles } from "../support/console";
import { Managed, withProvider } from "../support/managed";
import { testPool } from "../support/pool";
import { addOperator, addWatcher, cli, drift, envOf, exported, report, saved } from "./support";

const CACHE = "performance.cache-size";

/** A stack of cluster prod, its hosts but for d, and a volume v1, with a watcher's account. */
async function deployed(profile = "guide") {
  const pool = await testPool({ profile });
  const adopt = async (kind, args) => {
    const resource = new Managed(pool.server, kind);
    await resource.up({ ...args, adopt: true });
    return resource;
  };
  const cluster = await adopt("Cluster", { name: "prod" });
  const hosts = await Promise.all(
    [..."abc"].map((name) => adopt("Host", { name, clusterId: cluster.id, address: `${name}.example.com` })),
  );
  const volume = await pool.volume("a1 b1", { replicaCount: 2, options: { [CACHE]: "256MB", "user.note": "x" } });
  const env = await addWatcher(pool);
  const resources = [cluster, ...hosts, volume.resource];
  return { pool, ...pool, env, resources, state: await exported(resources), volume };
}

const causes = ({ resources }) => resources.flatMap(({ differences }) => differences.map(({ cause }) => cause));

describe.each(profiles)("%s", (profile) => {
  test("a watcher sees the property, both values, and who changed it when", async () => {
    const { pool, server, env, state, volume, cluster } = await deployed(profile);
    expect(await drift(state, env)).toMatchObject({ code: 0, err: "", out: expect.stringContaining("No drift: 5 ") });
    const alice = await addOperator(pool, "alice");
    await alice
      .cluster(cluster.id)
      .volume(volume.resource.id!)
      .setOptions({ [CACHE]: "1GB" });
    const event = server.state.events().find(({ code }) => code === 4052)!;
    server.requests.clear();

    const cause = {
      user: "alice@example.com",
      via: "console",
      time: new Date(event.time).toISOString(),
      eventId: event.id,
    };
    expect(await report(state, env)).toMatchObject({
      code: 2,
      version: 1,
      stack: "storage/prod",
      result: "drift",
      resources: [
        {
          label: 'volume "v1"',
          cluster: "prod",
          status: "changed",
          differences: [{ property: `options.${CACHE}`, declared: "256MB", live: "1GB", secret: false, cause }],
        },
      ],
    });
    expect(server.requests.writes()).toEqual([]);
    // Version 3 takes the password once more, to log out.
    expect(server.requests.logins).toBeLessThanOrEqual(2);
    expect(new Set(server.requests.flatMap(({ user }) => user ?? []))).toEqual(new Set(["carol@example.com"]));
    expect((await drift(state, env)).out).toMatch(
      /~ volume "v1" in cluster "prod"\n +options.performance.cache-size: declared "256MB", live "1GB"\n +changed by alice@example.com at 20/,
    );
  });

  test("what nobody declared is listed apart, and is drift only with --strict", async () => {
    const { api, server, simulation, env, resources, volume, cluster, hostIds } = await deployed(profile);
    const brickSet = new Managed(server, "BrickSet");
    await brickSet.up({
      name: "more",
      clusterId: cluster.id,
      volumeId: volume.resource.id,
      bricks: volume.bricks("a2 b2"),
    });
    const state = await exported([...resources, brickSet]);
    await simulation.addBricks("v1", volume.names("c3 d3"));
    await simulation.createVolume({ name: "scratch", bricks: ["a.example.com:/bricks/scratch"] });
    simulation.writeHook("b.example.com", "start-POST-30samba-start.sh", { content: "changed" });
    const [roleId, userId] = [
      (await api.roles.findByName("HostAdmin"))!.id,
      (await api.users.create({ userName: "bob@example.com" })).id,
    ];
    await api.cluster(cluster.id).permissions.create({ roleId, userId });
    await api.host(hostIds.a).permissions.create({ roleId, userId });
    // Named so that the engine lists its volumes as prod's.
    const other = await api.clusters.create({ name: "prod2" });
    const { id } = await api.hosts.create({
      name: "e",
      address: "e.example.com",
      clusterId: other.id,
      rootPassword: "x",
    });
    await api.host(id).waitUntilUp({ intervalMs: 2 });
    await simulation.createVolume({ name: "theirs", bricks: ["e.example.com:/bricks/theirs"] });
    await server.sync();

    const found = await report(state, env);
    expect(found).toMatchObject({ code: 0, result: "clean", resources: [], down: [] });
    expect(found.undeclared.map(({ kind, name }) => `${kind} ${name}`)).toEqual([
      "brick c:/bricks/v1/3",
      "brick d:/bricks/v1/3",
      "grant HostAdmin to user bob@example.com on cluster prod",
      "grant HostAdmin to user bob@example.com on host a",
      "hook start-POST-30samba-start.sh",
      "host d",
      "volume scratch",
    ]);
    expect(await report(state, env, "--strict")).toMatchObject({
      code: 2,
      result: "drift",
      undeclared: found.undeclared,
    });
  });

  test("declared hosts and bricks that are down are reported, and those at rest are not", async () => {
    const { server, simulation, env, resources, volume, declare, cluster } = await deployed(profile);
    const stopped = declare({ started: false });
    await stopped.up("a1");
    const resting = new Managed(server, "Host");
    await resting.up({ name: "d", clusterId: cluster.id, address: "d.example.com", maintenance: true, adopt: true });
    const state = await exported([...resources, stopped.resource, resting]);
    expect(await report(state, env, "--strict")).toMatchObject({ code: 0, down: [] });

    simulation.failHost("c.example.com");
    simulation.stopBrick(volume.names("b1")[0]);
    await server.sync();
    expect(await report(state, env)).toMatchObject({
      code: 2,
      resources: [],
      down: [
        { kind: "brick", name: "b:/bricks/v1/1", volume: "v1", cluster: "prod", status: "down" },
        { kind: "host", name: "c", status: "non_responsive" },
      ],
    });
  });

  test("a volume costs one request at most, with no list or event search of its own", async () => {
    const { server, api, env, resources, declare } = await deployed(profile);
    const requestsFor = async (all) => {
      const state = await exported(all);
      server.requests.clear();
      expect(await report(state, env)).toMatchObject({ code: 0, checked: all.length });
      return server.requests.length;
    };
    const few = await requestsFor(resources);
    const more = Array.from({ length: 2 * CONCURRENCY }, () => declare({ started: false }));
    await withProvider(server, (provider) =>
      Promise.all(more.map((each) => each.resource.up(each.args("a1"), provider))),
    );
    const each = (await api.features()).listedBricks ? 0 : 1;
    expect(await requestsFor([...resources, ...more.map(({ resource }) => resource)])).toBe(few + each * more.length);
    expect(server.requests.filter(({ path }) => path.endsWith("/events"))).toEqual([]);
    expect(server.requests.maxInFlight).toBeLessThanOrEqual(CONCURRENCY);
  });
});

describe("who made a change", () => {
  test("is the last to set the option, in its own cluster, and not the last to touch the volume", async () => {
    const { pool, api, env, state, volume, cluster } = await deployed();
    const [alice, bob] = [await addOperator(pool, "alice"), await addOperator(pool, "bob")];
    const as = (who) => who.cluster(cluster.id).volume(volume.resource.id);
    await as(bob).setOptions({ [CACHE]: "1GB" });
    await as(bob).setOptions({ [CACHE]: "2GB" });
    await as(alice).setOptions({ [CACHE]: "1GB" });
    await as(bob).setOptions({ "performance.write-behind-window-size": "1GB" });
    const { id: clusterId } = await api.clusters.create({ name: "test" });
    const { id: hostId } = await api.hosts.create({
      name: "e",
      address: "e.example.com",
      clusterId,
      rootPassword: "x",
    });
    await api.host(hostId).waitUntilUp({ intervalMs: 2 });
    await bob
      .cluster(clusterId)
      .volumes.create({ name: "v1", bricks: [{ hostId, path: "/bricks/v1" }], options: { [CACHE]: "1GB" } });
    expect(causes(await report(state, env))).toMatchObject([{ user: "alice@example.com" }]);
  });

  test("is nobody when Gluster's command line overrode a user", async () => {
    const { pool, server, simulation, env, state, volume, cluster } = await deployed();
    await (await addOperator(pool, "alice"))
      .cluster(cluster.id)
      .volume(volume.resource.id!)
      .setOptions({ [CACHE]: "1GB" });
    await simulation.setOption("v1", CACHE, "1");
    await server.sync();
    expect(causes(await report(state, env))).toMatchObject([{ user: null, via: "gluster-cli" }]);
    expect((await drift(state, env)).out).toContain("changed with Gluster's command line, noticed at");
  });

  test("is unknown when the only event is older than the state", async () => {
    const { env, resources, volume } = await deployed();
    await volume.handle().setOptions({ [CACHE]: "1GB" });
    expect(causes(await report(await exported(resources), env))).toEqual([null]);
  });

  test.each([
    [4002, `Volume Option ${CACHE}=1 set on v1 of cluster prod.`, true],
    [4052, `Volume Option ${CACHE} changed to 1 from 256MB on v1 of cluster prod.`, true],
    [4052, `Volume Option ${CACHE} changed to 1GB from 1 on v1 of cluster prod.`, false],
    [4052, `Volume Option ${CACHE} changed from 1 to 1.5GB on Gluster Volume v1.`, false],
    [4008, `Volume Option ${CACHE}=1 reset on v1 of cluster prod.`, false],
  ])("is told by the value in event %i, %s", (code, description, accounts) => {
    const subject = { id: "v", recorded: { name: "v1", clusterId: "c" }, live: {}, names: {} };
    const evidence = evidenceFor("Volume", subject, { property: "options.cache-size", declared: "256MB", live: "1" })!;
    const event = { code, description, clusterId: "c" } as any;
    expect([evidence.isAbout(event), evidence.states!(event)]).toEqual([true, accounts]);
  });

  test("is unknown when two updates could each have made it", async () => {
    const { pool, env, state, cluster } = await deployed();
    await (await addOperator(pool, "alice")).clusters.update(cluster.id, { description: "hers" });
    expect(causes(await report(state, env))).toMatchObject([{ user: "alice@example.com" }]);
    await (await addOperator(pool, "bob")).clusters.update(cluster.id, { comment: "his" });
    expect(causes(await report(state, env))).toEqual([null, null]);
  });

  test("is unknown when the log does not reach back to the state", async () => {
    const { api, env, state, cluster } = await deployed();
    await api.clusters.update(cluster.id, { description: "changed" });
    state.deployment.resources[1].modified = "2020-01-01T00:00:00.123456789Z";
    expect(causes(await report(state, env))).toEqual([null]);
  });
});

describe("formats", () => {
  const HOSTILE = "a|b` \\| <img src=x> [l](u) @all\n# h \u009b31m\u202e";

  test("a value can neither steer a terminal nor leave its cell", async () => {
    const { api, env, state, cluster } = await deployed();
    await api.clusters.update(cluster.id, { description: HOSTILE });
    state.deployment.resources[0].urn = state.deployment.resources[0].urn.replace("storage", "`\x1b[2J");
    for (const format of ["text", "markdown", "json"]) {
      expect((await drift(state, env, "--format", format)).out.replaceAll("\n", "")).not.toMatch(/[\p{Cc}\p{Cf}]/u);
    }
    expect((await report(state, env)).resources[0].differences[0].live).toBe(HOSTILE);

    const { out } = await drift(state, env, "--format", "markdown");
    const cells = out
      .split("\n")
      .find((line) => line.includes("description"))!
      .split("|")
      .slice(1, -1);
    expect(cells).toHaveLength(5);
    expect(JSON.parse(cells[3].trim().slice(1, -1))).toBe(HOSTILE);
    expect(out.replace(/`[^`\n]*`/g, "")).not.toMatch(/[<@[`]|^# /m);
  });

  test("colour is used only where it is on, and only in text", async () => {
    const { env, state } = await deployed();
    const coloured = async (format) =>
      cli(["drift", "--state", await saved(state), "--format", format], env, { colour: true });
    expect((await coloured("text")).out).toContain("\x1b[32mNo drift");
    expect((await coloured("markdown")).out + (await coloured("json")).out).not.toContain("\x1b");
  });

  test("bricks and grants are shown by name", async () => {
    const { api, server, simulation, env, declare, cluster } = await deployed();
    const wide = declare();
    await wide.up("a1 b1 c1 d1");
    const grant = new Managed(server, "Permission");
    const userId = (await api.users.findByName("carol@example.com"))!.id;
    await grant.up({ roleId: (await api.roles.findByName("HostAdmin"))!.id, userId, clusterId: cluster.id });
    const state = await exported([wide.resource, grant]);
    await api.cluster(cluster.id).permissions.remove(grant.id!);
    await wide.handle().bricks.forceRemoveAndLoseData(wide.bricks("d1"));
    expect(simulation.lostFiles()).toEqual([]);
    const { out } = await drift(state, env);
    expect(out).toContain("bricks: declared [… 3 in both, d:/bricks/v2/1], live [… 3 in both]");
    expect(out).toContain('- the grant of role "HostAdmin" to user "carol@example.com" on cluster "prod" is gone');
  });
});

describe("errors exit with 1, and never pass for a deletion", () => {
  test("an unreachable console", async () => {
    const { server, env, state } = await deployed();
    await server.close();
    const { code, out, err } = await drift(state, env);
    expect({ code, out }).toEqual({ code: 1, out: "Incomplete: 0 of 5 resources checked.\n" });
    expect(err).toMatch(/^error: Cannot check 5 resources at https:\/\/127.0.0.1:\d+: [^\n]+\n$/);
  });

  test("a console that fails part of the way", async () => {
    const { server, env, state } = await deployed("engine-3.4");
    server.faults.inject({ kind: "unavailable", match: ({ path }) => path.endsWith("bricks"), times: 100 });
    expect(await report(state, env)).toMatchObject({ code: 1, result: "error", resources: [], errors: [{}] });
  });

  test("a wrong password, which is tried once and not shown", async () => {
    const { server, env, state } = await deployed();
    server.requests.clear();
    const { code, out, err } = await drift(state, { ...env, GLUSTER_PASSWORD: "hunter2" });
    expect(code).toBe(1);
    expect(err).toContain("carol@example.com");
    expect(out + err).not.toContain("hunter2");
    expect(server.state.events().filter(({ code }) => code === 114)).toHaveLength(1);
  });

  test("another console than the resources' own", async () => {
    const [{ state }, { server: other }] = [await deployed(), await testPool()];
    other.requests.clear();
    expect(await drift(state, envOf(other))).toMatchObject({
      code: 1,
      err: expect.stringContaining("the settings name"),
    });
    expect(other.requests).toEqual([]);
  });

  test.each([[["--state", "a", "--stack", "b"]], [["--format", "yaml"]], [["--stict"]]])(
    "the flags %j",
    async (flags) => {
      expect(await cli(["drift", ...flags])).toMatchObject({
        code: 1,
        out: "",
        err: expect.stringContaining(flags[0]),
      });
    },
  );
});
