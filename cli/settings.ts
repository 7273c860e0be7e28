import { namedConnection, type ReadConfig, variableName } from "../provider/config";
import { normalizeUrl } from "../sdk";

/** Stack config by full key, such as `gluster:url`. */
export type Config = Readonly<Record<string, unknown>>;

type Settings = Record<string, unknown>;

/** The settings that make sense only together, so that the environment gives all of a group or none. */
const ACCOUNT = ["username", "password"];
const TRUST = ["caFile", "caCert"];

/** A copy of what the config holds for one connection. */
function settingsIn(config: Config, connection: string | undefined): Settings {
  if (connection !== undefined) return { ...namedConnection((key) => config[key], connection) };
  return Object.fromEntries(Object.entries(config).map(([key, value]) => [key.replace(/^gluster:/, ""), value]));
}

/** The variables that are set for a connection, unless they name another console than `url`. */
function variablesFor(
  env: NodeJS.ProcessEnv,
  connection: string | undefined,
  url: unknown,
): (field: string) => boolean {
  const named = env[variableName("url", connection)];
  const isElsewhere = named && typeof url === "string" && normalizeUrl(named) !== normalizeUrl(url);
  return (field) => !isElsewhere && Boolean(env[variableName(field, connection)]);
}

/**
 * A stack's config as the commands that only read see it. For the provider, config wins over the environment. Here
 * an account or a CA in the environment wins, so that a watcher never needs, or falls back on, the deployer's.
 * `lastUrl` is the address to use if neither gives one.
 */
export function readerConfig(
  config: Config,
  env: NodeJS.ProcessEnv,
  connection: string | undefined,
  lastUrl?: string,
): ReadConfig {
  const settings = settingsIn(config, connection);
  const isSet = variablesFor(env, connection, settings.url);
  const overridden = [...(ACCOUNT.every(isSet) ? ACCOUNT : []), ...(TRUST.some(isSet) ? TRUST : [])];
  for (const field of overridden) delete settings[field];
  if (!isSet("url")) settings.url ??= lastUrl;
  return (key) => (connection === undefined ? settings[key.replace(/^gluster:/, "")] : { [connection]: settings });
}
