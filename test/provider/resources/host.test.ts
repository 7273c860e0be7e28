import { describe, expect, test } from "vitest";
import { profiles } from "../../support/console";
import { Managed, withProvider } from "../../support/managed";
import { testPool } from "../../support/pool";

async function setUp(options) {
  const pool = await testPool(options);
  const args = (name, more = {}) => ({
    name,
    address: `${name}.example.com`,
    clusterId: pool.cluster.id,
    rootPassword: "pw",
    ...more,
  });
  const adopted = async (name) => {
    const host = new Managed(pool.server, "Host");
    await host.up(args(name, { adopt: true }));
    return host;
  };
  const status = (name) => pool.server.state.hosts().find((host) => host.name === name)?.status;
  return { ...pool, args, adopted, status };
}

describe.each(profiles)("Host on %s", (profile) => {
  test("three come and go in parallel, as one pool, even if the first is to rest", async () => {
    const { server, simulation, api, args, status } = await setUp({ profile, paceMs: 50 });
    const { id: clusterId } = await api.clusters.create({ name: "empty" });
    const hosts = ["x", "y", "z"].map((name) => ({ name, resource: new Managed(server, "Host") }));
    await withProvider(server, (p) =>
      Promise.all(
        hosts.map(({ name, resource }) => resource.up(args(name, { clusterId, maintenance: name === "x" }), p)),
      ),
    );
    expect(["x", "y", "z"].map(status)).toEqual(["maintenance", "up", "up"]);
    expect(await simulation.commandLine("y.example.com").peers()).toHaveLength(3);
    expect(["x", "y", "z"].map((name) => simulation.rebootCount(`${name}.example.com`))).toEqual([0, 0, 0]);
    await withProvider(server, (p) => Promise.all(hosts.toReversed().map(({ resource }) => resource.destroy(p))));
    expect(["x", "y", "z"].map(status)).toEqual([undefined, undefined, undefined]);
  });

  test("a failed installation fails at once, is kept, and is repeated by the next up", async () => {
    const { server, simulation, args, status } = await setUp({ profile });
    const host = new Managed(server, "Host");
    simulation.failInstall("x.example.com");
    await expect(host.up(args("x"))).rejects.toThrow(/host "x": The host is install_failed/);
    expect(await host.refresh()).toBe("drift");
    simulation.recoverHost("x.example.com");
    expect([await host.up(args("x")), status("x")]).toEqual(["update", "up"]);
    expect(await host.up(args("x", { rootPassword: "another" }))).toBe("same");
    expect(host.outputs).not.toHaveProperty("rootPassword");
  });

  test("of hosts that ask for maintenance at once, only as many go as the quorum allows", async () => {
    const { server, volume, args, adopted, status } = await setUp({ profile });
    await volume("a1 b1 c1", { replicaCount: 3 });
    const hosts = { a: await adopted("a"), b: await adopted("b"), c: await adopted("c") };
    const rest = (more = {}) =>
      withProvider(server, (p) =>
        Promise.allSettled(
          Object.entries(hosts).map(([name, host]) => host.up(args(name, { maintenance: true, ...more }), p)),
        ),
      );
    const refusals = (await rest()).flatMap(({ reason }) => reason?.message ?? []);
    expect(refusals).toEqual([expect.stringMatching(/cost volume "v1" its quorum/), expect.stringMatching(/quorum/)]);
    expect(["a", "b", "c"].map(status).sort()).toEqual(["maintenance", "up", "up"]);
    await rest({ ignoreQuorum: true });
    expect(["a", "b", "c"].map(status)).toEqual(["maintenance", "maintenance", "maintenance"]);
  });

  test("one that holds bricks is not moved, replaced or removed, nor taken out of service in the attempt", async () => {
    const { server, api, volume, args, adopted, writes } = await setUp({ profile });
    const { id: clusterId } = await api.clusters.create({ name: "other" });
    await volume("a1");
    const host = await adopted("a");
    server.requests.clear();
    await expect(host.preview(args("a", { clusterId }))).rejects.toThrow(/^clusterId: .*holds bricks of volume "v1"/);
    await expect(host.preview(args("a", { address: "new.example.com" }))).rejects.toThrow(/^address: .*holds bricks/);
    await expect(host.destroy()).rejects.toThrow(/^Cannot delete host "a": .*holds bricks/);
    expect(writes()).toEqual([]);
  });

  test("one that does not answer is no drift, and its comment can still change", async () => {
    const { server, simulation, args, adopted, status } = await setUp({ profile });
    const host = await adopted("d");
    simulation.failHost("d.example.com");
    await server.sync();
    expect([await host.refresh(), host.outputs.status]).toEqual(["same", "non_responsive"]);
    await host.up(args("d", { comment: "dead disk" }));
    expect([server.state.hosts().find(({ name }) => name === "d").comment, status("d")]).toEqual([
      "dead disk",
      "non_responsive",
    ]);
  });
});

test("maintenance waits until no file is on that host alone", async () => {
  const { server, simulation, volume, args, adopted, status } = await setUp({});
  const v = await volume("a1 b1 c1", { replicaCount: 3 });
  const host = await adopted("a");
  simulation.holdHeals();
  simulation.stopBrick(v.names("c1")[0]);
  simulation.putFiles(v.name, { count: 3 });
  simulation.startBrick(v.names("c1")[0]);
  await server.sync();
  await expect(host.up(args("a", { maintenance: true, timeoutMinutes: 0.001 }))).rejects.toThrow(
    /The heal did not end/,
  );
  expect(status("a")).toBe("up");
  simulation.releaseHeals();
  await host.up(args("a", { maintenance: true }));
  expect(status("a")).toBe("maintenance");
});
