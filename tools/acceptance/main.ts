import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { Connections } from "../../provider/connections";
import type { Api } from "../../sdk";
import { inScratch, messageOf, repoRoot, runScript } from "../workshop";
import { requireSpare } from "./preflight";
import { isRunName, namesConsole, newRunName, PREFIX, RUN_VARIABLE, readSpares, type Spares } from "./settings";
import { type Borrowed, leftovers, removeAll, removeBrickFolders } from "./sweep";

// `npm run test:acceptance`. Vitest runs no hook after Ctrl-C, so this process stays behind to clear up.

/** Ctrl-C ends the tests and their Pulumi at once. From then on it is ignored, so that clearing up can finish. */
function runTests(args: string[], env: NodeJS.ProcessEnv): Promise<void> {
  return inScratch(async (scratch) => {
    const vitest = join(repoRoot, "node_modules/vitest/vitest.mjs");
    const child = spawn(process.execPath, [vitest, "run", "--config", "test/acceptance/vitest.config.mts", ...args], {
      cwd: repoRoot,
      env: { ...process.env, [RUN_VARIABLE]: undefined, ...env, TMPDIR: scratch },
      stdio: ["ignore", "inherit", "inherit"],
      // A process group of its own, which can be ended as a whole.
      detached: true,
    });
    const interrupt = (): void => {
      if (child.pid && child.exitCode === null && child.signalCode === null) process.kill(-child.pid, "SIGKILL");
    };
    for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, interrupt);
    const [code] = await once(child, "exit");
    if (code === null) console.log("\nInterrupted.");
    process.exitCode = code ?? 130;
  });
}

async function clearUp(api: Api, run: string, spares: Spares, borrowed: Borrowed): Promise<void> {
  const find = (): ReturnType<typeof leftovers> => leftovers(api, run, borrowed);
  try {
    const labels = (await find().catch(() => [])).flat().map(({ label }) => label);
    if (labels.length > 0) console.log(`Removing what the run left: ${labels.join(", ")}.`);
    await removeAll(find);
    await removeBrickFolders(run, spares);
  } catch (error) {
    throw new Error(`${messageOf(error)}\nTo try again, run: npm run test:acceptance -- --clean ${run}`);
  }
  console.log(`The console holds nothing of ${run}.`);
  if (spares.hostShells) return;
  const folders = join(spares.brickFolder, `${run}-*`);
  console.log(`${PREFIX}SHELL does not reach each host, so remove the folders ${folders} there yourself.`);
}

async function judge(api: Api, spares: Spares, args: string[]): Promise<void> {
  await requireSpare(api, spares);
  const run = newRunName();
  console.log(`The names of this run's objects begin with ${run}.`);
  await runTests(args, { [RUN_VARIABLE]: run });
  await clearUp(api, run, spares, spares);
}

/** After a run that could not clear up. By now somebody else may have imported the user or the group. */
async function clean(api: Api, spares: Spares, run = ""): Promise<void> {
  if (!isRunName(run)) throw new Error("--clean takes the name that the run printed first, such as acc0123abcd.");
  await clearUp(api, run, spares, { hook: spares.hook });
  const names = [spares.user, spares.group].filter(Boolean).join(" and ");
  if (names) console.log(`If that run imported ${names}, remove them from the console yourself.`);
}

runScript(async () => {
  const args = process.argv.slice(2);
  const isCleaning = args[0] === "--clean";
  if (!isCleaning && !namesConsole(process.env)) return runTests(args, {});
  const spares = readSpares(process.env);
  const connections = new Connections(() => undefined);
  try {
    const api = await connections.api();
    await (isCleaning ? clean(api, spares, args[1]) : judge(api, spares, args));
  } finally {
    await connections.close();
  }
});
