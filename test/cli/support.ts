import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { run } from "../../cli/program";
import { connect } from "../../sdk";
import { scratchFolder } from "../support/pulumi";

/** Runs `pulumi-gluster` in this process, with no variables but these. */
export async function cli(args: string[], env = {}, { colour = false } = {}) {
  const result = { code: 0, out: "", err: "" };
  result.code = await run(args, {
    env,
    colour,
    out: (text) => (result.out += text),
    err: (text) => (result.err += text),
  });
  return result;
}

export function accountOf(name: string) {
  return { username: `${name}@example.com`, password: `${name}-secret` };
}

export function envOf({ url, caFile, username, password }, prefix = "GLUSTER") {
  const settings = { URL: url, CA_FILE: caFile, USERNAME: username, PASSWORD: password };
  return Object.fromEntries(Object.entries(settings).map(([key, value]) => [`${prefix}_${key}`, value]));
}

async function grant(api, name: string, roleId: string) {
  const user = await api.users.create({ userName: accountOf(name).username });
  await api.permissions.create({ roleId, userId: user.id });
}

/** Gives carol an account that can read and nothing else, and returns the variables that use it. */
export async function addWatcher({ server, api }) {
  await grant(api, "carol", (await api.roles.create({ name: "watcher", administrative: true, permits: ["login"] })).id);
  return envOf({ ...server, ...accountOf("carol") });
}

/** The session of another administrator. */
export async function addOperator({ server, api }, name: string) {
  await grant(api, name, (await api.roles.findByName("SuperUser")).id);
  return connect({ url: server.url, caFile: server.caFile, ...accountOf(name) });
}

/** A secret as `pulumi stack export` has it, with `plaintext` or `ciphertext`. */
export function secret(form: object) {
  return { "4dabf18193072939515e22adb298388d": "1b47061264138c4ac30d75fd1eb44270", ...form };
}

/** What `pulumi stack export` would print of these `Managed` resources. stack.test.ts has the real thing. */
export async function exported(resources, config = {}) {
  // Events are stamped in milliseconds, and those so far must be older than the state.
  for (const start = Date.now(); Date.now() === start; ) await setTimeout(1);
  const entry = (type: string, name: string, rest: object) => ({
    urn: `urn:pulumi:prod::storage::${type}::${name}`,
    type,
    ...rest,
  });
  const provider = entry("pulumi:providers:pulumi-nodejs", "default", { id: "p", inputs: config });
  const common = { provider: `${provider.urn}::p`, modified: new Date().toISOString() };
  const ours = resources.map(({ kind, id, inputs, outputs }, i) =>
    entry(`pulumi-nodejs:dynamic/gluster:${kind}`, `r${i}`, structuredClone({ id, inputs, outputs, ...common })),
  );
  return { version: 3, deployment: { manifest: {}, resources: [provider, ...ours] } } as any;
}

let folder: Promise<string> | undefined;
let files = 0;

/** Saves a state, or any bytes, and returns the file. */
export async function saved(state) {
  folder ??= scratchFolder();
  const file = join(await folder, `state-${++files}.json`);
  await writeFile(file, Buffer.isBuffer(state) || typeof state === "string" ? state : JSON.stringify(state, null, 2));
  return file;
}

export async function drift(state, env, ...flags: string[]) {
  return cli(["drift", "--state", await saved(state), ...flags], env);
}

/** The JSON report, with the exit status as `code`. */
export async function report(state, env, ...flags: string[]) {
  const { code, out, err } = await drift(state, env, "--format", "json", ...flags);
  if (out === "") throw new Error(err);
  return { code, ...JSON.parse(out) };
}
