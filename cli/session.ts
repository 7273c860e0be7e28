import { existsSync } from "node:fs";
import { type ReadConfig, variableName } from "../provider/config";
import { Connections } from "../provider/connections";
import { Refusal } from "../provider/errors";
import { nearest } from "../provider/suggest";
import { quoted } from "../provider/words";
import type { Api, Cluster } from "../sdk";
import { CONCURRENCY } from "./concurrency";
import { pulumi } from "./pulumi";
import { type Config, readerConfig } from "./settings";

export interface ConsoleOptions {
  cluster?: string;
  stack?: string;
  connection?: string;
}

/** Connections that refuse to write, whatever the account may do. */
export function readOnlyConnections(config: ReadConfig, env: NodeJS.ProcessEnv): Connections {
  return new Connections(config, env, {
    maxInFlight: CONCURRENCY,
    beforeWrite: () => Promise.reject(new Error("This command only reads, yet it was about to write.")),
  });
}

/** Without the key to the stack's secrets, the environment may still give the password. */
async function stackConfig(stack: string | undefined, env: NodeJS.ProcessEnv): Promise<Config> {
  const read = (...flags: string[]): Promise<Buffer> => pulumi(["config", "--json", ...flags], stack, env);
  const entries: Record<string, { value?: string }> = JSON.parse(
    String(await read("--show-secrets").catch(() => read())),
  );
  const ours = Object.entries(entries).filter(([key]) => key.startsWith("gluster:"));
  return Object.fromEntries(ours.map(([key, { value }]) => [key, value]));
}

/** Logs in to the console that the environment names, or else a stack's config, for the length of `work`. */
export async function withConsole<T>(
  { stack, connection }: ConsoleOptions,
  env: NodeJS.ProcessEnv,
  work: (api: Api, connections: Connections) => Promise<T>,
): Promise<T> {
  const usesStack = stack !== undefined || (!env[variableName("url", connection)] && existsSync("Pulumi.yaml"));
  const connections = readOnlyConnections(
    readerConfig(usesStack ? await stackConfig(stack, env) : {}, env, connection),
    env,
  );
  try {
    return await work(await connections.api(connection), connections);
  } finally {
    await connections.close();
  }
}

/** The clusters that run Gluster, or the one that `--cluster` names. */
export async function chosenClusters(api: Api, name: string | undefined): Promise<Cluster[]> {
  const all = (await api.clusters.list()).filter((cluster) => cluster.glusterService);
  const chosen = all.filter((cluster) => name === undefined || cluster.name === name);
  if (name === undefined || chosen.length > 0) return chosen;
  const names = nearest(
    name,
    all.map((cluster) => cluster.name),
  );
  throw new Refusal(
    `Cannot find cluster ${quoted(name)}: the console at ${api.url} has no Gluster cluster of that name. ` +
      (names.length > 0 ? `Did you mean ${names.map(quoted).join(" or ")}?` : "Leave --cluster out."),
  );
}
