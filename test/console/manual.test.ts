import { mkdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Command } from "commander";
import { expect, test } from "vitest";
import { addConsoleCommand } from "../../cli/console";
import { limits, startConsole } from "../../console";
import { issueIdentity } from "../../console/tls";
import { repoRoot } from "../../tools/workshop";
import { testConsole } from "../support/console";
import { scratchFolder } from "../support/pulumi";
import { Client, expectStatus } from "./client";
import { consoleProcess, main, shell } from "./process";

const manual = readFileSync(join(repoRoot, "docs", "console.md"), "utf8");
const blocks = (language: string) =>
  Array.from(manual.matchAll(new RegExp(`\`\`\`${language}\n(.*?)\n\`\`\``, "gs")), ([, code]) => code!);

test("the manual's commands start a console, read it, add a user and take a backup", async () => {
  const cwd = await scratchFolder();
  const [start, ...rest] = blocks("sh");
  expect(start).toBe("pulumi-gluster console --data ./console --port 8443");
  const first = await consoleProcess(join(cwd, "console"), [], { env: { GLUSTER_CONSOLE_PASSWORD: "" } });
  const password = /shown only this once: (\S+)/.exec(first.output())![1]!;
  const outputs: string[] = [];
  for (const command of rest) {
    const line = command.replace("pulumi-gluster", `node ${main}`).replace("8443", new URL(first.target.url).port);
    const { code, output } = await shell(line, cwd, {
      GLUSTER_CONSOLE_PASSWORD: password,
      PASSWORD: "dana-secret",
      NO_PROXY: "*",
      no_proxy: "*",
    });
    expect(code, output).toBe(0);
    outputs.push(output);
  }
  expect(outputs).toEqual([
    expect.stringContaining("<name>Default</name>"),
    expect.stringContaining("dana@example.com"),
    expect.stringContaining("Backed up"),
  ]);
  expect(await first.stop("SIGTERM")).toBe(0);
  expect(statSync(join(cwd, "console", "console.db")).mode & 0o777).toBe(0o600);

  // The backup has the same CA, password and directory.
  const restored = await testConsole({ dataDir: join(cwd, "console-backup"), directoryFile: undefined });
  expect(restored.password).toBe("");
  const http = new Client({ ...first.target, url: restored.url, password });
  const group = await http.create("groups", "<group><name>example.com/operators</name></group>");
  await http.create(`${group.href}/roles`, "<role><name>GlusterAdmin</name></role>");
  expectStatus(await http.as("dana").get("clusters"), 200);

  const again = await shell(rest[2]!.replace("pulumi-gluster", `node ${main}`), cwd);
  expect([again.code, again.output]).toEqual([1, expect.stringContaining("the target is not empty")]);
});

test("the manual's program runs", async () => {
  const cwd = await scratchFolder();
  mkdirSync(join(cwd, "node_modules"), { recursive: true });
  symlinkSync(repoRoot, join(cwd, "node_modules", "pulumi-gluster"));
  writeFileSync(join(cwd, "program.js"), blocks("js")[0]!);
  expect(await shell("node program.js", cwd, { FORCE_COLOR: "0" })).toEqual({
    code: 0,
    output: expect.stringContaining("[ 'Default' ]"),
  });
});

test("the manual states every limit and option", () => {
  const stated = Array.from(manual.split("## Limits")[1]!.matchAll(/^\|[^|]+\| (\d+) \|/gm), ([, value]) =>
    Number(value),
  );
  expect(stated).toEqual(Object.values(limits));
  const program = new Command();
  addConsoleCommand(program);
  for (const { long } of program.commands[0]!.options) expect(manual).toContain(`\`${long}\``);
});

test("the operator's certificate is served, and its key never is", async () => {
  const folder = await scratchFolder();
  const settings = { get: () => undefined, set: () => {}, delete: () => {}, entries: () => [] };
  const [mine, another] = [
    await issueIdentity(settings, ["::1", "127.0.0.1"]),
    await issueIdentity(settings, ["localhost"]),
  ];
  const [bundle, wrongKey] = [join(folder, "bundle.pem"), join(folder, "wrong.key")];
  writeFileSync(bundle, [mine.cert, mine.ca, mine.key].join("\n"));
  writeFileSync(wrongKey, another.key);

  const c = await testConsole({ certificate: { certFile: bundle, keyFile: bundle } });
  expect((await new Client(c).get("/ca.crt")).text).toBe(mine.ca);
  await expect(startConsole({ certificate: { certFile: bundle, keyFile: wrongKey } })).rejects.toThrow(
    /Cannot use the certificate.*mismatch/,
  );
});
