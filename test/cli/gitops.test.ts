import { once } from "node:events";
import { mkdir, readdir, readFile, writeFile } from "node:fs/promises";
import { createServer } from "node:http";
import { join } from "node:path";
import { json } from "node:stream/consumers";
import { afterAll, beforeAll, expect, test } from "vitest";
import { parse } from "yaml";
import { connect } from "../../sdk";
import { repoRoot } from "../../tools/workshop";
import { testConsole } from "../support/console";
import { start, type TestStack, testStack } from "../support/pulumi";
import { accountOf } from "./support";

const EXAMPLE = join(repoRoot, "examples/gitops");
const [DEPLOYER, WATCHER] = [accountOf("alice"), accountOf("bob")];
const yaml = async (file) => parse(await readFile(join(EXAMPLE, file), "utf8"));

/** Stands in for the comment API of both forges. */
const forge = { url: "", calls: [] as string[], comments: [] as { id: number; body: string }[] };
const forgeServer = createServer(async (request, reply) => {
  const { method, url, headers } = request;
  forge.calls.push(`${method} ${url}`);
  if (headers.authorization !== "Bearer token") return reply.writeHead(403).end("{}");
  if (method === "POST") forge.comments.push({ id: 7, ...((await json(request)) as { body: string }) });
  else if (method !== "GET") Object.assign(forge.comments[0], await json(request));
  reply.end(JSON.stringify(method === "GET" ? forge.comments : {}));
});

let server;
let stack: TestStack;
/** What an administrator enters in the forge's settings. */
let settings: Record<string, string>;

beforeAll(async () => {
  await once(forgeServer.listen(0, "127.0.0.1"), "listening");
  forge.url = `http://127.0.0.1:${(forgeServer.address() as any).port}`;
  server = await testConsole();
  const config = { "storage-access:deployer": DEPLOYER.username, "storage-access:watcher": WATCHER.username };
  const access = await testStack({ console: server, dir: "examples/gitops/access", config });
  expect(await access.up()).toMatchObject({ code: 0 });

  stack = await testStack({ dir: "examples/gitops" });
  expect(await stack.run(["stack", "init", "prod"])).toMatchObject({ code: 0 });
  await mkdir(join(stack.dir, "node_modules/.bin"));
  const launcher = `#!/bin/sh\nexec "${process.execPath}" "${join(repoRoot, "dist/cli/main.js")}" "$@"\n`;
  await writeFile(join(stack.dir, "node_modules/.bin/pulumi-gluster"), launcher, { mode: 0o755 });
  settings = {
    GLUSTER_URL: server.url,
    GLUSTER_CA_CERT: await readFile(server.caFile, "utf8"),
    PULUMI_BACKEND_URL: stack.env.PULUMI_BACKEND_URL!,
    PULUMI_CONFIG_PASSPHRASE: stack.env.PULUMI_CONFIG_PASSPHRASE!,
    DEPLOYER_USERNAME: DEPLOYER.username,
    DEPLOYER_PASSWORD: DEPLOYER.password,
    WATCHER_USERNAME: WATCHER.username,
    WATCHER_PASSWORD: WATCHER.password,
  };
});
afterAll(() => forgeServer.close());

/** Runs a job's script with the variables that its workflow file gives it, and says who logged in. */
async function runJob(
  script: string,
  variables: Record<string, string>,
  given: Record<string, string>,
  known: Record<string, string>,
) {
  const expand = (text) =>
    text.replace(
      /\$\{\{ (?:vars\.|secrets\.)?(\S+) \}\}|\$(\w+)/g,
      (_, a, b) => known[a ?? b] ?? expect.fail(`${a ?? b} is not set`),
    );
  const outside = Object.entries(stack.env).filter(
    ([name]) => !/^(GITHUB_|GITLAB_|PULUMI_CONFIG_PASSPHRASE)/.test(name),
  );
  const env = {
    ...Object.fromEntries(outside),
    ...given,
    ...Object.fromEntries(Object.entries(variables).map(([name, text]) => [name, expand(text)])),
  };
  server.requests.clear();
  const result = await start(join(stack.dir, script), [], stack.dir, env).done;
  return {
    ...result,
    users: [...new Set(server.requests.flatMap(({ user }) => user ?? []))],
    writes: server.requests.writes().length,
  };
}

async function onGitHub(name: string) {
  const { env, steps } = (await yaml(`.github/workflows/${name}.yml`)).jobs[name];
  const given = {
    GITHUB_ACTIONS: "true",
    GITHUB_API_URL: forge.url,
    GITHUB_REPOSITORY: "o/r",
    GITHUB_STEP_SUMMARY: join(stack.dir, "summary"),
  };
  const known = { ...settings, "github.token": "token", "github.event.pull_request.number": "12" };
  return runJob(steps.at(-1).run, { ...env, ...steps.at(-1).env }, given, known);
}

async function onGitLab(name: string, GITLAB_TOKEN = "token") {
  const pipeline = await yaml(".gitlab-ci.yml");
  const given = {
    ...settings,
    GITLAB_TOKEN,
    GITLAB_CI: "true",
    CI_API_V4_URL: forge.url,
    CI_PROJECT_ID: "3",
    CI_MERGE_REQUEST_IID: "12",
  };
  return runJob(pipeline[name].script[0], { ...pipeline.variables, ...pipeline[name].variables }, given, settings);
}

test("the workflows run nothing but npm ci and the scripts, and deploy one run at a time", async () => {
  const pipeline = await yaml(".gitlab-ci.yml");
  expect(await readdir(join(EXAMPLE, ".github/workflows"))).toEqual(["deploy.yml", "drift.yml", "preview.yml"]);
  for (const name of ["deploy", "drift", "preview"]) {
    const { steps } = (await yaml(`.github/workflows/${name}.yml`)).jobs[name];
    expect(steps.flatMap(({ run }) => run ?? [])).toEqual(["npm ci", `scripts/${name}.sh`]);
    expect([...pipeline.default.before_script, ...pipeline[name].script]).toEqual(["npm ci", `scripts/${name}.sh`]);
  }
  expect((await yaml(".github/workflows/deploy.yml")).concurrency).toEqual({
    group: "deploy",
    "cancel-in-progress": false,
  });
  expect(pipeline.deploy.resource_group).toBeDefined();
});

test("a change is previewed, deployed and watched, each under its own role", async () => {
  const watched = { users: [WATCHER.username], writes: 0 };
  expect(await onGitHub("preview")).toMatchObject({ code: 0, ...watched });
  expect(forge.calls.at(-1)).toBe("POST /repos/o/r/issues/12/comments");
  expect(forge.comments[0].body).toMatch(/^### Plan for prod\n\n {4}.*gluster:Volume: \(create\)/ms);

  expect(await onGitHub("deploy")).toMatchObject({ code: 0, users: [DEPLOYER.username] });
  expect(server.state.volumes()).toMatchObject([{ name: "data", status: "up" }]);
  expect(await onGitLab("drift")).toMatchObject({ code: 0, ...watched });

  await server.simulation.setOption("data", "performance.cache-size", "1GB");
  await server.sync();
  expect(await onGitHub("drift")).toMatchObject({ code: 2, ...watched });
  expect(await readFile(join(stack.dir, "summary"), "utf8")).toContain('| `"256MB"` | `"1GB"` |');

  expect(await onGitLab("preview")).toMatchObject({ code: 0, ...watched });
  expect(forge.calls.at(-1)).toBe("PUT /projects/3/merge_requests/12/notes/7");
  expect(forge.comments).toMatchObject([{ body: expect.stringContaining("1 to update") }]);

  expect(await onGitLab("deploy")).toMatchObject({ code: 0, users: [DEPLOYER.username] });
  expect(await onGitHub("drift")).toMatchObject({ code: 0 });
});

test("a preview that fails is posted and fails the job, as does a comment that is refused", async () => {
  await writeFile(join(stack.dir, "Pulumi.yaml"), "runtime: [");
  expect(await onGitHub("preview")).toMatchObject({ code: expect.toSatisfy((code) => code > 0) });
  expect(forge.calls.at(-1)).toBe("PATCH /repos/o/r/issues/comments/7");
  expect(forge.comments[0].body).toContain("error:");
  expect((await onGitLab("preview", "wrong")).output).toContain(
    "gave 403. Check that GITLAB_TOKEN may write comments.",
  );
});

test("the watcher can change nothing, and the deployer nothing beyond the cluster's storage", async () => {
  const [watcher, deployer] = await Promise.all(
    [WATCHER, DEPLOYER].map((account) => connect({ url: server.url, caFile: server.caFile, ...account })),
  );
  const [{ id, clusterId }] = server.state.volumes();
  const grant = {
    roleId: (await deployer.roles.findByName("GlusterAdmin"))!.id,
    userId: (await deployer.users.findByName(DEPLOYER.username))!.id,
  };
  const elsewhere = (await deployer.clusters.findByName("Default"))!.id;
  for (const attempt of [
    () => watcher.cluster(clusterId).volume(id).stop(),
    () => deployer.cluster(clusterId).permissions.create(grant),
    () => deployer.clusters.update(clusterId, { name: "mine" }),
    () => deployer.hosts.create({ name: "x", address: "x.example.com", clusterId: elsewhere, rootPassword: "x" }),
  ]) {
    await expect(attempt()).rejects.toMatchObject({ code: "forbidden" });
  }
});
