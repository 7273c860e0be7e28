import { readdir, readFile, symlink, writeFile } from "node:fs/promises";
import { delimiter, dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { connect } from "../../sdk";
import { isolatedEnv } from "../../tools/local-pulumi";
import { providePulumi } from "../../tools/pulumi-cli";
import { exec, repoRoot } from "../../tools/workshop";
import { consoleProcess } from "../support/console-process";
import { scratchFolder, start, testStack } from "../support/pulumi";

const INSTALL_TIMEOUT = 900_000;

/** Beside the README's program: the other entry points must have types too, and not `any`. */
const TYPES_PROBE = `import { startConsole } from "pulumi-gluster/console";
import { connect } from "pulumi-gluster/sdk";
// @ts-expect-error
export const wrongPort = () => startConsole({ port: "eight" });
// @ts-expect-error
export const wrongUrl = () => connect({ url: 8 });
`;

/** Preloaded into each process of a Pulumi run, to tell what it loaded. */
const LOAD_SPY = `process.on("exit", () =>
  require("node:fs").appendFileSync(__dirname + "/loaded.txt", Object.keys(require.cache).join("\\n") + "\\n"));
`;

/** An empty project with the README's first program, and a PATH that holds `node` but no compiler. */
async function emptyProject(manifest: object, runtimeOptions: { typescript?: boolean }, nodeFolder: string) {
  const [dir, bin] = [await scratchFolder(), await scratchFolder()];
  await symlink(join(nodeFolder, "node"), join(bin, "node"));
  for (const tool of ["npm", "sh", "git", "basename", "dirname", "sed", "uname"]) {
    await symlink((await exec("sh", ["-c", `command -v ${tool}`])).trim(), join(bin, tool));
  }
  const program = (await readFile(join(repoRoot, "README.md"), "utf8")).match(/^```ts\n(.*?)^```/ms)![1]!;
  const files = {
    "package.json": JSON.stringify({ name: "storage", private: true, ...manifest }),
    "Pulumi.yaml": JSON.stringify({ name: "storage", runtime: { name: "nodejs", options: runtimeOptions } }),
    "index.ts": program,
    "probe.ts": TYPES_PROBE,
    "spy.cjs": LOAD_SPY,
  };
  for (const [name, text] of Object.entries(files)) await writeFile(join(dir, name), text);

  // `npm test` passes its own settings down, and they would point the installer back at the checkout.
  const inherited = Object.entries(isolatedEnv({})).filter(([name]) => !/^npm_|^NODE_PATH$/.test(name));
  const env = { ...Object.fromEntries(inherited), PATH: [join(dir, "node_modules/.bin"), bin].join(delimiter) };
  const run = async (command: string, ...args: string[]) => {
    const { code, output, stdout } = await start(command, args, dir, env).done;
    expect(code, `${command} ${args.join(" ")}\n${output}`).toBe(0);
    return stdout;
  };
  const compile = async (options: object) => {
    const compilerOptions = { strict: true, target: "es2022", skipLibCheck: true, ...options };
    await writeFile(join(dir, "tsconfig.json"), JSON.stringify({ compilerOptions, files: ["index.ts", "probe.ts"] }));
    await run("tsc");
  };
  return { dir, env, runtimeOptions, run, compile };
}

/** Deploys to a console run by the installed command, and checks the result with that command and from outside. */
async function expectToDeploy({ dir, env, runtimeOptions }: Awaited<ReturnType<typeof emptyProject>>) {
  const { server, access } = await consoleProcess(["pulumi-gluster"], join(dir, "console"), ["--pace", "0"], env);
  const stack = await testStack({
    console: access,
    dir,
    link: false,
    env: { PATH: [env.PATH, await providePulumi()].join(delimiter) },
    config: { "storage:rootPassword": { secret: "root-secret" } },
  });
  const NODE_OPTIONS = `${stack.env.NODE_OPTIONS ?? ""} --require "${dir}/spy.cjs"`;
  const up = await stack.run(["up", "--yes", "--skip-preview"], { NODE_OPTIONS });
  expect(up.code, up.output).toBe(0);

  const api = await connect(access);
  const cluster = await api.clusters.findByName("prod");
  expect(await api.cluster(cluster!.id).volumes.list()).toMatchObject([
    { name: "data", status: "up", replicaCount: 3 },
  ]);
  await api.close();

  const drift = await start("pulumi-gluster", ["drift"], dir, stack.env).done;
  expect(drift.code, drift.output).toBe(0);

  const loaded = (await readFile(join(dir, "loaded.txt"), "utf8")).split("\n");
  expect(loaded).toContainEqual(expect.stringContaining("dist/provider/pulumi/entry.js"));
  expect(loaded.some((file) => file.includes("/ts-node"))).toBe(runtimeOptions.typescript ?? true);
  const consoleOnly = /dist\/console\/|node_modules\/(fastify|libsql|ssh2|@peculiar|reflect-metadata|commander)\//;
  expect(loaded.filter((file) => consoleOnly.test(file))).toEqual([]);

  server.child.kill();
  expect((await server.done).code).toBe(0);
}

/** The working tree as a repository, so that uncommitted changes are tested too. */
async function snapshot() {
  const repository = join(await scratchFolder(), "pulumi-gluster.git");
  await exec("git", ["init", "--quiet", "--bare", repository]);
  const git = [
    "--git-dir",
    repository,
    "--work-tree",
    repoRoot,
    "-c",
    "user.name=test",
    "-c",
    "user.email=test@example.com",
  ];
  await exec("git", [...git, "add", "--all"], { cwd: repoRoot });
  await exec("git", [...git, "commit", "--quiet", "--no-gpg-sign", "--no-verify", "--message", "Snapshot"]);
  return repository;
}

/** Packs a clone. Other suites are reading the checkout's dist/, which npm 10 rebuilds even with --ignore-scripts. */
async function tarball() {
  const [clone, folder] = [await scratchFolder(), await scratchFolder()];
  await exec("git", ["clone", "--quiet", await snapshot(), clone]);
  await symlink(join(repoRoot, "node_modules"), join(clone, "node_modules"));
  await exec("npm", ["pack", "--pack-destination", folder], { cwd: clone });
  return join(folder, (await readdir(folder))[0]!);
}

// Two installs cover both values of each choice: source, package manager, module system, and Node with its Pulumi SDK.

test("from a git URL with npm: CommonJS, this Node, the oldest Pulumi SDK", { timeout: INSTALL_TIMEOUT }, async () => {
  const project = await emptyProject({}, {}, dirname(process.execPath));
  const gitUrl = `git+${pathToFileURL(await snapshot())}`;
  const packages = [
    gitUrl,
    process.versions.node.startsWith("20.") ? "@pulumi/pulumi" : "@pulumi/pulumi@3.248.0",
    "typescript@5.9",
    "@types/node@20",
  ];
  await project.run("npm", "install", "--prefer-offline", ...packages);

  // Later ones need Node 22, so on Node 20 npm must pick this one unasked.
  expect(await project.run("npm", "ls", "@pulumi/pulumi")).toContain("@pulumi/pulumi@3.248.");

  const installed = join(project.dir, "node_modules/pulumi-gluster");
  expect(await readFile(join(installed, "LICENSE"), "utf8")).toMatch(/Apache License\s+Version 2.0/);
  expect(await readdir(join(installed, "dist"))).toEqual(["cli", "console", "provider", "sdk"]);
  await project.compile({ module: "nodenext", noEmit: true });
  // What `pulumi new typescript` writes; Pulumi then runs index.ts through ts-node.
  await project.compile({ module: "commonjs", moduleResolution: "node", outDir: "bin" });
  await expectToDeploy(project);
});

test("from npm pack with pnpm: ESM, Node 24, the newest Pulumi SDK", { timeout: INSTALL_TIMEOUT }, async () => {
  const tools = await scratchFolder();
  await exec("npm", ["install", "--prefix", tools, "--prefer-offline", "node@24", "pnpm@10"], { cwd: tools });
  const bin = join(tools, "node_modules/.bin");
  const project = await emptyProject({ type: "module", main: "index.js" }, { typescript: false }, bin);
  expect(await project.run("node", "--version")).toMatch(/^v24\./);

  const packages = [await tarball(), "@pulumi/pulumi@latest", "typescript@5.9", "@types/node@24"];
  await project.run(join(bin, "pnpm"), "add", "--store-dir", join(tools, "store"), ...packages);
  await project.compile({ module: "nodenext" });
  const named = 'import { connect } from "pulumi-gluster/sdk"; import { startConsole } from "pulumi-gluster/console";';
  await project.run("node", "--input-type=module", "--eval", named);
  await expectToDeploy(project);
});
