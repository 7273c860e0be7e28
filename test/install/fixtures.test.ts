import { readdirSync } from "node:fs";
import { cp, mkdir, readdir, readFile, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, test } from "vitest";
import { version } from "../../package.json";
import { lifecycles } from "../../provider/registry";
import { exec, repoRoot } from "../../tools/workshop";
import { expectChanges } from "../e2e/quickstart-flow";
import { testConsole } from "../support/console";
import { scratchFolder, testStack } from "../support/pulumi";

const RELEASES = join(repoRoot, "test/fixtures/releases");

test.each(readdirSync(RELEASES))("the state and the data folder of release %s still open", async (release) => {
  const dataDir = await scratchFolder();
  await cp(join(RELEASES, release, "console"), dataDir, { recursive: true });
  const server = await testConsole({ dataDir, directoryFile: undefined });
  const stack = await testStack({
    console: { ...server, password: "fixture" },
    dir: join(RELEASES, release, "project"),
    env: { PULUMI_CONFIG_PASSPHRASE: "throwaway" },
    config: { "everything:rootPassword": { secret: "fixture" } },
  });
  const stored = await readFile(join(RELEASES, release, "state.json"), "utf8");
  const file = join(stack.dir, "state.json");
  await writeFile(file, stored.replaceAll("https://console.example.com", new URL(server.url).origin));
  expectChanges(await stack.run(["stack", "import", "--file", file]), {});

  expect(await stack.cli(["drift", "--state", file])).toMatchObject({ code: 0 });
  expectChanges(await stack.preview(), {});
  expectChanges(await stack.refresh(), {});
  expect(server.requests.writes()).toEqual([]);
  expect(server.simulation.countFiles("data")).toBe(20);

  const destroyed = await stack.destroy();
  expect(destroyed.code, destroyed.output).toBe(0);
  expect([...server.state.volumes(), ...server.state.hosts()]).toEqual([]);
});

const makeFixtures = (folder) => exec(process.execPath, [join(repoRoot, "dist/tools/make-fixtures.js"), folder]);

async function kindsIn(releases) {
  const { resources } = JSON.parse(await readFile(join(releases, version, "state.json"), "utf8")).deployment;
  return new Set(resources.flatMap(({ inputs }: any) => inputs?.__kind ?? []));
}

test("the fixtures of a released version are not made again, even once they are deleted", async () => {
  const folder = await scratchFolder();
  const state = join(folder, version, "state.json");
  await mkdir(join(folder, version));
  await writeFile(state, "stored");
  await expect(makeFixtures(folder)).rejects.toThrow(`${version}: that version is released`);
  expect(await readFile(state, "utf8")).toBe("stored");

  const git = (...args) =>
    exec("git", ["-c", "user.name=t", "-c", "user.email=t@example.com", ...args], { cwd: folder });
  await git("init");
  await git("add", ".");
  await git("commit", "--no-gpg-sign", "--no-verify", "--message", "Release");
  await rm(join(folder, version), { recursive: true });
  await expect(makeFixtures(folder)).rejects.toThrow(/Raise the version in package.json.$/);
  expect(await readdir(folder)).toEqual([".git"]);
});

test("newly made fixtures hold every kind of resource, no path of this machine and no private key", async () => {
  const folder = await scratchFolder();
  await makeFixtures(folder);
  const kinds = new Set(lifecycles.map(({ kind }) => kind));
  expect(await kindsIn(folder), "add the new resource to examples/everything").toEqual(kinds);
  if (readdirSync(RELEASES).includes(version)) {
    expect(await kindsIn(RELEASES), `${version} is released: raise the version in package.json`).toEqual(kinds);
  }

  const files = (await readdir(folder, { recursive: true, withFileTypes: true })).filter((entry) => entry.isFile());
  expect(files.map(({ name }) => name).sort()).toEqual([
    "Pulumi.yaml",
    "console.db",
    "directory.json",
    "index.ts",
    "state.json",
  ]);
  for (const { parentPath, name } of files) {
    const text = await readFile(join(parentPath, name), "latin1");
    expect(
      [repoRoot, `${tmpdir()}/`, "node_modules", "PRIVATE KEY"].filter((part) => text.includes(part)),
      name,
    ).toEqual([]);
  }
});
