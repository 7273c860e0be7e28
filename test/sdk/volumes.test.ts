import { describe, expect, test } from "vitest";
import { PartlyCreatedError, volumeType } from "../../sdk";
import { profiles } from "../support/console";
import { briskly, names, pool, sizes } from "./pool";
import { failure } from "./stub";

test.each([
  [{}, 3, "distribute"],
  [{ replicaCount: 1 }, 1, "distribute"],
  [{ replicaCount: 3, arbiterCount: 1 }, 3, "replicate"],
  [{ replicaCount: 2 }, 4, "distributed_replicate"],
  [{ stripeCount: 4 }, 4, "stripe"],
  [{ stripeCount: 4 }, 8, "distributed_stripe"],
  [{ stripeCount: 4, replicaCount: 2 }, 8, "striped_replicate"],
  [{ stripeCount: 4, replicaCount: 2 }, 16, "distributed_striped_replicate"],
  [{ disperseCount: 3, redundancyCount: 1 }, 3, "disperse"],
  [{ disperseCount: 3, redundancyCount: 1 }, 6, "distributed_disperse"],
])("%j over %i bricks is %s", (counts, bricks, type) => {
  expect(volumeType(counts, bricks)).toBe(type);
});

describe.each(profiles)("%s", (profile) => {
  test("a list has each volume's own bricks, where the console can send them", async () => {
    const { cluster, at } = await pool(profile, 2);
    for (const name of ["a", "b", "c"]) await cluster.volumes.create({ name, bricks: at(`/b/${name}&é`) });
    const listed = [];
    for await (const volume of cluster.volumes.iterateWithBricks({ pageSize: 2 })) listed.push(volume);
    expect(listed).toHaveLength(3);
    for (const { bricks, ...volume } of listed) {
      expect(volume).toEqual(await cluster.volumes.get(volume.id));
      expect(bricks).toEqual(profile === "guide" ? await cluster.volume(volume.id).bricks.list() : undefined);
    }
  });

  test("a volume's life", async () => {
    const { c, cluster, at } = await pool(profile, 2);
    const options = { "user.note": '1e3 & <é> "007"' };
    const made = await cluster.volumes.create({ name: "007", replicaCount: 2, bricks: at("/b/a&é"), options });
    expect(made).toMatchObject({
      name: "007",
      clusterId: cluster.id,
      type: "replicate",
      status: "down",
      transports: ["tcp"],
      options,
    });
    const volume = cluster.volume(made.id);
    await volume.start();
    await volume.start();
    expect(await volume.bricks.list()).toMatchObject(at("/b/a&é").map((brick) => ({ ...brick, status: "up" })));

    await volume.setOptions({ "performance.cache-size": "256MB", "user.a": "b" });
    expect((await volume.get()).options).toMatchObject({
      ...options,
      "performance.cache-size": "256MB",
      "user.a": "b",
    });
    await volume.resetOption("performance.cache-size");
    expect((await volume.get()).options).not.toHaveProperty(["performance.cache-size"]);
    expect(await failure(volume.setOptions({ "no.such-option": "1" }))).toMatchObject({ code: "refused", status: 400 });

    expect((await failure(cluster.volumes.create({ name: "007", bricks: at("/b/2") }))).code).toBe("already-exists");
    expect((await failure(cluster.volumes.remove(made.id))).code).toBe("refused");
    await volume.stop();
    await cluster.volumes.remove(made.id);
    await cluster.volumes.remove(made.id);
    expect(c.state.volumes()).toEqual([]);
    expect((await failure(volume.start())).code).toBe("not-found");
  });

  test("a refused option leaves a volume, and the error has its id", async () => {
    const { c, cluster, at } = await pool(profile, 1);
    const options = { "no.such-option": "1" };
    const error = await failure(cluster.volumes.create({ name: "data", bricks: at("/b/1"), options }));
    expect(error).toBeInstanceOf(PartlyCreatedError);
    expect(c.state.volumes()).toMatchObject([{ id: error.id }]);
    expect((await failure(cluster.volumes.create({ name: "other", bricks: at("/b/1"), options }))).code).toBe(
      "refused",
    );
  });

  test("volumes of one name in prod and prod2 are told apart, and a free name takes one request", async () => {
    const { api, c, cluster, addVolume, addCluster } = await pool(profile, 1);
    const twin = await addCluster("prod2", 1);
    await api.clusters.update(twin.cluster.id, { description: "prod" });
    const [ours, theirs] = [await addVolume("data"), await twin.addVolume("data")];
    await twin.addVolume("logs");
    c.requests.clear();
    expect(await cluster.volumes.findByName("free")).toBeUndefined();
    expect(c.requests).toHaveLength(1);
    c.requests.clear();
    expect((await cluster.volumes.findByName("data"))?.id).toBe(ours.id);
    expect(c.requests).toHaveLength(3);
    expect((await twin.cluster.volumes.findByName("data"))?.id).toBe(theirs.id);
    expect(await cluster.volumes.findByName("logs")).toBeUndefined();
    expect(await cluster.volumes.list()).toMatchObject([{ id: ours.id }]);
    expect(await cluster.volumes.list({ search: "name=logs or name=data" })).toMatchObject([{ id: ours.id }]);
    const paged: string[] = [];
    for await (const { name } of twin.cluster.volumes.iterate({ pageSize: 1 })) paged.push(name);
    expect(paged).toEqual(["data", "logs"]);

    await api.clusters.update(cluster.id, { name: "Prod" });
    await api.clusters.update(twin.cluster.id, { name: "prod" });
    expect(await cluster.volumes.list()).toMatchObject([{ id: ours.id }]);
    await expect(cluster.volumes.list({ caseSensitive: false })).rejects.toThrow("ignoring case");
  });

  test("growing and rebalancing", async () => {
    const { api, c, at, addVolume } = await pool(profile, 2);
    const volume = await addVolume("data", { replicaCount: 2 });
    c.simulation.putFiles("data", sizes);
    const added = await volume.bricks.add(at("/b/2"));
    expect(added).toMatchObject(at("/b/2"));
    expect(await volume.get()).toMatchObject({ type: "distributed_replicate", replicaCount: 2 });
    expect((await volume.bricks.list({ details: true }))[0]!.details?.device).toMatch(/./);
    expect(await volume.bricks.get(added[0]!.id)).toMatchObject({ path: "/b/2", status: "up" });
    expect((await volume.bricks.capacity(added[0]!.id))!.freeBytes).toBeGreaterThan(0);

    c.simulation.holdTasks();
    const stopped = await volume.rebalance();
    expect(await volume.tasks()).toMatchObject([{ jobId: stopped, kind: "rebalance", status: "started" }]);
    expect((await failure(volume.rebalance())).code).toBe("busy");
    // Engine 3.4 takes the refused job for the volume's task until it has deleted that job.
    await c.sweepJobs();
    expect((await failure(api.jobs.waitForTask(stopped, { timeoutMs: 0 }))).code).toBe("timeout");
    await volume.stopRebalance();
    c.simulation.releaseTasks();
    expect((await failure(api.jobs.waitForTask(stopped, briskly))).code).toBe("failed");

    const { jobId, hosts } = await api.jobs.waitForTask(await volume.rebalance(), briskly);
    expect(hosts!.reduce((sum, { moved }) => sum + moved, 0)).toBeGreaterThan(0);
    expect(await volume.tasks()).toEqual([]);
    await c.sweepJobs();
    expect(await api.jobs.task(jobId)).toBeUndefined();
    c.simulation.reportCapacity(false);
    expect(await volume.bricks.capacity(added[0]!.id)).toBeUndefined();
  });

  test("hooks", async () => {
    const { c, cluster } = await pool(profile, 2);
    await c.sync();
    const hook = (await cluster.hooks.list()).find(({ status }) => status === "enabled")!;
    expect(await cluster.hooks.findByName(hook.name)).toMatchObject({
      id: hook.id,
      conflicts: [],
      contentType: "text",
    });
    await cluster.hooks.disable(hook.id);
    expect(await cluster.hooks.get(hook.id)).toMatchObject({
      status: "disabled",
      content: expect.stringContaining("#!"),
    });
    await cluster.hooks.remove(hook.id);
    await cluster.hooks.remove(hook.id);
    expect(names(await cluster.hooks.list())).not.toContain(hook.name);
  });

  test("arbiters, dispersal, replacement and heals, on a console that has them", async () => {
    const { c, at, addVolume } = await pool(profile, 3, {}, { extensions: true });
    const dispersed = await addVolume("ec", { disperseCount: 3, redundancyCount: 1 });
    expect(await dispersed.get()).toMatchObject({ type: "disperse", disperseCount: 3, redundancyCount: 1 });
    const volume = await addVolume("data", { replicaCount: 2, bricks: at("/b/data", 2) });
    c.simulation.putFiles("data", sizes);
    await volume.bricks.add(at("/b/data").slice(2), { replicaCount: 3, arbiterCount: 1 });
    const bricks = await volume.bricks.list();
    expect(bricks.map(({ arbiter }) => arbiter)).toEqual([false, false, true]);
    await expect(volume.bricks.lowerReplicaCount([bricks[0]!], 2)).rejects.toThrow("holds no data");

    const pending = async () => (await volume.heals()).reduce((sum, heal) => sum + heal.pending!, 0);
    await expect.poll(pending).toBe(0);
    c.simulation.holdHeals();
    const successor = await volume.bricks.replace(bricks[0]!.id, at("/b/new")[0]!);
    expect((await volume.bricks.list())[0]).toEqual(successor);
    expect(await pending()).toBeGreaterThan(0);

    c.requests.clear();
    await volume.setOptions({ "user.a": "1", "user.b": "2" });
    expect(c.requests.writes()).toHaveLength(1);
  });

  test("a console without them is told apart before any write", async () => {
    const { c, cluster, at, addVolume } = await pool(profile, 3, {}, { extensions: false });
    const volume = await addVolume("data", { replicaCount: 2, bricks: at("/b/data", 2) });
    c.requests.clear();
    const calls = [
      cluster.volumes.create({ name: "a", bricks: at("/b/a"), replicaCount: 3, arbiterCount: 1 }),
      cluster.volumes.create({ name: "d", bricks: at("/b/d"), disperseCount: 3 }),
      volume.bricks.add(at("/b/data").slice(2), { replicaCount: 3, arbiterCount: 1 }),
      volume.bricks.replace("any", at("/b/new")[0]!),
      volume.heals(),
    ];
    for (const error of await Promise.all(calls.map(failure))) expect(error.code).toBe("unsupported");
    expect(c.requests.writes()).toEqual([]);
  });
});
