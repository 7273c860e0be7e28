import { mkdir, writeFile } from "node:fs/promises";
import { delimiter, join } from "node:path";
import { gzipSync } from "node:zlib";
import { beforeAll, describe, expect, test } from "vitest";
import { Managed } from "../support/managed";
import { testPool } from "../support/pool";
import { scratchFolder } from "../support/pulumi";
import { addWatcher, cli, drift, envOf, exported, report, saved, secret } from "./support";

const shown = (value) => secret({ plaintext: JSON.stringify(value) });
const ENCRYPTED = secret({ ciphertext: "AAABAP8=" });

let pool: Awaited<ReturnType<typeof testPool>>;
let watcher;
let volume;
beforeAll(async () => {
  pool = await testPool();
  watcher = await addWatcher(pool);
  // Without this permit the console hides the values of the options below.
  await pool.api.role((await pool.api.roles.findByName("watcher")).id).permits.add("manipulate_gluster_volume");
  volume = await pool.volume("a1", { options: { "user.note": "Größe 日本", "user.key": "old-key" } });
  await volume.handle().setOptions({ "user.key": "new-key" });
});

const usersSeen = (server) => [...new Set(server.requests.flatMap(({ user }) => user ?? []))];

describe("state files", () => {
  const text = (state) => JSON.stringify(state, null, 2);
  const foreign = [
    {
      urn: "urn:pulumi:prod::storage::aws:s3/bucket:Bucket::b",
      type: "aws:s3/bucket:Bucket",
      inputs: { key: ENCRYPTED },
    },
    { urn: "urn:pulumi:prod::storage::pulumi-nodejs:dynamic:Resource::d", type: "pulumi-nodejs:dynamic:Resource" },
  ];
  const withMore = (state, more) => ({ deployment: { resources: [...state.deployment.resources, ...more] } });

  test.each(
    Object.entries({
      "a byte order mark": (state) => `\ufeff${text(state)}`,
      CRLF: (state) => text(state).replaceAll("\n", "\r\n"),
      "PowerShell's UTF-16": (state) => Buffer.from(`\ufeff${text(state)}\r\n`, "utf16le"),
      "UTF-16 with no mark": (state) => Buffer.from(text(state), "utf16le"),
      "big-endian UTF-16": (state) => Buffer.from(`\ufeff${text(state)}`, "utf16le").swap16(),
      "a backend's checkpoint": (state) => ({ version: 3, checkpoint: { stack: "prod", latest: state.deployment } }),
      gzip: (state) => gzipSync(text(state)),
      "the deployment alone": (state) => state.deployment,
      "other providers' resources": (state) => withMore(state, foreign),
      "a replaced resource": (state) =>
        withMore(state, [{ ...state.deployment.resources[1], id: "old", delete: true }]),
    }),
  )("%s gives the same report", async (_name, form) => {
    const state = await exported([volume.resource]);
    const plain = await drift(state, watcher);
    expect(plain).toMatchObject({ code: 2, out: expect.not.stringContaining("user.note") });
    expect(await drift(form(state), watcher)).toEqual(plain);
  });

  test.each([
    ["it is empty", ""],
    ["it is not JSON", "password: hunter2"],
    ["its JSON is damaged or cut short", '{"deployment": {"password": hunter2'],
    ["it is not UTF-8 or UTF-16", Buffer.from('{"a": "Größe"}', "latin1")],
    ["it is compressed, and damaged", gzipSync("{}").subarray(0, 12)],
    ["not a Pulumi state", { name: "storage" }],
    ["not a Pulumi state", []],
    ["its format is version 9", { version: 9, deployment: {} }],
    ["resources.0.urn is malformed", { deployment: { resources: [{}] } }],
    [
      "has no resource Quota",
      { deployment: { resources: [{ urn: "u", type: "pulumi-nodejs:dynamic/gluster:Quota" }] } },
    ],
  ])("the error says that %s", async (cause, content) => {
    const { code, out, err } = await drift(content, watcher);
    expect({ code, out }).toEqual({ code: 1, out: "" });
    expect(err).toContain(cause);
    expect(err).not.toContain("hunter2");
  });

  test("a missing file, a folder and a missing pulumi are named", async () => {
    const folder = await scratchFolder();
    expect((await cli(["drift", "--state", join(folder, "none")])).err).toContain("there is no such file");
    expect((await cli(["drift", "--state", folder])).err).toContain("it is a folder");
    expect((await cli(["drift"], { PATH: folder })).err).toContain("pulumi is not on the PATH");
  });

  test("a stack that was never deployed has no drift, and says why", async () => {
    const { code, out } = await drift({ version: 3, checkpoint: { stack: "prod" } }, {});
    expect({ code, out }).toEqual({ code: 0, out: "No drift: the stack holds no pulumi-gluster resources.\n" });
  });
});

describe("secrets", () => {
  async function withSecret(change) {
    const state = await exported([volume.resource]);
    for (const side of ["inputs", "outputs"]) change(state.deployment.resources[1][side]);
    state.deployment.secrets_providers = { type: "service" };
    return state;
  }
  const keyAs = (form) => withSecret(({ options }) => Object.assign(options, { "user.key": form }));

  test.each([
    ["an option", () => keyAs(shown("old-key"))],
    ["all options", () => withSecret((side) => Object.assign(side, { options: shown(side.options) }))],
  ])("%s: both values are masked in every format", async (_name, make) => {
    const state = await make();
    for (const format of ["text", "markdown", "json"]) {
      const { code, out, err } = await drift(state, watcher, "--format", format);
      expect(code).toBe(2);
      expect(out).toMatch(/options\.user\.key.*\[secret\].*\[secret\]/s);
      expect(out + err).not.toMatch(/old-key|new-key/);
    }
  });

  test("a secret name is masked wherever the console's answer has it", async () => {
    const hidden = pool.declare({}, "merger");
    await hidden.up("a1");
    const state = await exported([hidden.resource]);
    state.deployment.resources[1].inputs.name = shown("merger");
    await hidden.handle().bricks.add(hidden.bricks("b1"));
    await hidden.handle().stop();
    const { out } = await drift(state, watcher, "--format", "json");
    expect(JSON.parse(out).resources[0].label).toBe('volume "[secret]"');
    expect(out).not.toContain("merger");
  });

  test("an encrypted value that must be compared is an error that names it", async () => {
    const { code, err } = await drift(await keyAs(ENCRYPTED), watcher);
    expect(code).toBe(1);
    expect(err).toMatch(/Volume r0: options.user.key is encrypted.*--show-secrets/);
  });

  test("with --stack, Pulumi is asked to open what no passphrase does, and only then", async () => {
    const bin = join(await scratchFolder(), "bin");
    await mkdir(bin);
    const script =
      '#!/bin/sh\ncase "$*" in *history*) echo "[]" ;; *--show-secrets*) cat "$OPEN" ;; *) cat "$CLOSED" ;; esac\n';
    await writeFile(join(bin, "pulumi"), script, { mode: 0o755 });
    const env = { ...watcher, PATH: `${bin}${delimiter}${process.env.PATH}` };
    const [CLOSED, OPEN] = [await saved(await keyAs(ENCRYPTED)), await saved(await keyAs(shown("old-key")))];
    expect(await cli(["drift"], { ...env, CLOSED, OPEN })).toMatchObject({ code: 2, err: "" });
    expect(await cli(["drift"], { ...env, CLOSED, OPEN: bin })).toMatchObject({
      code: 1,
      err: expect.stringContaining("is encrypted"),
    });
  });
});

describe("whose account is used", () => {
  const configOf = ({ url, username, caFile }, password) => ({
    "gluster:url": url,
    "gluster:username": username,
    "gluster:password": password,
    "gluster:caFile": caFile,
  });
  const account = () => ({ GLUSTER_USERNAME: watcher.GLUSTER_USERNAME, GLUSTER_PASSWORD: watcher.GLUSTER_PASSWORD });

  async function userWith(config, env) {
    const state = await exported([volume.resource], config);
    pool.server.requests.clear();
    expect(await drift(state, env)).toMatchObject({ code: 2, err: "" });
    return usersSeen(pool.server);
  }

  test("the environment's wins over the stack's, but only whole and for the same console", async () => {
    const config = configOf(pool.server, shown(pool.server.password));
    expect(await userWith(config, {})).toEqual(["admin@internal"]);
    expect(await userWith(config, account())).toEqual(["carol@example.com"]);
    expect(await userWith(config, { GLUSTER_USERNAME: "carol@example.com" })).toEqual(["admin@internal"]);
    expect(await userWith(config, { ...account(), GLUSTER_URL: "other.example.com" })).toEqual(["admin@internal"]);
  });

  test("a watcher needs neither the stack's key, nor its CA file, nor the URL", async () => {
    const config = {
      ...configOf(pool.server, ENCRYPTED),
      "gluster:caFile": "/deployer/ca.crt",
      "gluster:url": undefined,
    };
    expect(await userWith(config, { ...watcher, GLUSTER_URL: undefined })).toEqual(["carol@example.com"]);
  });

  test("with only an encrypted password, the error gives both ways out", async () => {
    const { code, err } = await drift(await exported([volume.resource], configOf(pool.server, ENCRYPTED)), {});
    expect(code).toBe(1);
    expect(err).toMatch(/gluster:password is encrypted.*--show-secrets.*GLUSTER_USERNAME and GLUSTER_PASSWORD/);
  });

  test("each resource is read at its own console, and one that fails hides nothing of the other", async () => {
    const far = await testPool({ profile: "engine-4.5" });
    const { url, username, password, caFile } = far.server;
    const connections = JSON.stringify({ dr: { url, username, password, caFile } });
    const cluster = new Managed(pool.server, "Cluster", { config: { "gluster:connections": connections } });
    await cluster.up({ name: "backup", connection: "dr" });
    const farWatcher = await addWatcher(far);
    await far.api.clusters.update(cluster.id!, { comment: "changed" });
    const stateWith = (form) => exported([volume.resource, cluster], { "gluster:connections": form });

    const { out } = await drift(await stateWith(shown(connections)), watcher);
    expect(out).toContain(`cluster "backup" at ${new URL(url).origin}`);
    expect(out).toContain(`volume "v1" in cluster "prod" at ${new URL(pool.server.url).origin}`);

    const { code, err } = await drift(await stateWith(shown(connections.slice(0, -1))), watcher);
    expect({ code, err }).toEqual({ code: 1, err: expect.stringContaining("Cannot read gluster:connections") });
    expect(err).not.toContain(password);

    const locked = await stateWith(ENCRYPTED);
    expect(await report(locked, watcher)).toMatchObject({
      code: 1,
      checked: 1,
      resources: [{ kind: "Volume" }],
      errors: [{ message: expect.stringContaining("GLUSTER_DR_PASSWORD") }],
    });
    const farAccount = { GLUSTER_DR_USERNAME: username, GLUSTER_DR_PASSWORD: password };
    expect((await drift(locked, { ...watcher, ...farAccount })).err).toMatch(
      /gluster:connections is encrypted.*GLUSTER_DR_CA_FILE/,
    );
    far.server.requests.clear();
    const drEnv = envOf(
      { url, caFile, username: farWatcher.GLUSTER_USERNAME, password: farWatcher.GLUSTER_PASSWORD },
      "GLUSTER_DR",
    );
    expect(await report(locked, { ...watcher, ...drEnv })).toMatchObject({ code: 2, checked: 2 });
    expect(usersSeen(far.server)).toEqual(["carol@example.com"]);
  });
});
