import { spawn } from "node:child_process";
import { mkdir, mkdtemp, rm } from "node:fs/promises";
import { createRequire } from "node:module";
import { homedir, tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { lock } from "proper-lockfile";

/** The checkout, whether this file runs compiled from dist/ or as source under the test runner. */
export const repoRoot = dirname(createRequire(__filename).resolve("pulumi-gluster/package.json"));

/** Where provided tools are kept: outside the checkout, so that every clone shares them. */
export function cacheDir(): string {
  return join(process.env.XDG_CACHE_HOME || join(homedir(), ".cache"), "pulumi-gluster");
}

/** On a closed network a download can only fail or hang, so this setting goes straight to the builds. */
export function mayDownload(): boolean {
  return process.env.PULUMI_GLUSTER_BUILD_TOOLS !== "true";
}

export function isFastTier(): boolean {
  return process.env.PULUMI_GLUSTER_TEST_TIER === "fast";
}

/** Keeps `npm run test:fast` free of slow tools, also on a machine that happens to have them. */
export function refuseInFastTier(tool: string, suffix: string): void {
  if (!isFastTier()) return;
  throw new Error(`A test of \`npm run test:fast\` asked for ${tool}. Move it to a file named *.${suffix}.test.ts.`);
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export interface ExecOptions {
  cwd?: string;
  env?: NodeJS.ProcessEnv;
  input?: string;
  timeoutMs?: number;
}

/** Runs a program with no shell and gives its standard output; a failure carries the end of what it printed. */
export function exec(command: string, args: string[], options: ExecOptions = {}): Promise<string> {
  return new Promise((resolve, reject) => {
    const env = { ...process.env, ...options.env };
    const child = spawn(command, args, { cwd: options.cwd, env, timeout: options.timeoutMs });
    let stdout = "";
    let output = "";
    child.stdout.setEncoding("utf8").on("data", (text: string) => {
      stdout += text;
      output += text;
    });
    child.stderr.setEncoding("utf8").on("data", (text: string) => {
      output += text;
    });
    // A program may end without reading its input; its exit status tells the outcome.
    child.stdin.on("error", () => {}).end(options.input);
    child.on("error", (error: NodeJS.ErrnoException) => {
      reject(error.code === "ENOENT" ? new Error(`${command} is not installed`, { cause: error }) : error);
    });
    child.on("close", (code, signal) => {
      if (code === 0) return resolve(stdout);
      const tail = output.trim().split("\n").slice(-20).join("\n");
      reject(new Error(`${command} ${args[0] ?? ""} ended with ${signal ?? `status ${code}`}: ${tail}`));
    });
  });
}

/** Lends `work` an empty folder. */
export async function inScratch(work: (folder: string) => Promise<void>): Promise<void> {
  const folder = await mkdtemp(join(tmpdir(), "pulumi-gluster-"));
  try {
    await work(folder);
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

/** Announces a slow step, and keeps saying that it is alive. */
export async function withProgress<T>(what: string, step: () => Promise<T>): Promise<T> {
  const started = Date.now();
  const elapsed = (): string => `${Math.round((Date.now() - started) / 1000)} s`;
  console.error(`${what}...`);
  const ticker = setInterval(() => console.error(`${what}: ${elapsed()} so far`), 30_000);
  try {
    const result = await step();
    console.error(`${what}: done in ${elapsed()}`);
    return result;
  } finally {
    clearInterval(ticker);
  }
}

/**
 * Runs `work` in one process at a time. The lock of a killed process goes stale and is taken over. It only spares
 * doubled work: callers publish their result atomically, so losing the lock midway does no harm.
 */
export async function exclusively<T>(name: string, work: () => Promise<T>): Promise<T> {
  await mkdir(cacheDir(), { recursive: true });
  const path = join(cacheDir(), name);
  const options = { realpath: false, stale: 20_000, onCompromised: (): void => {} };
  const release = await lock(path, options).catch((error: NodeJS.ErrnoException) => {
    if (error.code !== "ELOCKED") throw error;
    const retries = { forever: true, minTimeout: 200, maxTimeout: 1000 };
    return withProgress(`Waiting for another process to provide ${name}`, () => lock(path, { ...options, retries }));
  });
  try {
    return await work();
  } finally {
    await release().catch(() => {});
  }
}

/** The first way that works. When none does, the error lists why each failed and ends with `advice`. */
export async function firstThatWorks(goal: string, ways: (() => Promise<void>)[], advice: string): Promise<void> {
  const reasons: string[] = [];
  for (const way of ways) {
    try {
      return await way();
    } catch (error) {
      reasons.push(`- ${messageOf(error)}`);
    }
  }
  throw new Error([`Cannot provide ${goal}:`, ...reasons, advice].join("\n"));
}

/** Runs a script's main function, reporting a failure as one message and exit status 1. */
export function runScript(main: () => Promise<unknown>): void {
  main().catch((error: unknown) => {
    console.error(messageOf(error));
    process.exitCode = 1;
  });
}
