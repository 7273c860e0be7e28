import { existsSync } from "node:fs";
import { copyFile, mkdir, readFile, rm, writeFile } from "node:fs/promises";
import { join, resolve } from "node:path";
import Sqlite from "libsql";
import { addDirectoryUser, backUp, directoryFileName, startConsole } from "../console";
import { databaseFile } from "../console/store/soundness";
import { withDemoStack } from "./demo-stack";
import { exec, inScratch, repoRoot, runScript } from "./workshop";

// Stores a stack's state and a console's data folder as this release writes them, for every later release to open
// (test/install/fixtures.test.ts). Making and committing them is what releases a version, so there is no list of
// releases to keep up: a version that has fixtures is released, and they are never made again.

const PROJECT = join(repoRoot, "examples/everything");

/** Leaves out where the program lay on this machine, and gives the stack and the console fixed names. */
function portable(exported: string, consoleUrl: string): string {
  const renamed = exported
    .replace(/demo-[0-9a-f]{6}/g, "test")
    .replaceAll(new URL(consoleUrl).origin, "https://console.example.com");
  const state = JSON.parse(renamed, (key, value) =>
    key === "sourcePosition" || key === "stackTrace" ? undefined : value,
  );
  return `${JSON.stringify(state, null, 2)}\n`;
}

/** No private key belongs in a repository; a console that finds no CA makes one. */
async function dropAuthority(dataDir: string): Promise<void> {
  const database = new Sqlite(join(dataDir, databaseFile));
  database.exec("DELETE FROM settings WHERE key = 'console/ca'; VACUUM");
  database.close();
  await rm(join(dataDir, "ca.crt"));
}

async function makeFixtures(target: string, scratch: string): Promise<void> {
  const [dataDir, exported] = [join(scratch, "console"), join(scratch, "state.json")];
  const server = await startConsole({ dataDir, password: "fixture", paceMs: 0 });
  try {
    const alice = { name: "alice@example.com", password: "alice-secret", groups: ["storage-admins"] };
    await addDirectoryUser(join(dataDir, directoryFileName), alice);
    await withDemoStack(PROJECT, server, async (stack) => {
      await stack.pulumi("config", "set", "--secret", "rootPassword", "fixture");
      await stack.pulumi("up", "--yes", "--skip-preview");
      await stack.pulumi("stack", "export", "--file", exported);
    });
    server.simulation.putFiles("data", { count: 20, bytes: 1024 });
  } finally {
    await server.close();
  }

  await mkdir(join(target, "project"), { recursive: true });
  for (const name of ["Pulumi.yaml", "index.ts"]) await copyFile(join(PROJECT, name), join(target, "project", name));
  await writeFile(join(target, "state.json"), portable(await readFile(exported, "utf8"), server.url));
  backUp(dataDir, join(target, "console"));
  await dropAuthority(join(target, "console"));
}

/** The history is asked too, so that deleting the folder does not make a version unreleased. */
async function refuseReleased(releases: string, version: string): Promise<void> {
  const commit = await exec("git", ["log", "-1", "--format=%h", "--", version], { cwd: releases }).catch(() => "");
  if (commit === "" && !existsSync(join(releases, version))) return;
  const redo = commit === "" ? ` If these fixtures were never committed, delete ${join(releases, version)} first.` : "";
  throw new Error(
    `Cannot make the fixtures of ${version}: that version is released, and its fixtures stand for what its users have ` +
      `stored. Raise the version in package.json.${redo}`,
  );
}

runScript(async () => {
  const { version }: { version: string } = JSON.parse(await readFile(join(repoRoot, "package.json"), "utf8"));
  const releases = resolve(process.argv[2] ?? join(repoRoot, "test/fixtures/releases"));
  await refuseReleased(releases, version);
  const target = join(releases, version);
  await inScratch((scratch) => makeFixtures(target, scratch));
  console.log(`Wrote ${target}`);
});
