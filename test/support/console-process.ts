import { join } from "node:path";
import { expect } from "vitest";
import { start } from "./pulumi";

/** Runs `pulumi-gluster console` as a process of its own, through `command`, and waits until it is ready. */
export async function consoleProcess(command: string[], dataDir: string, flags: string[], env: NodeJS.ProcessEnv) {
  const password = "console-secret";
  const args = [...command.slice(1), "console", "--port", "0", "--data", dataDir, ...flags];
  const server = start(command[0]!, args, process.cwd(), { ...env, GLUSTER_CONSOLE_PASSWORD: password });
  const ready = /ready at (\S+)\n/;
  await expect.poll(server.output).toMatch(ready);
  const url = server.output().match(ready)![1]!;
  return { server, access: { url, username: "admin@internal", password, caFile: join(dataDir, "ca.crt") } };
}
