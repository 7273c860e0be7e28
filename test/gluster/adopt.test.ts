import { readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { expect, onTestFinished } from "vitest";
import { startConsole } from "../../console";
import { connect } from "../../sdk";
import { type GlusterNode, startGlusterPool } from "../../tools/gluster-pool";
import { intactFiles, writeFiles } from "../../tools/gluster-pool-files";
import { isolatedEnv, localPulumiSettings } from "../../tools/local-pulumi";
import { repoRoot } from "../../tools/workshop";
import { PATIENTLY } from "../backend/support";
import { needs } from "../support/needs";
import { scratchFolder, start, testStack } from "../support/pulumi";
import { glusterInfo, SLOW, succeeds, upPatiently } from "./support";

/** A pool as an operator makes one. Its peers know each other by names that the console has never heard of. */
async function poolMadeByHand(nodes: GlusterNode[]) {
  const [s1, s2] = nodes as [GlusterNode, GlusterNode];
  const names = nodes.map(({ address }, n) => `${address} store${n + 1}`).join("\n");
  await Promise.all(nodes.map(({ run }) => run('echo "$1" >> /etc/hosts', names)));
  const joined = async (node: GlusterNode) =>
    (await node.gluster("peer", "status")).split("in Cluster (Conn").length - 1;
  await s1.gluster("peer", "probe", "store2");
  await s1.gluster("peer", "probe", "store3");
  await expect.poll(() => Promise.all(nodes.map(joined)), PATIENTLY).toEqual([2, 2, 2]);
  await s2.gluster("peer", "probe", "store1");

  const bricks = (folder: string) => [1, 2, 3].map((n) => `store${n}:/bricks/${folder}`);
  for (const command of [
    ["create", "home", "replica", "3", "arbiter", "1", ...bricks("home")],
    ["create", "archive", "disperse", "3", "redundancy", "1", ...bricks("archive")],
    ["create", "scratch", "store1:/bricks/scratch", "store2:/bricks/scratch"],
    ["set", "home", "group", "metadata-cache"],
    ["set", "scratch", "user.owner", 'R&D "lab"', "readdir-ahead", "disable"],
    ["start", "home"],
    ["start", "scratch"],
  ]) {
    await s1.gluster("volume", ...command);
  }
}

needs("containers", "fuse").test(
  "a pool made with Gluster's command line is discovered, adopted with no write, and reshaped through API version 4",
  SLOW,
  async () => {
    const { nodes, rootPassword, close } = await startGlusterPool();
    onTestFinished(close);
    await poolMadeByHand(nodes);
    await writeFiles(nodes[0]!, "scratch", 30);
    const asGlusterHasIt = () => Promise.all([nodes[0]!.gluster("volume", "info"), nodes[0]!.gluster("pool", "list")]);
    const before = await asGlusterHasIt();

    const server = await startConsole({ backend: "gluster", profile: "engine-4.5" });
    onTestFinished(() => server.close());
    const { url, username, password, caFile } = server;
    const api = await connect({ url, username, password, caFile });
    const cluster = await api.clusters.create({ name: "prod" });
    for (const [n, { address }] of nodes.entries()) {
      await api.hosts.create({ name: `s${n + 1}`, address, clusterId: cluster.id, rootPassword });
      await expect.poll(() => server.state.hosts().every(({ status }) => status === "up"), PATIENTLY).toBe(true);
    }
    await api.close();
    await server.sync();
    server.requests.clear();

    const folder = await scratchFolder();
    const project = join(folder, "project");
    const env = isolatedEnv(await localPulumiSettings(folder, server));
    await succeeds(
      start(process.execPath, [join(repoRoot, "dist/cli/main.js"), "discover", project], folder, env).done,
    );
    const stack = await testStack({ console: server, dir: project });
    await succeeds(stack.up());
    const { resources } = (await stack.state()).deployment as { resources: { type: string }[] };
    expect(resources.filter(({ type }) => type.endsWith(":Volume"))).toHaveLength(3);
    await succeeds(stack.cli(["drift", "--stack", stack.name, "--strict"]));
    expect(server.requests.writes()).toEqual([]);
    expect(await asGlusterHasIt()).toEqual(before);

    const program = join(stack.dir, "index.ts");
    await writeFile(program, (await readFile(program, "utf8")).replace('"/bricks/scratch"', '"/bricks/scratch2"'));
    await succeeds(upPatiently(stack));
    const { fields } = await glusterInfo(nodes, "scratch");
    expect([fields.Brick1, fields.Brick2, fields.Brick3]).toEqual([
      "store2:/bricks/scratch",
      expect.stringMatching(/:\/bricks\/scratch2$/),
      undefined,
    ]);
    expect(await intactFiles(nodes[0]!, "scratch")).toBe(30);
  },
);
