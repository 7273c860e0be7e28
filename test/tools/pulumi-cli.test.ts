import { existsSync } from "node:fs";
import { mkdir, readdir, readFile, rm, symlink, utimes, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { repoRoot } from "../../tools/workshop";
import { scratchFolder, start } from "../support/pulumi";

/** Stands in for the eight-minute build: it writes `pulumi`, then waits for as long as the file `hold` exists. */
const FAKE_GO = `#!${process.execPath}
const fs = require("node:fs");
const home = process.env.XDG_CACHE_HOME;
fs.writeFileSync(process.argv[process.argv.indexOf("-o") + 1] + "/pulumi", "", { mode: 0o755 });
fs.appendFileSync(home + "/builds", process.cwd() + "\\n");
const timer = setInterval(() => fs.existsSync(home + "/hold") || clearInterval(timer), 20);
`;

async function machine({ go = true } = {}) {
  const home = await scratchFolder();
  const path = join(home, "path");
  await mkdir(path);
  if (go) await writeFile(join(path, "go"), FAKE_GO, { mode: 0o755 });
  const env = { PATH: path, XDG_CACHE_HOME: home, PULUMI_GLUSTER_BUILD_TOOLS: "true" };
  return {
    path,
    hold: join(home, "hold"),
    bin: join(home, "pulumi-gluster/pulumi-3.277.0/bin"),
    provide: () => start(process.execPath, [join(repoRoot, "dist/tools/pulumi-cli.js")], home, env),
    builds: async () => (await readFile(join(home, "builds"), "utf8").catch(() => "")).split("\n").length - 1,
  };
}

test("a pulumi on PATH is used as it is", async () => {
  const { path, provide, builds } = await machine();
  await symlink(process.execPath, join(path, "pulumi"));
  expect((await provide().done).stdout).toBe(`${path}\n`);
  expect(await builds()).toBe(0);
});

test("callers at the same time, and later ones, share one build", async () => {
  const { bin, hold, provide, builds } = await machine();
  await writeFile(hold, "");
  const first = provide();
  await expect.poll(builds).toBe(1);
  const second = provide();
  await expect.poll(second.output).toContain("Waiting for another process");
  await rm(hold);

  for (const { done } of [first, second, provide()]) expect(await done).toMatchObject({ code: 0, stdout: `${bin}\n` });
  expect(first.output()).toContain("Building Pulumi");
  expect(await builds(), "one for each Go module").toBe(2);
});

test("a killed build leaves no half CLI, and the next caller starts over", async () => {
  const { bin, hold, provide, builds } = await machine();
  await writeFile(hold, "");
  const killed = provide();
  await expect.poll(builds).toBe(1);
  killed.child.kill("SIGKILL");
  await rm(hold);
  await killed.done;
  expect(existsSync(bin)).toBe(false);

  // Ages the dead process's lock instead of waiting for it to go stale.
  await utimes(`${dirname(bin)}.lock`, 0, 0);
  expect((await provide().done).code).toBe(0);
  expect(await readdir(bin)).toEqual(["pulumi", "pulumi-resource-pulumi-nodejs"]);
  expect(await readdir(join(bin, "../.."))).toEqual(["pulumi-3.277.0"]);
});

test("with no way to get Pulumi, it says why and how to install it", async () => {
  const { code, output } = await (await machine({ go: false })).provide().done;
  expect(code).toBe(1);
  expect(output).toMatch(/go is not installed\nInstall Pulumi/);
});
