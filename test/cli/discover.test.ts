import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { readdir, readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { identifier } from "../../cli/discover/names";
import { call, comment } from "../../cli/discover/source";
import { lifecycles } from "../../provider/registry";
import { repoRoot } from "../../tools/workshop";
import { profiles, testConsole } from "../support/console";
import { testPool } from "../support/pool";
import { scratchFolder, start, testStack } from "../support/pulumi";
import { testEstate } from "./estate";
import { addWatcher, cli, envOf } from "./support";

const tool = (name) => join(repoRoot, "node_modules/.bin", name);

function formatted(source: string) {
  return execFileSync(tool("biome"), ["format", "--stdin-file-path=index.ts"], {
    cwd: repoRoot,
    input: source,
    encoding: "utf8",
  });
}

async function discovered(env, ...flags: string[]) {
  const dir = join(await scratchFolder(), "My Storage");
  const result = await cli(["discover", dir, ...flags], env);
  expect(result).toMatchObject({ code: 0, err: "" });
  return { dir, out: result.out, program: await readFile(join(dir, "index.ts"), "utf8") };
}

/** Runs `pulumi up` on a discovered project, which must write nothing and leave no drift. */
async function adopted(server, dir) {
  const stack = await testStack({ console: server, dir });
  server.requests.clear();
  const up = await stack.up();
  expect(up.code, up.output).toBe(0);
  const { code, stdout } = await stack.cli(["drift", "--format", "json"]);
  expect(server.requests.writes()).toEqual([]);
  expect(code, stdout).toBe(0);
  const kinds = (await stack.state()).deployment.resources.flatMap(({ inputs }) => inputs?.__kind ?? []);
  return { stack, kinds, report: JSON.parse(stdout) };
}

describe.each(profiles)("%s", (profile) => {
  test("the project adopts every kind of object with no write, and has no drift", async () => {
    const estate = await testEstate(profile);
    const { server, conflicted } = estate;
    const watcher = await addWatcher(estate);
    server.requests.clear();
    const { dir, program, out } = await discovered(watcher);
    expect(server.requests.writes()).toEqual([]);

    expect(program).toBe(formatted(program));
    expect(program).not.toMatch(/[0-9a-f]{8}-[0-9a-f]{4}-/);
    expect(program).not.toMatch(/ovirtmgmt|SuperUser|admin@internal|fips-mode|granular-entry-heal|Cluster\("Default"/);
    expect(program).toContain('"nfs.disable": "off"');
    for (const file of await readdir(dir))
      expect(await readFile(join(dir, file), "utf8")).not.toContain("carol-secret");
    expect(out.match(/^Left out: \w+ "[^"]*"/gm)).toEqual([
      'Left out: HostNetwork "b-backup"',
      `Left out: Hook "${conflicted.name}"`,
    ]);

    const { kinds, report, stack } = await adopted(server, dir);
    // A volume declares all of its bricks itself.
    expect(new Set([...kinds, "BrickSet"])).toEqual(new Set(lifecycles.map(({ kind }) => kind)));
    expect(kinds.filter((kind) => kind === "Volume")).toHaveLength(server.state.volumes().length);
    expect(kinds.filter((kind) => kind === "Permission")).toHaveLength(server.state.permissions().length - 1);
    expect(report.undeclared).toMatchObject([{ kind: "hook", name: conflicted.name }]);

    if (profile !== "guide") return;
    const typeCheck = await start(
      tool("tsc"),
      ["--noEmit", "--noUnusedLocals", "--typeRoots", join(repoRoot, "node_modules/@types"), "--types", "node"],
      stack.dir,
      process.env,
    ).done;
    expect(typeCheck).toMatchObject({ code: 0, output: "" });
  });
});

test("--cluster adopts one cluster, and looks up what clusters share", async () => {
  const { server } = await testEstate("guide");
  const { dir, program } = await discovered(envOf(server), "--cluster", "prod");
  expect(program).toBe(formatted(program));
  expect(program).toContain('gluster.getRoleOutput({ name: "import" })');
  expect(program).not.toContain("東京");
  const { kinds } = await adopted(server, dir);
  expect([...new Set(kinds)].sort().join(" ")).toBe("Cluster ClusterNetwork Hook Host HostNetwork Permission Volume");
});

test("what the provider would refuse or install is left out, with the reason", async () => {
  const { server, simulation, api, cluster, declare } = await testPool();
  await declare({ replicaCount: 3, arbiterCount: 1 }, "arb").up("a1 b1 c1");
  simulation.failInstall("e.example.com");
  const { id } = await api.hosts.create({
    name: "e",
    address: "e.example.com",
    clusterId: cluster.id,
    rootPassword: "x",
  });
  await expect(api.host(id).waitUntilUp({ intervalMs: 2 })).rejects.toThrow();
  await server.restart({ extensions: false });
  const { program } = await discovered(envOf(server));
  expect(program).toContain('// Left out: Host "e". It is install_failed.');
  expect(program).not.toContain("eHost");
});

test("nothing is overwritten", async () => {
  const { server } = await testPool();
  const dir = await scratchFolder();
  await writeFile(join(dir, "package.json"), "mine");
  expect(await cli(["discover", dir], envOf(server))).toMatchObject({
    code: 0,
    out: expect.stringContaining("Kept as they were: package.json"),
  });
  await writeFile(join(dir, "index.ts"), "edited");
  expect(await cli(["discover", dir], envOf(server))).toMatchObject({
    code: 1,
    err: expect.stringContaining("never overwritten"),
  });
  expect(await cli(["discover", join(dir, "index.ts")], envOf(server))).toMatchObject({
    code: 1,
    err: expect.stringContaining("Name another folder"),
  });
  expect([await readFile(join(dir, "package.json"), "utf8"), await readFile(join(dir, "index.ts"), "utf8")]).toEqual([
    "mine",
    "edited",
  ]);
});

test("a console with nothing to adopt leaves no folder", async () => {
  const dir = join(await scratchFolder(), "project");
  expect(await cli(["discover", dir], envOf(await testConsole()))).toMatchObject({
    code: 1,
    err: expect.stringContaining("nothing to adopt"),
  });
  expect(existsSync(dir)).toBe(false);
});

describe("any text", () => {
  const seeded = { seed: 8, numRuns: 300 };
  const text = fc.oneof(
    fc.string({ unit: "binary" }),
    fc.string({ maxLength: 140, size: "max" }),
    fc.constantFrom("__proto__", "\ud800"),
  );

  test("stays the same text in a literal, a key and a comment", () => {
    const property = fc.property(text, text, (key, value) => {
      const args = [value, Object.fromEntries([[key, [value]]])];
      const source = [...comment(value), ...call("return Array.of", args)].join("\n");
      expect(JSON.stringify(new Function(source)())).toBe(JSON.stringify(args));
    });
    fc.assert(property, seeded);
  });

  test("gives a legal variable", () => {
    const property = fc.property(text, (name) => {
      expect(
        new Function(`"use strict"; const ${identifier(name, "Host")} = 1; return ${identifier(name, "Host")};`)(),
      ).toBe(1);
    });
    fc.assert(property, seeded);
  });

  test("is laid out as the formatter would, at any length", () => {
    const word = fc.stringMatching(/^[a-z '"日]{1,130}$/, { size: "max" });
    const brick = fc.record({ hostId: fc.constant("h"), path: word });
    const args = fc.record(
      { name: word, comment: word, tags: fc.array(word, { maxLength: 3 }), bricks: fc.array(brick, { maxLength: 2 }) },
      { requiredKeys: [] },
    );
    const calls = fc.sample(fc.tuple(word, args, fc.array(fc.constant({ protect: true }), { maxLength: 1 })), seeded);
    const source = `${calls.flatMap(([name, given, options]) => call("const a = new gluster.Volume", [name, { ...given, adopt: true }, ...options])).join("\n")}\n`;
    expect(source).toBe(formatted(source));
  });
});
