import { type ChildProcess, spawn } from "node:child_process";
import { existsSync } from "node:fs";
import { cp, mkdir, mkdtemp, readFile, realpath, rm, symlink, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { basename, join, resolve } from "node:path";
import { afterAll } from "vitest";
import { parseDocument } from "yaml";
import { type ConsoleAccess, isolatedEnv, localPulumiSettings } from "../../tools/local-pulumi";
import { repoRoot } from "../../tools/workshop";

type Env = Record<string, string | undefined>;

/** Stack config by full key. `{ secret }` is stored encrypted, and `undefined` removes the key. */
type Config = Record<string, unknown>;

export interface StackOptions {
  /** Reached through the GLUSTER_* variables, over which `config` wins. */
  console?: ConsoleAccess;
  /** CommonJS text, or TypeScript with `import` lines. */
  program?: string;
  /** A project to copy and run as it is, relative to the checkout. It may leave out Pulumi.yaml. */
  dir?: string;
  config?: Config;
  /** `undefined` unsets a variable. */
  env?: Env;
  /** False when `dir` is a scratch project with packages of its own: it is then used in place. */
  link?: boolean;
}

export interface Result {
  code: number | null;
  /** Both streams, as a user sees them. */
  output: string;
  stdout: string;
  /** Pulumi's own count by operation, less `same`, so `{}` is no change. The stack itself counts as a resource. */
  changes: Record<string, number>;
  /** Pulumi's engine events. */
  events(): any[];
}

export interface Running {
  child: ChildProcess;
  /** What it has printed so far. */
  output(): string;
  done: Promise<Result>;
}

const STACK = "test";
const DEPLOYS = ["up", "preview", "refresh", "destroy"];

const folders: string[] = [];
const children = new Set<ChildProcess>();
afterAll(async () => {
  for (const child of children) child.kill("SIGKILL");
  await Promise.all(folders.map((folder) => rm(folder, { recursive: true, force: true, maxRetries: 5 })));
});

/** An empty folder outside the checkout, removed after the test file. */
export async function scratchFolder() {
  const folder = await realpath(await mkdtemp(join(tmpdir(), "pulumi-gluster-test-")));
  folders.push(folder);
  return folder;
}

/** A stack on the real Pulumi CLI, with a project and a state folder of its own. It runs the package from dist/. */
export async function testStack(options: StackOptions) {
  const root = await scratchFolder();
  const dir = options.link === false ? options.dir! : await linkedProject(root, options.dir);
  /** The environment of every run. Change it between runs, or pass it to other programs. */
  const env: Env = isolatedEnv({
    ...(await localPulumiSettings(root, options.console)),
    // Enables --event-log, from which the Automation API also reads a run's result.
    PULUMI_DEBUG_COMMANDS: "true",
    NODE_COMPILE_CACHE: join(tmpdir(), "pulumi-gluster-compile-cache"),
    ...options.env,
  });
  let runs = 0;

  const spawnPulumi = (args: string[], extraEnv?: Env): Running => {
    const log = DEPLOYS.includes(args[0]!) ? join(root, `events-${++runs}.jsonl`) : undefined;
    const flags = ["--non-interactive", "--color=never"];
    return start(
      "pulumi",
      [...flags, ...args, ...(log ? ["--event-log", log] : [])],
      dir,
      { ...env, ...extraEnv },
      log,
    );
  };
  const run = (args: string[], extraEnv?: Env) => spawnPulumi(args, extraEnv).done;
  const mustRun = async (args: string[]) => {
    const result = await run(args);
    if (result.code !== 0) throw new Error(`pulumi ${args.slice(0, 2).join(" ")} failed:\n${result.output}`);
    return result.stdout;
  };

  const stack = {
    dir,
    name: STACK,
    env,
    run,
    spawn: spawnPulumi,
    /** With no preview first, which would double the cost; `run(["up", "--yes"])` has one. */
    up: (args: string[] = []) => run(["up", "--yes", "--skip-preview", ...args]),
    preview: (args: string[] = []) => run(["preview", ...args]),
    refresh: (args: string[] = []) => run(["refresh", "--yes", "--skip-preview", ...args]),
    destroy: (args: string[] = []) => run(["destroy", "--yes", "--skip-preview", ...args]),
    /** Runs the `pulumi-gluster` command of this checkout in the project. */
    cli: (args: string[], extraEnv?: Env) =>
      start(process.execPath, [join(repoRoot, "dist/cli/main.js"), ...args], dir, { ...env, ...extraEnv }).done,
    write: async (program: string) => writeFile(join(dir, "index.js"), await toCommonJs(program)),
    async setConfig(config: Config) {
      const file = join(dir, `Pulumi.${STACK}.yaml`);
      const document = parseDocument(await readFile(file, "utf8"));
      const secrets: string[] = [];
      for (const [key, value] of Object.entries(config)) {
        if (value === undefined) document.deleteIn(["config", key]);
        else if (value instanceof Object && "secret" in value) secrets.push("--secret", `${key}=${value.secret}`);
        else document.setIn(["config", key], value);
      }
      await writeFile(file, String(document));
      if (secrets.length > 0) await mustRun(["config", "set-all", ...secrets]);
    },
    /** What `pulumi stack export` prints: `{ version, deployment: { resources } }`, secrets encrypted. */
    state: async () => JSON.parse(await mustRun(["stack", "export"])),
    outputs: async () => JSON.parse(await mustRun(["stack", "output", "--json", "--show-secrets"])),
  };

  if (!existsSync(join(dir, "Pulumi.yaml"))) {
    // Without TypeScript a program skips ts-node, the dearest part of a run.
    const typescript = existsSync(join(dir, "index.ts"));
    const project = { name: "storage", runtime: { name: "nodejs", options: { typescript } } };
    await writeFile(join(dir, "Pulumi.yaml"), JSON.stringify(project));
  }
  const project = parseDocument(await readFile(join(dir, "Pulumi.yaml"), "utf8"));
  if (project.getIn(["runtime", "options", "typescript"]) === false) {
    env.NODE_OPTIONS = `${env.NODE_OPTIONS ?? ""} --require "${join(repoRoot, "test/support/no-ts-node.cjs")}"`;
  }
  if (options.program !== undefined) await stack.write(options.program);
  await mustRun(["stack", "init", STACK]);
  if (options.config) await stack.setConfig(options.config);
  return stack;
}

export type TestStack = Awaited<ReturnType<typeof testStack>>;

/** A project that finds this checkout as if it had installed it. */
async function linkedProject(root: string, source?: string) {
  const dir = join(root, "project");
  if (source) {
    await cp(resolve(repoRoot, source), dir, { recursive: true, filter: (path) => basename(path) !== "node_modules" });
  }
  await mkdir(join(dir, "node_modules/@pulumi"), { recursive: true });
  await symlink(repoRoot, join(dir, "node_modules/pulumi-gluster"));
  await symlink(join(repoRoot, "node_modules/@pulumi/pulumi"), join(dir, "node_modules/@pulumi/pulumi"));
  if (!existsSync(join(dir, "package.json"))) await writeFile(join(dir, "package.json"), "{}");
  return dir;
}

async function toCommonJs(program: string) {
  if (!/^\s*(import|export)\s/m.test(program)) return program;
  const { default: ts } = await import("typescript");
  return ts.transpile(program, { module: ts.ModuleKind.CommonJS, target: ts.ScriptTarget.ES2022 });
}

/** Starts a program and collects what it prints. Whatever still runs after the test file is killed. */
export function start(command: string, args: string[], cwd: string, env: Env, eventLog?: string): Running {
  const child = spawn(command, args, { cwd, env, stdio: ["ignore", "pipe", "pipe"] });
  children.add(child);
  let output = "";
  let stdout = "";
  child.stdout.setEncoding("utf8").on("data", (text) => {
    output += text;
    stdout += text;
  });
  child.stderr.setEncoding("utf8").on("data", (text) => {
    output += text;
  });
  child.on("error", (error) => {
    output += error.message;
  });
  const done = new Promise<number | null>((resolve) => child.on("close", resolve)).then(async (code) => {
    children.delete(child);
    const events = eventLog ? await eventsIn(eventLog) : [];
    const { same: _, ...changes } = events.findLast((event) => event.summaryEvent)?.summaryEvent.resourceChanges ?? {};
    return { code, output, stdout, changes, events: () => events };
  });
  return { child, output: () => output, done };
}

async function eventsIn(eventLog: string) {
  // The last piece is empty, or a line that a killed run cut short.
  const lines = existsSync(eventLog) ? (await readFile(eventLog, "utf8")).split("\n").slice(0, -1) : [];
  return lines.map((line) => JSON.parse(line));
}
