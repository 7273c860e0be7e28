import { expect, test, vi } from "vitest";
import { BackendError } from "../../console/backend";
import { SimulatedPool } from "../../console/backend/simulation/pool";
import { clusterXml, expectStatus, hostXml, namedBricks, pool } from "./client";

const [s1, s2, s3] = ["s1.example.com", "s2.example.com", "s3.example.com"] as const;

/** Replaces one call of the simulated pool for the length of `work`. */
async function whilePool(
  method: keyof SimulatedPool,
  replace: (real: () => Promise<any>) => Promise<any>,
  work: () => Promise<void>,
) {
  const original = SimulatedPool.prototype[method] as any;
  const spy = vi.spyOn(SimulatedPool.prototype, method as any).mockImplementation(function (
    this: any,
    ...values: unknown[]
  ) {
    return replace(() => original.apply(this, values));
  });
  await work().finally(() => spy.mockRestore());
}

test("each change on Gluster's command line shows by itself, with an event that names nobody", async () => {
  const { c } = await pool();
  const gluster = c.simulation.commandLine(s1);
  const changes: [number[], () => Promise<unknown>][] = [
    [[4026], () => gluster.createVolume({ name: "data", bricks: [{ host: s1, path: "/bricks/a" }] })],
    [[4039], () => gluster.startVolume("data")],
    [[4028], () => gluster.setOptions("data", [["auth.allow", "a"]])],
    [[4041], () => gluster.setOptions("data", [["auth.allow", "b"]])],
    [[4029], () => gluster.resetOptions("data", { option: "auth.allow" })],
    [[4030, 4031], () => gluster.addBricks("data", [{ host: s2, path: "/bricks/a" }], { replicaCount: 2 })],
    [
      [4030, 4032],
      () => gluster.removeBricks("data", [{ host: s2, path: "/bricks/a" }], { replicaCount: 1, acceptDataLoss: true }),
    ],
    [[4040], () => gluster.stopVolume("data")],
    [[4027], () => gluster.deleteVolume("data")],
  ];
  for (const [codes, change] of changes) {
    const seen = c.state.events().length;
    await change();
    const events = codes.map((code) => expect.objectContaining({ code, volumeName: "data", userId: undefined }));
    await expect.poll(() => c.state.events().slice(seen), { timeout: 60_000 }).toEqual(expect.arrayContaining(events));
  }
  expect(c.state.volumes()).toEqual([]);
});

test("a task begun on the command line gets a job and no start event, and keeps it while the volume is stopped", async () => {
  const { c, addVolume, codes } = await pool();
  await addVolume("data");
  const gluster = c.simulation.commandLine(s1);
  const job = async () => {
    await c.sync();
    return c.state.jobs().at(-1)!;
  };
  await c.simulation.startMigration("data", [`${s2}:/bricks/data`]);
  const first = await job();
  expect(first).toMatchObject({
    status: "started",
    description: "Removing Bricks from Gluster Volume data in Cluster Default",
  });
  expect(codes()).not.toContain(4080);
  await gluster.stopVolume("data");
  expect(await job()).toEqual(first);
  await gluster.startVolume("data");
  await gluster.stopMigration("data", [{ host: s2, path: "/bricks/data" }]);
  expect(await job()).toMatchObject({ id: first.id, status: "failed" });

  await c.simulation.startRebalance("data");
  expect((await job()).status).toBe("finished");
  expect(c.state.events().at(-1)).toMatchObject({
    code: 4087,
    severity: "normal",
    description: expect.stringContaining("finished"),
  });
  c.sweepJobs();
  expect(await job()).toBeUndefined();
});

test("a migration whose answer was lost is still credited to its request", async () => {
  const { c, http, addVolume } = await pool();
  const volume = await addVolume("data");
  const lose = async (real: () => Promise<unknown>) => {
    await real();
    throw new BackendError("unknown-outcome", "The connection broke");
  };
  await whilePool("startMigration", lose, async () => {
    expectStatus(
      await http.post(`${volume}/bricks/migrate`, `<action>${namedBricks(`${s2}:/bricks/data`)}</action>`, {
        "correlation-id": "mine",
      }),
      504,
    );
  });
  const event = c.state.events().find(({ code }) => code === 4080)!;
  const job = c.state.jobs().find(({ status }) => status === "started")!;
  expect(event).toMatchObject({ correlationId: "mine", userName: "admin@internal" });
  expect(job.startedAt).toBeLessThanOrEqual(event.time);
});

test("hosts that are down never read as volumes deleted, and come back by themselves", async () => {
  const { c, http, addVolume } = await pool();
  const volume = await addVolume("data");
  const statuses = async () => {
    await c.sync();
    return [...c.state.hosts(), ...c.state.volumes()[0]!.bricks].map(({ status }) => status);
  };
  c.simulation.failHost(s1);
  expect(await statuses()).toEqual(["non_responsive", "up", "unknown", "up"]);
  await http.act(`${volume}/setoption`, '<action><option name="user.a" value="b"/></action>');
  c.simulation.failHost(s2);
  await statuses();
  expectStatus(await http.get(volume), 200);
  expectStatus(await http.get(`${volume}/bricks`, { "all-content": "true" }), 200);
  for (const address of [s1, s2]) c.simulation.recoverHost(address);
  expect(await statuses()).toEqual(["up", "up", "up", "up"]);
});

test("a host detached on the command line is removed, and its empty view of the pool is not believed", async () => {
  const { c, codes } = await pool({}, 3);
  await c.simulation.createVolume({ name: "data", bricks: [`${s2}:/bricks/a`, `${s3}:/bricks/a`] });
  await c.sync();
  await c.simulation.commandLine(s2).detach(s1);
  await c.sync();
  expect([c.state.hosts().map(({ name }) => name), c.state.volumes().length]).toEqual([["s2", "s3"], 1]);
  expect([codes().at(-1), codes().includes(4027)]).toEqual([4033, false]);
});

test("a slow read of the pool holds up no command, and does not undo one", async () => {
  const { c, http, addVolume, codes } = await pool();
  const old = await addVolume("old", { start: false });
  let release!: () => void;
  let reading = false;
  const released = new Promise<void>((resolve) => {
    release = resolve;
  });
  const stall = async (real: () => Promise<unknown>) => {
    const stale = await real();
    reading = true;
    return released.then(() => stale);
  };
  await whilePool("snapshot", stall, async () => {
    await expect.poll(() => reading, { timeout: 60_000 }).toBe(true);
    await addVolume("new");
    expectStatus(await http.delete(old), 204);
  });
  release();
  await c.sync();
  expect(c.state.volumes().map(({ name }) => name)).toEqual(["new"]);
  expect(codes().filter((code) => code === 4026 || code === 4027)).toEqual([]);
});

test("an existing pool is taken in as it is, and belongs to one cluster", async () => {
  const { c, http, clusterId, cluster, addHost } = await pool({}, 0);
  await c.simulation.commandLine(s1).probe(s2);
  await c.simulation.createVolume({ name: "data", replicaCount: 2, bricks: [`${s1}:/bricks/a`, `${s2}:/bricks/a`] });
  const first = await addHost("s1");
  const [volume] = await http.list(`${cluster}/glustervolumes`);
  expect(await http.names(`${volume.href}/bricks`)).toEqual([`${s1}:/bricks/a`, `${s2}:/bricks/a`]);

  const other = await http.create("clusters", clusterXml("other"));
  expectStatus(await http.post("hosts", hostXml("s2", other.id)), 409, "another cluster");
  const second = await addHost("s2", clusterId);
  expect((await http.list(`${volume.href}/bricks`)).map(({ server_id }) => server_id)).toEqual([first, second]);
});

test("a volume made again under its name is another volume, and is not deleted in the old one's place", async () => {
  const { c, http, addVolume } = await pool();
  const old = await addVolume("data", { start: false });
  const blind = () => Promise.reject(new BackendError("unreachable", "No host answers"));
  await whilePool("snapshot", blind, async () => {
    await c.sync();
    await c.simulation.deleteVolume("data");
    await c.simulation.createVolume({ name: "data", bricks: [`${s1}:/bricks/other`], started: false });
    expectStatus(await http.delete(old), 409, "try again");
  });
  await c.sync();
  expectStatus(await http.get(old), 404);
  expect(c.state.volumes()).toMatchObject([{ name: "data", bricks: [{ path: "/bricks/other" }] }]);
});
