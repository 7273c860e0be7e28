import { join } from "node:path";
import { parseArgs } from "node:util";
import { startConsole } from "../console";
import { type DemoStack, heading, withDemoStack } from "./demo-stack";
import { type GlusterNode, type GlusterPool, startGlusterPool } from "./gluster-pool";
import { intactFiles, writeFiles } from "./gluster-pool-files";
import { providePulumi } from "./pulumi-cli";
import { repoRoot, runScript, withProgress } from "./workshop";

const FILES = 50;
const DRIFT_FOUND = 2;

async function showCommand(node: GlusterNode, ...args: string[]): Promise<void> {
  console.log(`${node.address}# gluster ${args.join(" ")}`);
  console.log(await node.gluster(...args));
}

async function tour(stack: DemoStack, { nodes, rootPassword }: GlusterPool, sync: () => Promise<void>): Promise<void> {
  const [node] = nodes as [GlusterNode];
  await stack.pulumi("config", "set", "addresses", JSON.stringify(nodes.map(({ address }) => address)));
  await stack.pulumi("config", "set", "--secret", "rootPassword", rootPassword);

  heading("Deploy examples/real-gluster");
  await stack.pulumi("up", "--yes", "--skip-preview");
  await showCommand(node, "volume", "info", "data");

  heading(`Write ${FILES} files through a FUSE mount, and change an option with Gluster's command line`);
  await writeFiles(node, "data", FILES);
  await showCommand(node, "volume", "set", "data", "performance.cache-size", "32MB");
  await sync();
  await stack.gluster(["drift"], DRIFT_FOUND);

  heading("Repair the option, and move the volume to new bricks");
  await stack.pulumi("config", "set", "folders", '["/bricks/data2"]');
  await stack.pulumi("up", "--refresh", "--yes", "--skip-preview");
  await showCommand(node, "volume", "info", "data");
  const intact = await intactFiles(node, "data");
  if (intact !== FILES) throw new Error(`Only ${intact} of ${FILES} files have their checksums.`);
  console.log(`All ${intact} files have their checksums.`);
}

runScript(async () => {
  const { keep } = parseArgs({ options: { keep: { type: "boolean" } } }).values;
  await providePulumi();
  // Ctrl-C must not end the process while it owns containers. The stack's next command ends the tour instead.
  let interrupted = false;
  process.on("SIGINT", () => {
    interrupted = true;
  });
  const pool = await withProgress("Starting three GlusterFS servers in containers", () => startGlusterPool());
  try {
    if (interrupted) throw new Error("The demo was interrupted.");
    const server = await startConsole({ backend: "gluster" });
    try {
      heading(
        `The console is up at ${server.url}, and the servers are ${pool.nodes.map(({ name }) => name).join(", ")}`,
      );
      await withDemoStack(join(repoRoot, "examples/real-gluster"), server, async (stack) => {
        await tour(stack, pool, () => server.sync());
        if (keep) return stack.handOver();
        heading("Clear it all away");
        await stack.pulumi("destroy", "--yes", "--skip-preview");
        heading("Done. `npm run demo:gluster -- --keep` leaves the pool up for you to try");
      });
    } finally {
      await server.close();
    }
  } finally {
    await pool.close();
  }
});
