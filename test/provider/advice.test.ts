import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import ts from "typescript";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { adviceFor } from "../../provider/advice";
import { Connections } from "../../provider/connections";
import { sdkAdvice } from "../../sdk/advice";
import { repoRoot } from "../../tools/workshop";
import { cli, envOf } from "../cli/support";
import { testConsole } from "../support/console";
import { Managed } from "../support/managed";

function sourcesIn(...folders: string[]) {
  return folders
    .flatMap((folder) => readdirSync(join(repoRoot, folder), { recursive: true }).map((file) => `${folder}/${file}`))
    .filter((file) => file.endsWith(".ts"))
    .map((file) => ts.createSourceFile(file, readFileSync(join(repoRoot, file), "utf8"), ts.ScriptTarget.Latest));
}

function nodesIn(node, isWanted, found = []) {
  if (isWanted(node)) found.push(node);
  ts.forEachChild(node, (child) => void nodesIn(child, isWanted, found));
  return found;
}

/** Every piece of literal text of several words, which is every message and a little more. */
function sentencesIn(sources) {
  return sources.flatMap((source) =>
    nodesIn(source, (node) => ts.isStringLiteralLike(node) || ts.isTemplateLiteralToken(node))
      .filter(({ text }) => /\w \w/.test(text))
      .map(({ text }) => ({ file: source.fileName, text })),
  );
}

const sdk = sourcesIn("sdk");
const tools = sourcesIn("provider", "cli");
const toolText = tools.map(({ text }) => text).join("\n");

/** The members of the interfaces, and the keys of the schemas, that a user of Pulumi fills in or reads. */
const settings = new Set([
  ...tools.flatMap((source) => [
    ...nodesIn(source, (node) => ts.isInterfaceDeclaration(node) && /(Args|Settings|Query)$/.test(node.name.text))
      .flatMap(({ members }) => members)
      .map(({ name }) => name?.text),
    ...nodesIn(source, ts.isPropertyAssignment)
      .filter(({ initializer }) => /^\s*(z\s*\.|count\b|id\b|text\b)/.test(initializer.getFullText(source)))
      .map(({ name }) => name.text),
  ]),
  ...(toolText.match(/(?<=export (async )?function |export const )get[A-Z]\w+/g) ?? []),
  // Pulumi's own.
  ...["dependsOn", "retainOnDelete", "deletedWith", "ignoreChanges", "additionalSecretOutputs", "replaceOnChanges"],
]);

/** Words that are spelled like a setting or a call, and the SDK's options that are plain words. */
function namesIn(text: string): string[] {
  const pattern = /(?<![\w${./-])(?!oVirt|iSCSI)[a-z]+(?:[A-Z]\w*)+|\b[\w.]+\(\)|(?<=with )filter\b|\bretry\.\w+/g;
  return text.match(pattern) ?? [];
}

/** Mistakes in calling the SDK, which no declaration or flag can bring about. */
const FOR_PROGRAMMERS = /certFile and keyFile|like\(\)|^Search with caseSensitive/;

describe("every setting that a message names exists for users of Pulumi and of the commands", () => {
  const strangers = (sentences) =>
    sentences.flatMap(({ file, text }) =>
      namesIn(text)
        .filter((name) => !settings.has(name))
        .map((name) => `${file}: ${name}`),
    );

  test("the sweep knows the SDK's own options for strangers", () => {
    const found = strangers(Object.values(sdkAdvice).map((text) => ({ file: "", text })));
    expect(found).toEqual([": timeoutMs", ": iterate()", ": maxReplyBytes", ": filter", ": api.permits()"]);
  });

  test("in the SDK, whose other advice is replaced", () => {
    const sentences = sentencesIn(sdk).filter(
      ({ file, text }) => file !== "sdk/advice.ts" && !FOR_PROGRAMMERS.test(text),
    );
    expect(strangers(sentences)).toEqual([]);
    expect(strangers(Object.values(adviceFor(undefined)).map((text) => ({ file: "advice", text })))).toEqual([]);
  });

  test("in the provider and the commands", () => {
    // These write a program, not a message.
    const sentences = sentencesIn(tools).filter(
      ({ file }) => !/^cli\/discover\/(program|project|source|names)/.test(file),
    );
    expect(strangers(sentences)).toEqual([]);

    const words = (pattern) => [...new Set(sentences.flatMap(({ text }) => text.match(pattern) ?? []))];
    expect(words(/(?<=\bgluster:)\w+/g).filter((key) => key !== "connections" && !settings.has(key))).toEqual([]);
    const ofPulumi = /^--(run-program|refresh|path|secret|show-secrets|target|exclude|replace|help|force|file)$/;
    const isOurs = (flag) => new RegExp(`[oO]ption\\(\\s*"(-\\w, )?${flag}\\b`).test(toolText);
    expect(words(/(?<![\w-])--[a-z][a-z-]+/g).filter((flag) => !ofPulumi.test(flag) && !isOurs(flag))).toEqual([]);
  });
});

describe("the advice that reaches such a user", () => {
  function connections({ url, username, password, caFile }, options, more = {}) {
    const dr = { url, username, password, caFile, ...more };
    return new Connections((key) => (key === "gluster:connections" ? { dr } : undefined), {}, options);
  }

  test("after a slow or a large reply names no limit", async () => {
    const server = await testConsole();
    const retry = { attempts: 1 };
    const large = await connections(server, { retry, maxReplyBytes: 8192 }).api("dr");
    await expect(large.capabilities()).rejects.toThrow(/too large\. Check that gluster:connections\.dr\.url/);

    const slow = await connections(server, { retry }).api("dr");
    vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
    onTestFinished(() => void vi.useRealTimers());
    server.faults.intercept(() => void vi.advanceTimersByTime(60_000));
    await expect(slow.tags.list()).rejects.toThrow(/within 60 s\. Check the load on the console/);
  });

  test("about the CA names the connection's key and variable", async () => {
    const api = connections(await testConsole(), {}, { caFile: undefined }).api("dr");
    await expect(api).rejects.toThrow("Set gluster:connections.dr.caFile (or GLUSTER_DR_CA_FILE) to the console's CA");
  });

  test.each(["guide", "engine-3.4"] as const)("with no administrative role on %s is to get one", async (profile) => {
    const server = await testConsole({ profile });
    const admin = await connections(server, {}).api("dr");
    const role = await admin.roles.create({ name: "plain", administrative: false, permits: ["login"] });
    const user = await admin.users.create({ userName: "bob@example.com" });
    await admin.permissions.create({ roleId: role.id, userId: user.id });
    const bob = { url: server.url, caFile: server.caFile, username: "bob@example.com", password: "bob-secret" };
    const advice = /Grant this user an administrative role: one with only the login permit/;
    await expect(new Managed(bob, "Tag").up({ name: "rack" })).rejects.toThrow(advice);
    expect((await cli(["status"], envOf(bob))).err).toMatch(advice);
  });
});
