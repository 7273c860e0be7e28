import { copyFile, mkdir, readdir, readFile, rename, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { beforeAll, expect, test } from "vitest";
import { repoRoot } from "../../tools/workshop";
import { eventually, testPool } from "../support/pool";
import { type Result, scratchFolder, start, type TestStack, testStack } from "../support/pulumi";
import { blocks, manual } from "./manual";
import { addWatcher, cli, drift, saved } from "./support";

const PROGRAM = `
  const pulumi = require("@pulumi/pulumi");
  const gluster = require("pulumi-gluster");
  const cluster = new gluster.Cluster("main");
  const host = new gluster.Host("s1", { clusterId: cluster.id, address: "s1.example.com", rootPassword: "root-pw" });
  const key = new pulumi.Config().getSecret("key");
  new gluster.Volume("data", {
    clusterId: cluster.id,
    bricks: [{ hostId: host.id, path: "/bricks/data" }],
    options: { "performance.cache-size": "256MB", "user.key": key ?? null },
  });`;
const NO_KEY = { PULUMI_CONFIG_PASSPHRASE: undefined };

let pool: Awaited<ReturnType<typeof testPool>>;
let stack: TestStack;
let watcher;
beforeAll(async () => {
  pool = await testPool();
  watcher = await addWatcher(pool);
  const { url, username, password, caFile } = pool.server;
  const config = { "gluster:url": url, "gluster:username": username, "gluster:caFile": caFile };
  stack = await testStack({ program: PROGRAM, config: { ...config, "gluster:password": { secret: password } } });
  expect(await stack.up()).toMatchObject({ code: 0 });
});

const stateFolder = (name) => join(fileURLToPath(stack.env.PULUMI_BACKEND_URL!), ".pulumi", name);

test("a watcher checks a locked stack without its passphrase, and leaves the state as it was", async () => {
  const locks = stateFolder("locks/organization/storage/test");
  await mkdir(locks, { recursive: true });
  await writeFile(
    join(locks, "held.json"),
    JSON.stringify({ pid: 1, username: "u", hostname: "h", timestamp: new Date() }),
  );
  expect((await stack.refresh()).output).toContain("locked");
  const before = await stack.state();

  const result = await stack.cli(["drift", "--stack", "test"], { ...watcher, ...NO_KEY });
  expect(result).toMatchObject({ code: 0, output: "No drift: 3 resources checked.\n" });
  expect(await stack.state()).toEqual(before);
  expect(await readdir(locks)).toEqual(["held.json"]);
  expect(await stack.run(["cancel", "--yes"])).toMatchObject({ code: 0 });
});

test("drift loads neither Pulumi nor the console's server", async () => {
  const script = `process.on("exit", () => console.log(Object.keys(require.cache).join("\\n")))`;
  const preload = join(stack.dir, "list-modules.cjs");
  await writeFile(preload, script);
  const { code, output } = await stack.cli(["drift"], { NODE_OPTIONS: `--require ${preload}` });
  expect(code).toBe(0);
  expect(output).toContain("provider/registry.js");
  expect(output).not.toMatch(/@pulumi|fastify|libsql|ssh2/);
});

test("status takes its console from the stack, and drift its state from a pipe", async () => {
  expect((await stack.cli(["status", "--cluster", "main"])).output).toMatch(/cluster main\n.*s1.*data {2}up/s);
  const pipe = `pulumi stack export | "${process.execPath}" "${join(repoRoot, "dist/cli/main.js")}" drift --state -`;
  expect(await start("sh", ["-c", pipe], stack.dir, stack.env).done).toMatchObject({ code: 0 });
  expect((await stack.cli(["drift", "--stack", "nope"])).output).toMatch(
    /^error: Cannot run pulumi stack export: .*nope/,
  );
});

test("drift outside a project says where to run it", async () => {
  const command = [join(repoRoot, "dist/cli/main.js"), "drift"];
  const { code, output } = await start(process.execPath, command, await scratchFolder(), stack.env).done;
  expect(code).toBe(1);
  expect(output).toMatch(/Run this in the project's folder\.\n$/);
  expect(output).not.toContain("pulumi new");
});

test("the manual's commands print what it shows, and it has every option and field", async () => {
  const { server, simulation } = pool;
  const [{ clusterId, id }] = server.state.volumes();
  await pool.api.cluster(clusterId).volume(id).setOptions({ "performance.cache-size": "1GB" });
  await simulation.createVolume({ name: "scratch", bricks: ["s1.example.com:/bricks/scratch"] });
  await server.sync();
  const results: Result[] = [];
  for (const [command, ...args] of blocks("sh")
    .join("")
    .trim()
    .split("\n")
    .map((line) => line.split(" "))) {
    results.push(await (command === "pulumi" ? stack.run(args) : stack.cli(args, watcher)));
  }
  expect(results.map(({ code }) => code)).toEqual([2, 0, 2, 0, 0]);
  const timeless = (text) => text.replace(/ at .* UTC \(event \d+\)/, "");
  expect(timeless(results[0].output)).toBe(timeless(blocks("text")[0]));
  for (const [, field] of results[2].stdout.matchAll(/"(\w+)":/g)) expect(manual).toContain(`\`${field}\``);
  for (const command of ["drift", "discover", "status"]) {
    for (const [flag] of (await cli([command, "--help"])).out.matchAll(/--(?!help)\w+/g))
      expect(manual).toContain(`| \`${flag}`);
  }
  await simulation.deleteVolume("scratch");
  await server.sync();
});

test("drift and refresh agree, a secret stays masked, and up --refresh ends the drift", async () => {
  await stack.setConfig({ "storage:key": { secret: "old-key" } });
  expect(await stack.up()).toMatchObject({ code: 0 });
  const [volume] = pool.server.state.volumes();
  await pool.api
    .cluster(volume.clusterId)
    .volume(volume.id)
    .setOptions({ "performance.cache-size": "1GB", "user.key": "new-key" });

  const found = await stack.cli(["drift"]);
  expect(found.code).toBe(2);
  expect(found.output).toMatch(/declared "256MB", live "1GB"\n +changed by admin@internal/);
  expect(found.output).toContain("options.user.key: declared [secret], live [secret]");
  for (const text of ["old-key", "new-key", "root-pw", pool.server.password, "\x1b"])
    expect(found.output).not.toContain(text);
  expect((await stack.run(["refresh", "--preview-only"])).changes).toEqual({ update: 1 });

  const checkpoint = stateFolder("stacks/storage/test.json");
  expect(await stack.cli(["drift", "--state", checkpoint])).toMatchObject({ code: 2, output: found.output });
  const open = (await stack.run(["stack", "export", "--show-secrets"])).stdout;
  expect(await drift(open, {})).toMatchObject({ code: 2, out: found.output });
  const closed = await stack.state();
  expect((await drift(closed, watcher)).err).toMatch(/options.user.key is encrypted. Set PULUMI_CONFIG_PASSPHRASE/);
  expect((await drift(closed, { PULUMI_CONFIG_PASSPHRASE: "wrong" })).err).toContain("does not open");
  const PULUMI_CONFIG_PASSPHRASE_FILE = await saved(`${stack.env.PULUMI_CONFIG_PASSPHRASE}\n`);
  expect(await drift(closed, { PULUMI_CONFIG_PASSPHRASE_FILE })).toMatchObject({ code: 2 });

  expect(await stack.up(["--refresh"])).toMatchObject({ code: 0 });
  expect(await stack.cli(["drift", "--strict"])).toMatchObject({ code: 0 });
});

test("a plain refresh hides neither a change nor a deletion, and puts no secret in the state", async () => {
  const [{ clusterId, id }] = pool.server.state.volumes();
  const volume = pool.api.cluster(clusterId).volume(id);
  await volume.setOptions({ "performance.cache-size": "1GB", "user.key": "new-key" });
  expect(await stack.refresh()).toMatchObject({ code: 0 });
  expect(JSON.stringify(await stack.state())).not.toMatch(/old-key|new-key/);
  expect(await stack.cli(["drift"])).toMatchObject({
    code: 2,
    output: expect.stringContaining("Volume data: pulumi refresh copied an outside change of options"),
  });

  // The program is edited to keep the change, so that the update has nothing to do.
  await stack.write(PROGRAM.replace("256MB", "1GB").replace("key ?? null", 'pulumi.secret("new-key")'));
  const kept = await stack.up(["--diff"]);
  expect([kept.code, kept.changes]).toEqual([0, {}]);
  expect(kept.output).not.toContain("__refreshed");
  expect(await stack.cli(["drift"])).toMatchObject({ code: 0, output: "No drift: 3 resources checked.\n" });

  await volume.stop();
  await pool.api.cluster(clusterId).volumes.remove(id);
  expect(await stack.refresh()).toMatchObject({ code: 0 });
  expect(await stack.cli(["drift"], { ...watcher, ...NO_KEY })).toMatchObject({
    code: 1,
    output: expect.stringContaining("a refresh has dropped 1 deleted resource"),
  });
});

test("a shrink that was killed is found, with a caFile in the root of a project whose main is a subfolder", async () => {
  const { server, simulation, cluster, declare } = pool;
  const volume = declare({}, "wide");
  const program = (bricks) => `new (require("pulumi-gluster").Volume)("wide", ${JSON.stringify(volume.args(bricks))});`;
  const { url, username, password, caFile } = server;
  const config = { url, username, password, caFile: "./ca.crt" };
  const own = await testStack({
    config: Object.fromEntries(Object.entries(config).map(([key, value]) => [`gluster:${key}`, value])),
  });
  const [project, main] = [join(own.dir, "Pulumi.yaml"), join(own.dir, "infra")];
  await writeFile(project, JSON.stringify({ ...JSON.parse(await readFile(project, "utf8")), main: "infra/" }));
  await mkdir(main);
  await writeFile(join(main, "index.js"), program("a1 b1"));
  await copyFile(caFile, join(own.dir, "ca.crt"));
  expect(await own.up()).toMatchObject({ code: 0 });
  const inMain = (...args) =>
    start(process.execPath, [join(repoRoot, "dist/cli/main.js"), ...args], main, own.env).done;
  expect(await inMain("drift")).toMatchObject({ code: 0 });
  expect((await inMain("status", "--cluster", cluster.name)).output).toContain("wide");

  // A file beside the program is still found.
  await rename(join(own.dir, "ca.crt"), join(main, "ca.crt"));
  simulation.putFiles("wide", { count: 8 });
  simulation.holdTasks();
  await writeFile(join(main, "index.js"), program("a1"));
  const shrink = own.spawn(["up", "--yes", "--skip-preview"]);
  await eventually(() => server.state.events().some(({ code }) => code === 4080)).toBe(true);
  shrink.child.kill("SIGKILL");
  await shrink.done;
  simulation.releaseTasks();
  expect(await own.run(["cancel", "--yes"])).toMatchObject({ code: 0 });
  const { code, stdout } = await inMain("drift", "--format", "json");
  expect([
    code,
    JSON.parse(stdout)
      .attention.map(({ kind }) => kind)
      .sort(),
  ]).toEqual([2, ["interrupted", "migration"]]);
});

test("status says that a connection is encrypted, and not that it is missing", async () => {
  const set = ["config", "set-all", "--path", "--plaintext", `gluster:connections.dr.url=${pool.server.url}`];
  expect(await stack.run([...set, "--secret", "gluster:connections.dr.password=x"])).toMatchObject({ code: 0 });
  const { code, output } = await stack.cli(["status", "--connection", "dr"], NO_KEY);
  expect([code, output]).toEqual([1, expect.stringMatching(/gluster:connections is encrypted.*GLUSTER_DR_URL/)]);
});
