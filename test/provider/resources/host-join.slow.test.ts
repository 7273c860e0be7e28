import { describe, expect, test } from "vitest";
import { connect } from "../../../sdk";
import { profiles } from "../../support/console";
import { Managed, withProvider } from "../../support/managed";
import { eventually, testPool } from "../../support/pool";

async function setUp(profile = "engine-4.5") {
  const pool = await testPool({ profile });
  const { server, simulation, cluster } = pool;
  const args = (name, more = {}) => ({
    name,
    address: `${name}.example.com`,
    clusterId: cluster.id,
    rootPassword: "pw",
    ...more,
  });
  const record = (name) => server.state.hosts().find((host) => host.name === name);
  const looks = () => server.requests.filter(({ method, path }) => method === "GET" && path.includes("/hosts")).length;
  /** Starts a command while host x cannot join, and returns once the command has outlasted several looks at hosts. */
  const held = async (command) => {
    simulation.holdJoin("x.example.com");
    let hasEnded = false;
    const running = command();
    const end = () => {
      hasEnded = true;
    };
    running.then(end, end);
    await eventually(() => ["up", "initializing", "unassigned"].includes(record("x")?.status)).toBe(true);
    const before = looks();
    await eventually(() => hasEnded || looks() > before + 4).toBe(true);
    expect(hasEnded).toBe(false);
    return () => {
      simulation.recoverHost("x.example.com");
      return running;
    };
  };
  const isPeer = async (name) =>
    (await simulation.commandLine("a.example.com").peers()).some(({ uuid }) => uuid === record(name).uuid);
  return { ...pool, args, record, held, isPeer, host: new Managed(server, "Host") };
}

describe.each(profiles)("on %s", (profile) => {
  test("a host is created, and back from maintenance, only once it has joined the pool", async () => {
    const { host, args, held, isPeer, record } = await setUp(profile);
    await (await held(() => host.up(args("x"))))();
    expect(await isPeer("x")).toBe(true);
    await host.up(args("x", { maintenance: true }));
    await (await held(() => host.up(args("x"))))();
    expect([record("x").status, record("x").joining]).toEqual(["up", undefined]);
  });

  test("a host that cannot join fails with the console's reason, and is kept", async () => {
    const { simulation, host, args, held, record } = await setUp(profile);
    const release = await held(() => host.up(args("x")));
    await simulation.commandLine("elsewhere.example.com").probe("x.example.com");
    await expect(release()).rejects.toThrow(/is non_operational \(gluster_\w+\).*already part of another cluster/);
    expect(host.id).toBe(record("x").id);
  });

  test.each(["empty", "garbled"])("no one %s reply ends a create", async (kind) => {
    const { server, args, isPeer } = await setUp(profile);
    for (const skip of [0, 1, 2, 3, 4]) {
      server.faults.clear();
      server.faults.inject({ kind, skip, match: ({ method, path }) => method === "GET" && /hosts|events/.test(path) });
      await new Managed(server, "Host").up(args(`x${skip}`));
      expect(await isPeer(`x${skip}`)).toBe(true);
    }
  });
});

describe("where a host reads up before it is probed", () => {
  test("the engine takes no volume and no further host meanwhile, and the SDK waits", async () => {
    const { simulation, api, args, record } = await setUp();
    const { id: clusterId } = await api.clusters.create({ name: "empty" });
    simulation.holdJoin("x.example.com");
    const { id } = await api.hosts.create(args("x", { clusterId }));
    await eventually(() => record("x").status).toBe("up");
    const volume = { name: "v", bricks: [{ hostId: id, path: "/bricks/v" }] };
    await expect(api.cluster(clusterId).volumes.create(volume)).rejects.toThrow(/No up server/);
    await expect(api.hosts.create(args("y", { clusterId }))).rejects.toThrow(/no available server .* to probe/);
    await expect(api.host(id).waitUntilUp({ timeoutMs: 50 })).rejects.toMatchObject({ code: "timeout" });
    simulation.recoverHost("x.example.com");
    await api.host(id).waitUntilUp({ intervalMs: 2 });
    await api.cluster(clusterId).volumes.create(volume);
  });

  test("a resumed create and an adoption wait too", async () => {
    const { server, simulation, api, host, args, held, isPeer, record } = await setUp();
    simulation.holdJoin("x.example.com");
    await expect(host.up(args("x", { timeoutMinutes: 0.002 }))).rejects.toThrow(/time limit/);
    await (await held(() => host.up(args("x"))))();
    expect(await isPeer("x")).toBe(true);

    await host.up(args("x", { maintenance: true }));
    simulation.holdJoin("x.example.com");
    await api.host(host.id).activate();
    await eventually(() => record("x").status).toBe("up");
    server.requests.clear();
    await (await held(() => new Managed(server, "Host").up(args("x", { adopt: true }))))();
    expect([record("x").joining, server.requests.writes()]).toEqual([undefined, []]);
  });

  test("a host whose events have expired is adopted at once, without a write", async () => {
    const { server, api, hostIds, host, args } = await setUp();
    // Events are found by the name that the host had at the time, so none of its arrival is left to find.
    await api.hosts.update(hostIds.a, { name: "renamed" });
    server.requests.clear();
    await host.up(args("a", { name: "renamed", adopt: true }));
    expect([host.id, host.lines, server.requests.writes()]).toEqual([hostIds.a, [], []]);
    expect(server.requests.filter(({ path }) => path.endsWith("/events"))).toHaveLength(1);
  });

  test("for a user who cannot read every event, a host counts as joined only after staying up for a while", async () => {
    const { server, hostIds } = await setUp();
    const { url, username, password, caFile } = server;
    const api = await connect({ url, username, password, caFile, filter: true });
    const [host, joins] = [await api.hosts.get(hostIds.a), api.hosts.joinWatch()];
    expect(await joins.stateOf(host)).toBe("joining");
    await eventually(() => joins.stateOf(host, 100)).toBe("presumed");
    expect(await joins.stateOf({ ...host, status: "non_operational" })).toBe("not-up");
    expect(await joins.stateOf(host)).toBe("joining");
  });

  test("hosts of an empty cluster are added one after the other, so that none is probed from outside the pool", async () => {
    const { server, simulation, api, args, held, record } = await setUp();
    const { id: clusterId } = await api.clusters.create({ name: "empty" });
    const arriving = [];
    server.faults.intercept(({ method, path }, phase) => {
      if (method !== "POST" || !path.endsWith("/hosts") || phase !== "before") return;
      arriving.push(...server.state.hosts().filter(({ status, joining }) => status !== "up" || joining));
    });
    await withProvider(server, async (provider) => {
      const first = new Managed(server, "Host");
      const release = await held(() => first.up(args("x", { clusterId }), provider));
      const others = ["y", "z"].map((name) => new Managed(server, "Host").up(args(name, { clusterId }), provider));
      await Promise.all([release(), ...others]);
    });
    expect(arriving).toEqual([]);
    expect(["x", "y", "z"].map((name) => record(name).status)).toEqual(["up", "up", "up"]);
    expect(await simulation.commandLine("x.example.com").peers()).toHaveLength(3);
  });
});
