import { describe, expect, test } from "vitest";
import { bricksXml, clusterXml, expectStatus, namedBricks, pool, volumeXml } from "./client";

const profile = "engine-3.4";
const leaving = namedBricks("s2.example.com:/bricks/data");
const migrate = `<action>${leaving}</action>`;
const replica = (count: number) => `<replica_count>${count}</replica_count>`;

describe("removing bricks", () => {
  async function filled(options = {}) {
    const made = await pool({ profile, ...options });
    const volume = await made.addVolume("data");
    made.c.simulation.putFiles("data", { count: 20 });
    const step = async (job: { href: string }) => {
      await made.c.sync();
      return (await made.http.list(`${job.href}/steps`)).at(-1);
    };
    return { ...made, volume, bricks: `${volume}/bricks`, step };
  }

  test("without a migration is forced, answers 200 with a job, and loses files", async () => {
    const { c, http, bricks, codes } = await filled();
    expect(expectStatus(await http.delete(bricks, leaving), 200).doc.job).toBeDefined();
    expect(c.simulation.lostFiles().length).toBeGreaterThan(0);
    expect(codes().at(-1)).toBe(4014);
  });

  test("after a finished migration commits exactly those bricks, with no job, also across a restart", async () => {
    const { c, http, volume, bricks, step, codes } = await filled();
    c.simulation.holdTasks();
    const { job } = await http.act(`${bricks}/migrate`, migrate);
    expectStatus(await http.post(`${volume}/rebalance`), 409, "task is in progress");
    expect(expectStatus(await http.post(`${bricks}/activate`, migrate), 409, "cannot be activated").root).toBe("fault");
    await c.restart();
    http.agent.destroy();
    expect((await step(job)).status.state).toBe("STARTED");

    c.simulation.releaseTasks();
    const done = await step(job);
    expect(done).toMatchObject({
      status: { state: "FINISHED" },
      description: expect.stringContaining("MIGRATION COMPLETE"),
    });
    expect(done.end_time).toBeUndefined();
    expect((await http.read(job.href)).status.state).toBe("STARTED");
    c.sweepJobs();
    expect((await http.list("jobs")).map(({ description }) => description)).toEqual([
      "Removing Bricks from Gluster Volume data in Cluster Default",
    ]);

    expectStatus(
      await http.delete(bricks, namedBricks("s1.example.com:/bricks/data")),
      400,
      /does not match.*s2.example.com:\/bricks\/data/,
    );
    expect(expectStatus(await http.delete(bricks, leaving), 200).doc.job).toBeUndefined();
    expect((await step(job)).description).toContain("COMMITTED");
    expectStatus(await http.get(`${done.href}/statistics`), 404);
    expect([c.simulation.countFiles("data"), codes().slice(-2)]).toEqual([20, [4088, 4084]]);
  });

  test("after a migration that ran out of room shows the failures in the statistics", async () => {
    const { c, http, bricks, step } = await filled();
    c.simulation.setCapacity(
      "s1.example.com:/bricks/data",
      1024 * c.simulation.filesOn("s1.example.com:/bricks/data").length,
    );
    const done = await step((await http.act(`${bricks}/migrate`, migrate)).job);
    const failed = (await http.list(`${done.href}/statistics`)).find(({ name }) => name === "files.failed");
    expect([done.status.state, Number(failed.values.value.datum)]).toEqual([
      "FINISHED",
      c.simulation.filesOn("s2.example.com:/bricks/data").length,
    ]);
    await http.act(`${bricks}/activate`, migrate);
    expect(await http.names(bricks)).toHaveLength(2);
    expectStatus(await http.post(`${bricks}/stopmigrate`, migrate), 409, "not started");
  });

  test("in a cluster below 3.4 never sees the step finish", async () => {
    const { http, bricks, step } = await filled({ defaultVersion: "3.3" });
    expect((await step((await http.act(`${bricks}/migrate`, migrate)).job)).status.state).toBe("STARTED");
  });

  test("checks the bricks and counts that it is given", async () => {
    const { c, http, addVolume } = await pool({ profile }, 3);
    const bricks = `${await addVolume("data", { type: "replicate", extra: replica(3) })}/bricks`;
    const [{ id }] = await http.list(bricks);
    const lower = (count: number) => http.delete(bricks, `<bricks>${replica(count)}<brick id="${id}"/></bricks>`);
    expectStatus(
      await http.post(`${bricks}/migrate`, `<action><bricks><brick id="${id}"/></bricks></action>`),
      400,
      "name",
    );
    expectStatus(
      await http.post(`${bricks}/migrate`, `<action>${namedBricks("no-colon")}</action>`),
      400,
      "Bricks are required",
    );
    expectStatus(await http.delete(bricks, namedBricks("s9:/x")), 400, "Invalid gluster brick");
    expectStatus(await http.delete(bricks, namedBricks(...(await http.names(bricks)))), 409, "all the bricks");
    expectStatus(await http.post(`${bricks}/${id}/replace`), 503, "not supported");
    expectStatus(await lower(1), 409, "more than one");
    expectStatus(await lower(4), 409, "cannot be increased");
    expectStatus(await lower(2), 200);
    expect(c.state.volumes()[0]).toMatchObject({ replicaCount: 2, type: "replicate" });
  });
});

describe("volumes", () => {
  test("get the type that their bricks make, or are refused", async () => {
    const { http, cluster, addHost, hosts } = await pool({ profile });
    const four = [...hosts, await addHost("s3"), await addHost("s4")];
    const stripe = "<stripe_count>4</stripe_count>";
    const cases: [string, string, number, number, string][] = [
      ["distribute", "", 1, 201, ">distribute<"],
      ["replicate", replica(2), 2, 201, ">replicate<"],
      ["distributed_replicate", replica(2), 2, 201, ">replicate<"],
      ["distributed_replicate", replica(2), 4, 201, ">distributed_replicate<"],
      ["stripe", stripe, 4, 201, ">stripe<"],
      ["distributed_stripe", stripe, 8, 201, ">distributed_stripe<"],
      ["striped_replicate", replica(2) + stripe, 8, 201, ">striped_replicate<"],
      ["striped_replicate", replica(2) + stripe, 16, 201, ">distributed_striped_replicate<"],
      ["replicate", "", 2, 400, "Replica Count is required"],
      ["replicate", replica(1), 1, 409, "Replica count must be"],
      ["replicate", replica(2), 4, 400, "Number of bricks"],
      ["stripe", "<stripe_count>2</stripe_count>", 2, 400, "Stripe count must be"],
      ["distributed_stripe", stripe, 4, 400, "Number of bricks"],
      ["distribute", "", 0, 400, "Bricks are required"],
      ["disperse", "", 3, 400, "not supported"],
      ["mirror", "", 2, 400, "is not a member of"],
    ];
    for (const [n, [type, counts, length, status, words]] of cases.entries()) {
      const bricks = Array.from({ length }, (_, index): [string, string] => [
        four[index % 4]!,
        `/bricks/v${n}-${index}`,
      ]);
      expectStatus(
        await http.post(`${cluster}/glustervolumes`, volumeXml(`v${n}`, type, bricks, counts)),
        status,
        words,
      );
    }
  });

  test("refuse in the server's words, and a refused precondition writes no event", async () => {
    const { c, http, cluster, hosts, addVolume, codes } = await pool({ profile });
    const volume = await addVolume("data");
    const create = (name: string, ...bricks: [string, string][]) =>
      http.post(`${cluster}/glustervolumes`, volumeXml(name, "distribute", bricks));
    const before = codes();
    expectStatus(await create("data", [hosts[0], "/x"]), 409, "already exists");
    expectStatus(await create("v", [hosts[0], "/x"], [hosts[0], "/x/"]), 409, "Duplicate entries");
    expectStatus(await create("v", [hosts[0], "/bricks/data"]), 409, "already used by the volume data");
    expectStatus(await create("v", ["00000000-0000-4000-8000-000000000000", "/x"]), 400, "Invalid server id");
    expect(expectStatus(await http.post(`${volume}/start`), 409, "already started").doc.status.state).toBe("failed");
    expectStatus(await http.post(`${volume}/stoprebalance`), 409, "not running");
    expectStatus(await http.post(`${volume}/setOption`), 404);
    expectStatus(await http.delete(volume), 409, "is up");
    expectStatus(
      await http.delete(`${cluster}/glustervolumes/00000000-0000-4000-8000-000000000000`),
      400,
      "Volume is not valid",
    );
    expect(codes()).toEqual(before);

    for (const id of hosts) await http.act(`hosts/${id}/deactivate`);
    await c.sync();
    expectStatus(await http.post(`${volume}/stop`), 409, "No up server");
    expectStatus(await http.post(`${volume}/bricks`, bricksXml([[hosts[0], "/y"]])), 409, "No up server");
  });

  test("exist although a bad option failed their creation, and list a change of case late", async () => {
    const { c, http, cluster, hosts, codes } = await pool({ profile });
    const options = '<options><option name="user.note" value="abc"/><option name="no.such" value="1"/></options>';
    expectStatus(
      await http.post(`${cluster}/glustervolumes`, volumeXml("data", "distribute", [[hosts[0], "/bricks/a"]], options)),
      400,
      "no.such",
    );
    expect(codes().slice(-3)).toEqual([4000, 4002, 4003]);
    await c.sync();
    await http.act(
      `${cluster}/glustervolumes/${c.state.volumes()[0]!.id}/setoption`,
      '<action><option name="user.note" value="ABC"/></action>',
    );
    await c.sync();
    expect([c.state.volumes()[0]!.options["user.note"], codes().slice(-2)]).toEqual(["ABC", [4052, 4041]]);
  });

  test("are listed under clusters that they are not in", async () => {
    const { http, addHost } = await pool({ profile }, 0);
    const made: Record<string, string> = {};
    for (const name of ["prod", "prod2", "test"]) {
      const { id, href } = await http.create("clusters", clusterXml(name));
      await http.create(
        `${href}/glustervolumes`,
        volumeXml(`of-${name}`, "distribute", [[await addHost(name, id), "/bricks/a"]]),
      );
      made[name] = href;
    }
    const listed = await http.list(`${made.prod}/glustervolumes`);
    expect(listed.map(({ name, cluster }) => [name, cluster.href])).toEqual([
      ["of-prod", made.prod],
      ["of-prod2", made.prod],
    ]);
    expect(await http.names(`${made.prod}/glustervolumes`, "name=of-test")).toEqual(["of-test"]);
    expect(await http.names(`${made.prod}/glustervolumes`, "cluster.name=prod")).toEqual(["of-prod"]);
  });
});
