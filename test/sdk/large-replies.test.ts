import { execFile } from "node:child_process";
import { join } from "node:path";
import { promisify } from "node:util";
import { expect, onTestFinished, test } from "vitest";
import { repoRoot } from "../../tools/workshop";
import { cli, envOf } from "../cli/support";
import { failure, fault, identity, never, scratchFile, stubbed, stubServer } from "./stub";

const event = (n: number) =>
  `<event href="/api/events/${n}" id="${n}"><description>Gluster Volume data started.</description><code>4004</code>` +
  `<severity>normal</severity><time>2026-01-01T00:00:00.000Z</time><user href="/api/users/1" id="1"/></event>`;

/** Each fills a reply with `count` of what costs the parser most in some way. */
const shapes: Record<string, (count: number) => string> = {
  events: (count) => Array.from({ length: count / 20 }, (_, n) => event(n + 1)).join(""),
  "empty elements": (count) => "<a/>é".repeat(count),
  attributes: (count) => '<a b="1" c="2" d="3" e="4" f="5"/>'.repeat(count / 2),
  "one text": (count) => `<a>${"漢bcdefgh".repeat(count)}</a>`,
  "one attribute": (count) => `<a b="${"abcdefg<".repeat(count)}"/>`,
};

test.each(Object.keys(shapes))("a reply of %s is read within a small heap, or refused", async (shape) => {
  const stub = await stubServer(({ url }) => `<events>${shapes[shape]!(Number(/max=(\d+)/.exec(url)![1]))}</events>`);
  const options = { url: stub.url, username: "admin@internal", password: stub.password, caCert: (await identity).cert };
  const program = `
    require(process.argv[1]).connect(JSON.parse(process.argv[2])).then(async (api) => {
      for (const max of [20000, 100000, 200000, 300000, 1000000]) {
        console.log(await api.events.list({ max }).then(() => "read", (error) => error.code + " " + error.message));
      }
      await api.close();
    })`;
  const flags = ["--max-old-space-size=96", "-e", program, join(repoRoot, "dist/sdk"), JSON.stringify(options)];
  const lines = (await promisify(execFile)(process.execPath, flags)).stdout.trim().split("\n");
  expect(lines[0]).toBe("read");
  expect(lines.at(-1)).toMatch(/^bad-reply .*too large to read.*NODE_OPTIONS/);
});

test("a fault's text reaches an error and the terminal escaped, on one line, and cut between words", async () => {
  const text = `first\x1b[2J\u202e&#10;error: forged ${"filler ".repeat(150_000)}last`;
  const { stub, api } = await stubbed(() => fault(400, text, "Bad\x07"));
  const error = await failure(api.hosts.list());
  const caFile = scratchFile((await identity).cert);
  const { err } = await cli(["status"], envOf({ ...stub, caFile, username: "admin@internal" }));
  expect(error.reason).toBe("Bad\\u0007");
  for (const shown of [error.message, error.detail, err.trimEnd()]) {
    expect(shown).toMatch(/first\\u001b\[2J\\u202e error: forged (filler )+\[…\]( filler)+ last/);
    expect(shown.length).toBeLessThan(2200);
  }
  expect((await failure(api.clusters.create({ name: `a\n${"b".repeat(9000)}` }))).message).toMatch(/^.{1,4100}$/);
});

test("many calls that share a signal raise no warning", async () => {
  const warnings: Error[] = [];
  const note = (warning: Error) => warnings.push(warning);
  process.on("warning", note);
  onTestFinished(() => void process.off("warning", note));
  const { stub, api } = await stubbed(() => never, { maxInFlight: 12 });
  const controller = new AbortController();
  const calls = Array.from({ length: 30 }, () => failure(api.with({ signal: controller.signal }).hosts.list()));
  await expect.poll(() => stub.seen.length, { timeout: 100_000 }).toBe(12);
  controller.abort();
  expect(new Set((await Promise.all(calls)).map(({ code }) => code))).toEqual(new Set(["aborted"]));
  expect(warnings).toEqual([]);
});
