import { beforeAll, describe, expect, test, vi } from "vitest";
import { Backoff } from "../../sdk/http/retry";
import { profiles } from "../support/console";
import { Managed } from "../support/managed";
import { eventually, testPool } from "../support/pool";
import { addWatcher, drift, exported, report, secret } from "./support";

const CACHE = "performance.cache-size";
const engines = profiles.filter((profile) => profile !== "guide");

// Requests are still repeated, without the seconds in between.
beforeAll(() => void vi.spyOn(Backoff.prototype, "pause").mockResolvedValue());

/** A stack of one replicated volume of two sets, with a watcher's account. */
async function deployed(profile = "guide", args = {}) {
  const pool = await testPool({ profile });
  const volume = await pool.volume("a1 b1 c1 d1", { replicaCount: 2, options: { [CACHE]: "256MB" }, ...args });
  const env = await addWatcher(pool);
  const state = await exported([volume.resource]);
  pool.server.requests.clear();
  return { ...pool, volume, env, state };
}

const fail = (server, match) => server.faults.inject({ kind: "unavailable", match, times: 10_000 });
const ofCheck = ({ unchecked }, name) => unchecked.filter(({ check }) => check === name);
const probes = (server) => server.requests.filter(({ path }) => /bricks\/[^/]+\/statistics$/.test(path));

async function expectShown(state, env, pattern, ...flags) {
  for (const format of ["text", "markdown"]) {
    expect((await drift(state, env, "--format", format, ...flags)).out).toMatch(pattern);
  }
}

describe.each(profiles)("%s", (profile) => {
  test("findings outlive the event log, without their author", async () => {
    const { server, volume, state, env } = await deployed(profile);
    await volume.handle().setOptions({ [CACHE]: "1GB" });
    fail(server, ({ path }) => path.endsWith("/events"));
    const found = await report(state, env);
    expect(found).toMatchObject({ code: 1, checked: 1, resources: [{ differences: [{ live: "1GB", cause: null }] }] });
    expect(ofCheck(found, "authors")).toMatchObject([{ reason: "failed" }]);
    await expectShown(state, env, /1GB.*Not checked.*who made the changes/s);
  });

  test("whichever request fails, the run is not clean and loses only what that request would have told", async () => {
    const { server, simulation, api, cluster, volume, state: clean, env } = await deployed(profile);
    /** Fails each request of a run in turn, however often it is repeated. */
    const sweep = async (state, judge) => {
      server.requests.clear();
      const whole = await report(state, env);
      const requests = server.requests.filter(({ api, method }) => api && method === "GET");
      // Logging out is no check.
      const urls = new Set(requests.filter(({ path }) => !/\/api\/?$/.test(path)).map(({ url }) => url));
      expect(urls.size).toBeGreaterThan(8);
      for (const url of urls) {
        fail(server, (request) => request.url === url);
        const found = await report(state, env);
        server.faults.clear();
        expect(found.code, url).toBe(1);
        expect(found.unchecked.filter(({ reason }) => reason === "failed").length, url).toBe(found.errors.length);
        judge(found, whole, url);
      }
      return whole;
    };
    expect(await sweep(clean, () => {})).toMatchObject({ code: 0 });

    const tag = new Managed(server, "Tag");
    await tag.up({ name: "rack" });
    const state = await exported([volume.resource, tag]);
    await volume.handle().setOptions({ [CACHE]: "1GB" });
    await api.tags.update(tag.id!, { description: "changed" });
    const { id: userId } = await api.users.create({ userName: "bob@example.com" });
    await api.cluster(cluster.id).permissions.create({ roleId: (await api.roles.findByName("HostAdmin"))!.id, userId });
    simulation.stopBrick(volume.names("b1")[0]);
    await server.sync();
    const whole = await sweep(state, (found, whole, url) => {
      expect(found.resources.length, url).toBe(found.checked);
      if (ofCheck(found, "console").length > 0) return expect(url).toMatch(/\/(clusters|hosts)([;?]|$)/);
      expect(found.checked, url).toBe(2 - ofCheck(found, "resource").length);
      if (found.resources.some(({ kind }) => kind === "Volume")) expect(found.down, url).toEqual(whole.down);
      expect(found.undeclared.length, url).toBeGreaterThanOrEqual(whole.undeclared.length - 1);
    });
    expect(whole).toMatchObject({ code: 2, checked: 2, down: [{ name: "b:/bricks/v1/1" }] });
  });

  test("a migration is a finding while it runs, and until it is committed", async () => {
    const { server, simulation, volume, state, env } = await deployed(profile);
    simulation.holdTasks();
    await volume.handle().bricks.migrate(volume.bricks("c1 d1"));
    server.requests.clear();
    const running = await report(state, env);
    expect(running).toMatchObject({
      code: 2,
      attention: [{ kind: "migration", detail: expect.stringContaining("is running") }],
    });
    if (profile !== "guide") {
      expect(server.requests.filter(({ path }) => path.endsWith("/statistics"))).toEqual([]);
      expect(ofCheck(running, "bricks")).toMatchObject([{ reason: "busy" }]);
    }
    simulation.releaseTasks();
    await eventually(async () => {
      await server.sync();
      return (await volume.handle().tasks({ counts: false }))[0].status;
    }).toBe("finished");
    await expectShown(state, env, /Needs attention.*volume "v1".*has finished and was not committed/s);
    await volume.handle().bricks.stopMigration(volume.bricks("c1 d1"));
    expect(await report(state, env)).toMatchObject({ code: 0, attention: [] });
  });

  test("a rebalance is no finding", async () => {
    const { simulation, volume, state, env } = await deployed(profile);
    simulation.holdTasks();
    await volume.handle().rebalance();
    expect(await report(state, env)).toMatchObject({ code: 0, attention: [] });
  });

  test("a brick on a host that does not answer is down, though the host is not declared", async () => {
    const { server, simulation, state, env } = await deployed(profile);
    simulation.failHost("d.example.com");
    await server.sync();
    expect(await report(state, env)).toMatchObject({ code: 2, down: [{ name: "d:/bricks/v1/1" }] });
  });
});

test("a console that goes away keeps what was found, and is one error", async () => {
  const { server, volume, state, env } = await deployed();
  await volume.handle().setOptions({ [CACHE]: "1GB" });
  let isAway = false;
  fail(server, ({ path }) => (isAway ||= path.endsWith("/jobs")));
  const found = await report(state, env);
  expect(found).toMatchObject({ code: 1, resources: [{ differences: [{ live: "1GB" }] }], errors: [{}] });
});

describe.each(engines)("the bricks on %s", (profile) => {
  test("are asked, as the list is old, unless a flag says not to", async () => {
    const { server, simulation, volume, state, env } = await deployed(profile);
    server.engine.holdBrickStatus();
    simulation.stopBrick(volume.names("b1")[0]);
    await server.sync();
    expect((await volume.handle().bricks.list()).map(({ status }) => status)).not.toContain("down");
    server.requests.clear();
    expect(await report(state, env)).toMatchObject({ code: 2, down: [{ name: "b:/bricks/v1/1", status: "down" }] });
    expect(probes(server)).toHaveLength(4);
    expect(server.requests.filter(({ path, headers }) => /bricks/.test(path) && headers["all-content"])).toEqual([]);

    server.requests.clear();
    const skipped = await report(state, env, "--skip-brick-probes");
    expect([skipped.code, probes(server)]).toEqual([0, []]);
    expect(ofCheck(skipped, "bricks")).toMatchObject([{ reason: "skipped" }]);
    await expectShown(state, env, /Not checked.*--skip-brick-probes/s, "--skip-brick-probes");
  });

  test("are not known when the engine cannot ask them", async () => {
    const { simulation, state, env } = await deployed(profile);
    simulation.lockVolume("v1", 10_000);
    const found = await report(state, env);
    expect(found).toMatchObject({ code: 1, down: [] });
    expect(ofCheck(found, "bricks")).toMatchObject([
      { reason: "failed", detail: expect.stringContaining("a:/bricks") },
    ]);
  });

  test("have heals that cannot be seen, which is said and is no error", async () => {
    const { state, env } = await deployed(profile);
    const found = await report(state, env);
    expect([found.code, ofCheck(found, "heals")]).toMatchObject([0, [{ reason: "unsupported" }]]);
    await expectShown(state, env, /Not checked.*heals and split-brain on 1 replicated volume/s);
  });
});

describe("split-brain", () => {
  test("is a finding until it is resolved", async () => {
    const { simulation, state, env } = await deployed();
    simulation.splitBrain("v1");
    expect(await report(state, env)).toMatchObject({ code: 2, attention: [{ kind: "split-brain" }] });
    await expectShown(state, env, /Needs attention.*gluster volume heal v1 info split-brain/s);
    simulation.resolveSplitBrain("v1");
    const found = await report(state, env);
    expect([found.code, ofCheck(found, "heals")]).toEqual([0, []]);
  });

  test("costs one count for each started, replicated volume, and no brick is asked", async () => {
    const { server, cluster, declare, volume, env } = await deployed();
    const [plain, stopped] = [declare(), declare({ replicaCount: 2, started: false })];
    await plain.up("a1");
    await stopped.up("a1 b1");
    const more = new Managed(server, "BrickSet");
    await more.up({
      name: "more",
      clusterId: cluster.id,
      volumeId: volume.resource.id,
      bricks: volume.bricks("a2 b2"),
    });
    const state = await exported([volume.resource, more, plain.resource, stopped.resource]);
    server.requests.clear();
    expect(await report(state, env)).toMatchObject({ code: 0 });
    expect(server.requests.filter(({ path }) => /\/(heals|statistics|jobs)$/.test(path))).toHaveLength(2);
  });
});

describe("the state", () => {
  test.each(["creating", "updating", "deleting"])("that was left while %s a resource has a finding", async (type) => {
    const { state, env } = await deployed();
    const { resources } = state.deployment;
    const resource = type === "creating" ? resources.pop() : resources[1];
    const foreign = { urn: "urn:pulumi:prod::storage::aws:s3/bucket:Bucket::b", type: "aws:s3/bucket:Bucket" };
    state.deployment.pending_operations = [resource, foreign].map((resource) => ({ resource, type }));
    expect(await report(state, env)).toMatchObject({
      code: 2,
      attention: [{ kind: "interrupted", urn: resource.urn }],
    });
    await expectShown(state, env, new RegExp(`Needs attention.*Volume r0: Pulumi began ${type} it`, "s"));
  });

  test.each([
    [{ type: "gluster:index:Volume" }, "gluster:index:Volume"],
    [{ type: "glusterfs:index/volume:Volume" }, "does not know its type"],
    [{ type: "pulumi-python:dynamic/gluster:Volume" }, "does not know its type"],
    [{ type: "pulumi-nodejs:dynamic/gluster/v2:Volume" }, "does not know its type"],
    [{ type: "pulumi-nodejs:dynamic:Resource", inputs: { __provider: 'require("pulumi-gluster/dynamic")' } }, "type"],
    [{ type: "pulumi-nodejs:dynamic/gluster:Teapot" }, "has no resource Teapot"],
    [{ outputs: {} }, "error: "],
  ])("with %j is an error", async (change, cause) => {
    const { state, env } = await deployed();
    Object.assign(state.deployment.resources[1], change);
    const { code, out, err } = await drift(state, env);
    expect({ code, err }).toEqual({ code: 1, err: expect.stringContaining(cause) });
    expect(out).not.toContain("No drift");
  });

  test("in a newer or unknown format is an error, and a component that is named after Gluster is none", async () => {
    const { state, env } = await deployed();
    state.deployment.resources.push({
      urn: "urn:pulumi:prod::storage::gluster:acme:Pool::p",
      type: "gluster:acme:Pool",
      custom: false,
    });
    expect(await report(state, env)).toMatchObject({ code: 0 });
    state.deployment.resources[1].outputs.__format = "n/a";
    expect(await drift(state, env)).toMatchObject({ code: 1, err: expect.stringContaining("no known format") });
    state.deployment.resources[1].outputs.__format = 99;
    expect(await drift(state, env)).toMatchObject({ code: 1, err: expect.stringContaining("a newer pulumi-gluster") });
  });

  test("stays drifted through refreshes until the program has run, even if that changes nothing", async () => {
    const { volume, env } = await deployed();
    const now = async () => report(await exported([volume.resource]), env);
    await volume.resource.refresh();
    expect(await now()).toMatchObject({ code: 0 });
    await volume.handle().setOptions({ [CACHE]: "1GB" });
    for (const outcome of ["drift", "same"]) {
      expect(await volume.resource.refresh()).toBe(outcome);
      expect(await now()).toMatchObject({ code: 2, attention: [{ kind: "refreshed" }] });
    }
    await expectShown(await exported([volume.resource]), env, /outside change of options into the state/);
    expect(await volume.up("a1 b1 c1 d1", { options: { [CACHE]: "1GB" } })).toBe("same");
    const clean = await now();
    expect([clean.code, ofCheck(clean, "refresh")]).toMatchObject([0, [{ reason: "unsupported" }]]);
  });

  test("keeps a secret name out of every list of the report", async () => {
    const { server, declare, env } = await deployed();
    const hidden = declare({ replicaCount: 2 }, "merger");
    await hidden.up("a1 b1 c1 d1");
    const state = await exported([hidden.resource]);
    state.deployment.resources[1].inputs.name = secret({ plaintext: '"merger"' });
    await hidden.handle().bricks.migrate(hidden.bricks("c1 d1"));
    fail(server, ({ path }) => path.endsWith("/heals"));
    const found = await report(state, env);
    expect([found.attention, ofCheck(found, "heals")]).toMatchObject([[{ kind: "migration" }], [{ reason: "failed" }]]);
    expect(JSON.stringify(found)).not.toContain("merger");
  });
});
