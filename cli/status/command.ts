import { type ConsoleOptions, chosenClusters, withConsole } from "../session";
import { type Io, painter } from "../terminal";
import { drawPools } from "./draw";
import { readPools } from "./read";

export async function status(options: ConsoleOptions, io: Io): Promise<void> {
  const lines = await withConsole(options, io.env, async (api) => {
    const pools = await readPools(api, await chosenClusters(api, options.cluster));
    // Every console comes with a cluster, which most never use.
    const inUse = pools.filter(({ hosts }) => hosts.length > 0);
    return drawPools(api.url, inUse.length > 0 ? inUse : pools, painter(io.colour));
  });
  io.out(`${lines.join("\n")}\n`);
}
