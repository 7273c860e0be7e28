import { mkdir } from "node:fs/promises";
import { delimiter, join } from "node:path";
import { pathToFileURL } from "node:url";
import { providePulumi } from "./pulumi-cli";

/** How to reach a console. What `startConsole` returns is one. */
export interface ConsoleAccess {
  url: string;
  username: string;
  password: string;
  caFile: string;
}

/**
 * The variables that make `pulumi` keep its home and state under `folder` and deploy to `access`: no account, no
 * network, and the user's own login left alone.
 */
export async function localPulumiSettings(folder: string, access?: ConsoleAccess): Promise<Record<string, string>> {
  const state = join(folder, "state");
  await mkdir(state, { recursive: true });
  return {
    PATH: `${await providePulumi()}${delimiter}${process.env.PATH ?? ""}`,
    PULUMI_HOME: join(folder, "home"),
    PULUMI_BACKEND_URL: pathToFileURL(state).href,
    PULUMI_CONFIG_PASSPHRASE: "throwaway",
    PULUMI_SKIP_UPDATE_CHECK: "true",
    PULUMI_DISABLE_AUTOMATIC_PLUGIN_ACQUISITION: "true",
    // `npm run typecheck` checks the examples; doing so again would add seconds to every run.
    PULUMI_NODEJS_TRANSPILE_ONLY: "true",
    ...(access && consoleVariables(access)),
  };
}

export function consoleVariables({ url, username, password, caFile }: ConsoleAccess): Record<string, string> {
  return { GLUSTER_URL: url, GLUSTER_USERNAME: username, GLUSTER_PASSWORD: password, GLUSTER_CA_FILE: caFile };
}

/** This process's environment with `settings` in place of any that point at the user's own stacks or console. */
export function isolatedEnv(settings: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
  const inherited = Object.entries(process.env).filter(([name]) => !/^(PULUMI|GLUSTER)_/.test(name));
  return { ...Object.fromEntries(inherited), ...settings };
}
