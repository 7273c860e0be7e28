import { type ReadConfig, variableName } from "../provider/config";
import { Connections } from "../provider/connections";
import { Refusal } from "../provider/errors";
import { projectRoot } from "../provider/project-file";
import { nearest } from "../provider/suggest";
import { quoted } from "../provider/words";
import { type Api, type Cluster, hasCode } from "../sdk";
import { CONCURRENCY } from "./concurrency";
import { pulumi } from "./pulumi";
import { type Config, readerConfig } from "./settings";
import { lockedSettings } from "./state/stack";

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

/** The encrypted settings that a connection would use, and how to open them. */
export interface Locked {
  keys: string[];
  hint: string;
}

function lockedRefusal({ keys, hint }: Locked, name: string | undefined): Refusal {
  const [url, username, password, ca] = ["url", "username", "password", "caFile"].map((field) =>
    variableName(field, name),
  );
  const isAccount = keys.every((key) => /^gluster:(username|password)$/.test(key));
  const extent = name === undefined ? "" : ", with each connection's URL and CA, because it holds a secret";
  const instead = isAccount
    ? `give an account in ${username} and ${password}`
    : `set ${url}, ${username}, ${password} and ${ca}`;
  return new Refusal(`${keys.join(", ")} is encrypted${extent}. ${hint} Or ${instead}.`);
}

/** Logs in, after `verify` has passed. A setting that is set but encrypted is never reported as missing. */
export async function logIn(
  connections: Connections,
  name: string | undefined,
  locked: Locked,
  verify = (): void => {},
): Promise<Api> {
  try {
    connections.settings(name);
  } catch (error) {
    throw locked.keys.length > 0 ? lockedRefusal(locked, name) : error;
  }
  verify();
  const { caFile, caCert } = connections.settings(name);
  const mayHideCa = !caFile && !caCert && locked.keys.some((key) => /^gluster:(connections|ca|insecure)/.test(key));
  return connections.api(name).catch((error: unknown) => {
    throw mayHideCa && hasCode(error, "untrusted") ? lockedRefusal(locked, name) : error;
  });
}

/** Without the key to the stack's secrets, the environment may still give the password. */
async function stackConfig(
  stack: string | undefined,
  env: NodeJS.ProcessEnv,
): Promise<{ values: Config; locked: string[] }> {
  const read = (...flags: string[]): Promise<Buffer> => pulumi(["config", "--json", ...flags], stack, env);
  const entries: Record<string, { value?: string; secret?: boolean }> = JSON.parse(
    String(await read("--show-secrets").catch(() => read())),
  );
  const ours = Object.entries(entries).filter(([key]) => key.startsWith("gluster:"));
  return {
    values: Object.fromEntries(ours.map(([key, { value }]) => [key, value])),
    locked: ours.filter(([, { secret, value }]) => secret && value === undefined).map(([key]) => key),
  };
}

/** Logs in to the console that the environment names, or else a stack's config, for the length of `work`. */
export async function withConsole<T>(
  { stack, connection }: ConsoleOptions,
  env: NodeJS.ProcessEnv,
  work: (api: Api, connections: Connections) => Promise<T>,
): Promise<T> {
  const usesStack = stack !== undefined || (!env[variableName("url", connection)] && projectRoot() !== undefined);
  const config = usesStack ? await stackConfig(stack, env) : { values: {}, locked: [] };
  const connections = readOnlyConnections(readerConfig(config.values, env, connection), env);
  const hint = "Give Pulumi the stack's key, such as PULUMI_CONFIG_PASSPHRASE.";
  try {
    return await work(
      await logIn(connections, connection, { keys: lockedSettings(config, env, connection), hint }),
      connections,
    );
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
