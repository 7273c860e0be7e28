import { afterAll, beforeAll, describe, test } from "vitest";
import { startConsole } from "../../console";
import { type GlusterPool, startGlusterPool } from "../../tools/gluster-pool";
import { intactFiles, writeFiles } from "../../tools/gluster-pool-files";
import { filesOn, holdMigrations, PATIENTLY, smallDisk, stallBrick } from "../backend/support";
import { Client } from "../console/client";
import { needs } from "../support/needs";
import { type TestStack, testStack } from "../support/pulumi";
import { glusterInfo, SLOW, succeeds, upPatiently } from "./support";

const FILES = 40;
const MIB = 2 ** 20;

/** Bricks are written as `s1:/path`. */
type Declaration = { bricks: string[]; [argument: string]: unknown };

needs("containers", "fuse").describe("Pulumi on real GlusterFS", SLOW, () => {
  let pool: GlusterPool;
  let server: Awaited<ReturnType<typeof startConsole>>;
  let hosts: TestStack;
  let ids: { clusterId: string; hostIds: Record<string, string> };

  const node = (number: number) => pool.nodes[number - 1]!;
  const set = (folder: string, ...numbers: number[]) => numbers.map((number) => `s${number}:/bricks/${folder}`);

  /** A stack of its own for one volume on the shared hosts, deployed and filled with files. */
  async function deployed(name: string, first: Declaration, bytes?: number) {
    const stack = await testStack({ console: server });
    const declare = ({ bricks, ...args }: Declaration) => {
      const placed = bricks.map((brick) => ({ hostId: ids.hostIds[brick.slice(0, 2)], path: brick.slice(3) }));
      const all = JSON.stringify({ clusterId: ids.clusterId, bricks: placed, ...args });
      return stack.write(`new (require("pulumi-gluster").Volume)("${name}", ${all});`);
    };
    const change = (declaration: Declaration) => declare(declaration).then(() => succeeds(upPatiently(stack)));
    await change(first);
    await writeFiles(node(1), name, FILES, bytes);
    const info = () => glusterInfo(pool.nodes, name);
    return {
      ...{ stack, declare, change, info },
      state: async () => ({ bricks: (await info()).bricks, files: await intactFiles(node(1), name) }),
      tasks: () => node(1).gluster("volume", "status", name, "tasks"),
    };
  }

  const filesIn = (number: number, folder: string) => filesOn(node(number), `/bricks/${folder}`);

  const failedTasks = (volume: string) =>
    server.state.events().filter(({ description }) => description.includes(`${volume} brick migration has failed`))
      .length;

  /** How often each command that names the volume was given on any node, by Gluster's own log. */
  async function commandsOn(volume: string, command: RegExp) {
    const logs = await Promise.all(pool.nodes.map(({ run }) => run("cat /var/log/glusterfs/cmd_history.log")));
    const lines = logs.join("").split("\n");
    return lines.filter((line) => line.includes(` ${volume} `) && command.test(line) && /SUCCESS/.test(line)).length;
  }

  beforeAll(async () => {
    pool = await startGlusterPool();
    server = await startConsole({ backend: "gluster", profile: "engine-3.4" });
    hosts = await testStack({
      console: server,
      env: { ROOT_PASSWORD: pool.rootPassword },
      program: `
        const gluster = require("pulumi-gluster");
        const clusterId = new gluster.Cluster("prod").id;
        const hostIds = ${JSON.stringify(pool.nodes.map(({ address }) => address))}.map((address, n) =>
          ["s" + (n + 1), new gluster.Host("s" + (n + 1), { clusterId, address, rootPassword: process.env.ROOT_PASSWORD }).id]);
        module.exports = { clusterId, hostIds: Object.fromEntries(hostIds) };`,
    });
    await succeeds(hosts.up());
    ids = await hosts.outputs();
  }, SLOW.timeout);

  afterAll(async () => {
    await server?.close();
    await pool?.close();
  });

  describe.concurrent("every file is intact after", () => {
    test("growing with a rebalance, and shrinking", async ({ expect }) => {
      const [old, added] = [set("grow1", 1, 2), set("grow2", 2, 3)];
      const volume = await deployed("grow", { replicaCount: 2, bricks: old });
      await volume.change({ replicaCount: 2, bricks: [...old, ...added] });
      expect(await volume.state()).toEqual({ bricks: [...old, ...added], files: FILES });
      expect(await filesIn(3, "grow2")).toBeGreaterThan(0);

      await volume.change({ replicaCount: 2, bricks: added });
      expect(await volume.state()).toEqual({ bricks: added, files: FILES });
      expect(await commandsOn("grow", /remove-brick.* force/)).toBe(0);
    });

    test("a swap whose migration reaches the new brick before the old one", async ({ expect }) => {
      const volume = await deployed("late", { bricks: set("late", 1) });
      const { id } = server.state.volumes().find(({ name }) => name === "late")!;
      server.faults.intercept(async ({ path }, phase) => {
        if (phase === "before" && path.includes(`${id}/bricks/migrate`)) await stallBrick(node(1), "/bricks/late", 20);
      });
      await volume.change({ bricks: set("late", 2) });
      expect(await volume.state()).toEqual({ bricks: set("late", 2), files: FILES });
    });

    test("a shrink that is killed midway and resumed", async ({ expect }) => {
      const volume = await deployed("killed", { bricks: set("killed", 1, 2) });
      const release = await holdMigrations(node(1), "killed");
      await volume.declare({ bricks: set("killed", 1) });
      const run = volume.stack.spawn(["up", "--yes", "--skip-preview"]);
      await expect.poll(volume.tasks, { ...PATIENTLY, interval: 2000 }).toMatch(/Remove brick.*in progress/s);
      run.child.kill("SIGKILL");
      await run.done;
      expect(await filesIn(2, "killed")).toBeGreaterThan(0);

      await release();
      await succeeds(volume.stack.run(["cancel", "--yes"]));
      await succeeds(upPatiently(volume.stack));
      expect(await volume.state()).toEqual({ bricks: set("killed", 1), files: FILES });
      expect(await commandsOn("killed", /remove-brick.* start/)).toBe(1 + failedTasks("killed"));
    });

    test("a shrink without room, which is refused before the migration and after it", async ({ expect }) => {
      await smallDisk(node(3), "/bricks/small", 8 * MIB);
      await smallDisk(node(2), "/bricks/large", 64 * MIB);
      const [roomy, small] = ["s2:/bricks/large/full", "s3:/bricks/small/full"];
      const volume = await deployed("full", { bricks: [roomy] }, MIB / 2);
      await volume.change({ bricks: [roomy, small], rebalance: "none" });

      await volume.declare({ bricks: [small], rebalance: "none" });
      expect((await volume.stack.up()).output).toMatch(/MiB free, so no brick was removed/);
      expect(await commandsOn("full", /remove-brick/)).toBe(0);
      await volume.declare({ bricks: [small], rebalance: "none", checkFreeSpace: false });
      const { code, output } = await upPatiently(volume.stack);
      expect(output).toMatch(/\d+ files did not migrate off \S+:\/bricks\/large\/full.*no brick was removed/);
      expect(code).not.toBe(0);
      expect(await volume.state()).toEqual({ bricks: [roomy, small], files: FILES });
    });

    test("going from replica 2 to 3, and replacing both of the first bricks", async ({ expect }) => {
      const volume = await deployed("copies", { replicaCount: 2, bricks: set("copies", 1, 2) });
      await volume.change({ replicaCount: 3, bricks: set("copies", 1, 2, 3) });
      expect(await volume.state()).toEqual({ bricks: set("copies", 1, 2, 3), files: FILES });
      expect(await filesIn(3, "copies")).toBe(FILES);

      const bricks = [...set("copies-new", 1, 2), ...set("copies", 3)];
      await volume.change({ replicaCount: 3, bricks });
      expect(await volume.state()).toEqual({ bricks, files: FILES });
      expect([await filesIn(1, "copies-new"), await filesIn(2, "copies-new")]).toEqual([FILES, FILES]);
    });

    test("replacing two bricks of a dispersed set that can lose only one", async ({ expect }) => {
      const counts = { disperseCount: 3, redundancyCount: 1 };
      const volume = await deployed("coded", { ...counts, bricks: set("coded", 1, 2, 3) });
      const bricks = [...set("coded", 1), ...set("coded-new", 2, 3)];
      await volume.change({ ...counts, bricks });
      expect((await volume.info()).fields.Type).toBe("Disperse");
      expect(await volume.state()).toEqual({ bricks, files: FILES });
    });

    test("giving each of two replica-2 sets an arbiter", async ({ expect }) => {
      const volume = await deployed("judged", { replicaCount: 2, bricks: [...set("j1", 1, 2), ...set("j2", 2, 3)] });
      const bricks = [...set("j1", 1, 2, 3), ...set("j2", 2, 3, 1)];
      await volume.change({ replicaCount: 3, arbiterCount: 1, bricks });
      const listed = bricks.map((brick, index) => (index % 3 === 2 ? `${brick} (arbiter)` : brick));
      expect(await volume.state()).toEqual({ bricks: listed, files: FILES });
    });

    test("an option set on a node, which refresh finds and up repairs; short names and groups settle", async ({
      expect,
    }) => {
      const options = { group: "nl-cache", "readdir-ahead": false, "performance.cache-size": "256MB" };
      const volume = await deployed("tuned", { bricks: set("tuned", 1), options });
      expect((await succeeds(volume.stack.up(["--refresh"]))).changes).toEqual({});

      await node(3).gluster("volume", "set", "tuned", "performance.cache-size", "32MB");
      await expect
        .poll(() => server.state.events(), PATIENTLY)
        .toContainEqual(expect.objectContaining({ code: 4041, description: expect.stringMatching(/32MB.*tuned/) }));
      expect((await succeeds(volume.stack.refresh())).changes).toEqual({ update: 1 });
      expect((await succeeds(volume.stack.up())).changes).toEqual({ update: 1 });
      expect((await volume.info()).fields).toMatchObject({
        "performance.cache-size": "256MB",
        "performance.nl-cache": "on",
        "performance.readdir-ahead": expect.stringMatching(/^(off|false)$/),
      });
      expect((await volume.state()).files).toBe(FILES);
    });
  });

  test("over plain HTTP, an only copy needs force, hosts' files make hook conflicts, and limits are faults", async ({
    expect,
  }) => {
    const http = new Client(server);
    const cluster = `clusters/${ids.clusterId}`;
    const places = ["s1", "s2", "s3", "s1"].map(
      (host, n) => `<brick><server_id>${ids.hostIds[host]}</server_id><brick_dir>/bricks/raw${n}</brick_dir></brick>`,
    );
    const create = (type: string) => {
      const body = `<gluster_volume><name>raw</name>${type}<bricks>${places.join("")}</bricks></gluster_volume>`;
      return http.send("POST", `${cluster}/glustervolumes`, body);
    };
    expect((await create("<volume_type>stripe</volume_type><stripe_count>4</stripe_count>")).text).toMatch(/fault/);
    expect((await http.send("GET", "capabilities")).text).not.toMatch(/>stripe</);
    const fence = "<action><fence_type>status</fence_type></action>";
    expect((await http.send("POST", `hosts/${ids.hostIds.s1}/fence`, fence)).text).toMatch(/cannot control the power/);

    const { href } = (await create("<volume_type>distribute</volume_type>")).doc;
    await http.send("POST", `${href}/start`, "<action/>");
    await writeFiles(node(1), "raw", FILES);
    const [, , , last] = (await http.send("GET", `${href}/bricks`, undefined, { "all-content": "true" })).items;
    expect(await node(1).run('tr "\\0" " " < "/proc/$1/cmdline"', last.pid)).toContain("/bricks/raw3");
    expect((await http.send("DELETE", last.href)).status).toBe(409);
    expect(await intactFiles(node(1), "raw")).toBe(FILES);
    expect((await http.send("DELETE", `${last.href};force`)).status).toBe(200);
    expect(await intactFiles(node(1), "raw")).toBe(FILES - (await filesIn(1, "raw3")));

    const script = "/var/lib/glusterd/hooks/1/start/post/S30samba-start.sh";
    await node(2).run('echo "# edited" >> "$1"', script);
    await node(3).run('rm "$1"', script);
    await server.sync();
    const hook = () => server.state.hooks().find(({ name }) => name === "start-POST-30samba-start.sh")!;
    expect(hook().conflicts).toEqual(["MISSING_HOOK", "CONTENT_CONFLICT"]);
    for (const how of ["add", "copy"]) {
      const resolve = `<action><resolution_type>${how}</resolution_type></action>`;
      expect((await http.send("POST", `${cluster}/glusterhooks/${hook().id}/resolve`, resolve)).status).toBe(200);
    }
    for (const { run } of pool.nodes) expect(await run('cat "$1"', script)).toBe(hook().content);
  });

  test("every file is intact after the console restarts in a migration, and a node stops in a refresh", async ({
    expect,
  }) => {
    const [kept, leaving] = [set("outage1", 1, 2, 3), set("outage2", 1, 2, 3)];
    const volume = await deployed("outage", { replicaCount: 3, bricks: [...kept, ...leaving] });
    const release = await holdMigrations(node(1), "outage");
    const shrink = volume.change({ replicaCount: 3, bricks: kept });
    shrink.catch(() => {});
    const following = () => server.requests.some(({ path }) => /\/steps\/.*\/statistics/.test(path));
    server.requests.clear();
    await expect.poll(following, PATIENTLY).toBe(true);
    expect(await volume.tasks()).toMatch(/Remove brick.*in progress/s);
    await server.restart();
    await release();
    await shrink;
    expect(await volume.state()).toEqual({ bricks: kept, files: FILES });
    expect(await commandsOn("outage", /remove-brick.* start/)).toBe(1 + failedTasks("outage"));

    const names = () => server.state.volumes().map(({ name }) => name);
    const before = names();
    let stopping: Promise<void> | undefined;
    server.faults.intercept(async ({ path }) => {
      if (!path.includes("glustervolumes")) return;
      stopping ??= node(2).stop();
      await stopping;
    });
    expect((await succeeds(volume.stack.refresh())).changes).not.toHaveProperty("delete");
    const statuses = () => server.state.hosts().map(({ name, status }) => `${name} ${status}`);
    await expect.poll(() => statuses().sort(), PATIENTLY).toEqual(["s1 up", "s2 non_responsive", "s3 up"]);
    await server.sync();
    expect(names()).toEqual(before);
    expect((await succeeds(volume.stack.up(["--refresh"]))).changes).toEqual({});
    expect((await succeeds(hosts.refresh())).changes).not.toHaveProperty("delete");
    expect(await volume.state()).toEqual({ bricks: kept, files: FILES });

    await node(2).start();
    await expect.poll(statuses, PATIENTLY).toContain("s2 up");
  });
});
