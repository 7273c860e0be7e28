import { parseArgs } from "node:util";
import { startConsole } from "../console";
import { connect } from "../sdk";
import { heading, withDemoStack } from "./demo-stack";
import type { ConsoleAccess } from "./local-pulumi";
import { providePulumi } from "./pulumi-cli";
import { repoRoot, runScript } from "./workshop";

const DRIFT_FOUND = 2;

async function changeOptionByHand({ url, username, password, caFile }: ConsoleAccess): Promise<void> {
  const api = await connect({ url, username, password, caFile });
  try {
    const cluster = await api.clusters.findByName("prod");
    const volume = cluster && (await api.cluster(cluster.id).volumes.findByName("data"));
    if (!volume) throw new Error('The demo expects examples/quickstart to declare volume "data" in cluster "prod".');
    await api.cluster(volume.clusterId).volume(volume.id).setOptions({ "performance.cache-size": "32MB" });
    console.log('performance.cache-size of volume "data" is now 32MB.');
  } finally {
    await api.close();
  }
}

runScript(async () => {
  const { keep } = parseArgs({ options: { keep: { type: "boolean" } } }).values;
  await providePulumi();
  const server = await startConsole();
  try {
    heading(`A console with simulated hosts is up at ${server.url}`);
    await withDemoStack(repoRoot, server, async (stack) => {
      await stack.pulumi("config", "set", "--secret", "rootPassword", "any-will-do");

      heading("Deploy examples/quickstart");
      await stack.pulumi("up", "--yes", "--skip-preview");
      await stack.gluster(["status"]);

      heading("Somebody changes an option behind Pulumi's back");
      await changeOptionByHand(server);
      await stack.gluster(["drift"], DRIFT_FOUND);

      heading("Repair it");
      await stack.pulumi("up", "--refresh", "--yes", "--skip-preview");
      await stack.gluster(["drift"]);

      if (keep) return stack.handOver();
      heading("Clear it all away");
      await stack.pulumi("destroy", "--yes", "--skip-preview");
      heading("Done. `npm run demo -- --keep` leaves the pool up for you to try");
    });
  } finally {
    await server.close();
  }
});
