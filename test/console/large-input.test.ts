import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import Sqlite from "libsql";
import { expect, onTestFinished, test } from "vitest";
import { limits } from "../../console";
import { ROOT_TAG_ID } from "../../sdk";
import { repoRoot } from "../../tools/workshop";
import { cli, envOf } from "../cli/support";
import { testConsole } from "../support/console";
import { scratchFolder } from "../support/pulumi";
import { bricksXml, Client, clusterXml, expectStatus, pool, volumeXml } from "./client";

const times = <T>(count: number, make: (n: number) => T) => Array.from({ length: count }, (_, n) => make(n));

test("follow is refused once it multiplies past the limit, and lets other work run meanwhile", async () => {
  const { c, http } = await pool({ profile: "engine-4.5" }, 0);
  for (let n = 1; n < 30; n++) await http.create("clusters", clusterXml(`c${n}`));
  const [first] = await http.list("clusters?follow=data_center.clusters&max=2");
  expect(first.data_center.clusters.cluster).toHaveLength(30);

  let [turns, serving] = [0, false];
  const turn = () => serving && ++turns && setImmediate(turn);
  c.faults.intercept((_, phase) => {
    serving = phase === "before";
    turn();
  });
  const answer = await http.get("clusters?follow=data_center.clusters.data_center.clusters");
  expect([answer.status, answer.doc.detail]).toEqual([400, expect.stringContaining("more than 10000 objects")]);
  expect(turns).toBeGreaterThan(50);
});

test("a request holds a bounded number of options or bricks, and a volume any number", async () => {
  const { c, http, cluster, hosts, addVolume } = await pool();
  const volume = await addVolume("data");
  const most = limits.optionsOrNewBricks;
  const options = (count: number, prefix = "k") =>
    `<options>${times(count, (n) => `<option name="user.${prefix}${n}" value="${n}"/>`).join("")}</options>`;
  const bricks = times(most + 1, (n): [string, string] => [hosts[0], `/bricks/many${n}`]);
  const before = c.state.volumes();
  for (const [path, body] of [
    [`${volume}/setoption`, `<action>${options(most + 1)}</action>`],
    [`${volume}/bricks`, bricksXml(bricks)],
    [`${cluster}/glustervolumes`, volumeXml("new", "distribute", bricks)],
    [`${cluster}/glustervolumes`, volumeXml("new", "distribute", bricks.slice(0, 1), options(most + 1))],
  ]) {
    const { status, text } = await http.post(path!, body);
    expect([status, text.includes(`may hold ${most} `)]).toEqual([400, true]);
  }
  expect(c.state.volumes()).toEqual(before);

  for (const prefix of "ab") await http.act(`${volume}/setoption`, `<action>${options(most, prefix)}</action>`);
  await c.restart();
  expect(Object.keys(c.state.volumes()[0]!.options).filter((name) => name.startsWith("user."))).toHaveLength(2 * most);
  expect(c.state.events().filter(({ code }) => code === 4002)).toHaveLength(2 * most);
});

test("tags nest only so deep, and a deeper tree in an old data folder still serves", async () => {
  const dataDir = await scratchFolder();
  cpSync(join(repoRoot, "test/fixtures/releases/0.1.0/console"), dataDir, { recursive: true });
  const id = (depth: number) => (depth ? `00000000-0000-4000-8000-${String(depth).padStart(12, "0")}` : ROOT_TAG_ID);
  const sqlite = new Sqlite(join(dataDir, "console.db"));
  const rows = times(5000, (n) => ({ id: id(n + 1), name: `t${n + 1}`, description: "", parentId: id(n) }));
  sqlite
    .prepare("INSERT INTO records SELECT 'tag', value ->> 'id', value FROM json_each(?)")
    .run([JSON.stringify(rows)]);
  sqlite.close();
  const c = await testConsole({ dataDir, password: "new" });
  const http = new Client(c);
  const under = (depth: number, name = "") =>
    `<tag>${name && `<name>${name}</name>`}<parent><tag id="${id(depth)}"/></parent></tag>`;

  const project = join(await scratchFolder(), "project");
  expect(await cli(["discover", project], envOf(c))).toMatchObject({ code: 0, err: "" });
  expect(/"t5000".*/.exec(readFileSync(join(project, "index.ts"), "utf8"))?.[0]).toContain("parentId: t4999Tag.id");

  const { tagDepth } = limits;
  expectStatus(await http.post("tags", under(tagDepth, "deep")), 400, `nested ${tagDepth} deep`);
  await http.create("tags", under(tagDepth - 1, "leaf"));
  const top = await http.create("tags", under(0, "top"));
  await http.create("tags", `<tag><name>child</name><parent><tag id="${top.id}"/></parent></tag>`);
  expectStatus(await http.put(top.href, under(tagDepth - 1)), 400, `nested ${tagDepth} deep`);
  expectStatus(await http.put(top.href, under(tagDepth - 2)), 200);

  expectStatus(await http.put(`tags/${id(4000)}`, under(3000, "moved")), 200);
  expectStatus(await http.delete(`tags/${id(1)}`), 204);
  expect((await http.names("tags")).filter((name) => /^(t\d|moved|leaf|top|child)/.test(name))).toEqual([]);
});

test("many waiting actions raise no warning", async () => {
  const warnings: Error[] = [];
  const note = (warning: Error) => warnings.push(warning);
  process.on("warning", note);
  onTestFinished(() => void process.off("warning", note));
  const { http, addVolume } = await pool();
  const volume = await addVolume("data");
  const later = "<action><async>true</async><grace_period><expiry>600000</expiry></grace_period></action>";
  for (let n = 0; n < 20; n++) expectStatus(await http.post(`${volume}/stop`, later), 202);
  expect(warnings).toEqual([]);
});
