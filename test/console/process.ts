import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { repoRoot } from "../../tools/workshop";
import { Client } from "./client";

export const main = join(repoRoot, "dist", "cli", "main.js");
export const password = "test-secret";

/** Runs a shell command, and never throws. */
export function shell(command: string, cwd: string, env: Record<string, string> = {}) {
  return new Promise<{ code: unknown; output: string }>((resolve) => {
    execFile("bash", ["-c", command], { cwd, env: { ...process.env, ...env } }, (error, stdout, stderr) =>
      resolve({ code: error?.code ?? 0, output: stdout + stderr }),
    );
  });
}

/** The built command in a process of its own, once it is ready. `before` is shell that runs in that process first. */
export async function consoleProcess(dataDir: string, flags: string[] = [], { before = "", env = {} } = {}) {
  const command = [process.execPath, main, "console", "--data", dataDir, "--port", "0", "--pace", "0", ...flags];
  const child = spawn("bash", ["-c", `${before}\nexec "$@"`, "bash", ...command], {
    env: { ...process.env, GLUSTER_CONSOLE_PASSWORD: password, ...env },
  });
  const ended = once(child, "close");
  const stop = async (signal: NodeJS.Signals) => {
    child.kill(signal);
    return (await ended)[0];
  };
  onTestFinished(async () => void (await stop("SIGKILL")));
  let output = "";
  const url = await new Promise<string>((resolve, reject) => {
    for (const stream of [child.stdout, child.stderr]) {
      stream.on("data", (chunk) => {
        output += chunk;
        const ready = /Console ready at (\S+)\n/.exec(output);
        if (ready) resolve(ready[1]!);
      });
    }
    void ended.then(() => reject(new Error(output)));
  });
  const target = { url, username: "admin@internal", password, caFile: join(dataDir, "ca.crt") };
  return { target, http: new Client(target), stop, output: () => output };
}
