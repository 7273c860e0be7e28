import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import Sqlite from "libsql";
import { expect, test } from "vitest";
import { startConsole } from "../../console";
import { testConsole } from "../support/console";
import { scratchFolder } from "../support/pulumi";
import { bricksXml, Client, expectStatus, hostXml, pool, volumeXml } from "./client";
import { consoleProcess } from "./process";

const clusterId = "99408929-82cf-4dc7-a532-9d998063fa95";
const volumes = `clusters/${clusterId}/glustervolumes`;

test("after kill -9 under load, every acknowledged change is there with its event", async () => {
  const dataDir = await scratchFolder();
  const first = await consoleProcess(dataDir);
  const host = await first.http.create("hosts", hostXml("s1", clusterId));
  await expect.poll(async () => (await first.http.read(host.href)).status.state).toBe("up");
  await expect(startConsole({ dataDir })).rejects.toThrow("another console is using it");

  const acknowledged: string[] = [];
  const writer = async (id: number) => {
    for (let n = 0; ; n++) {
      const name = `v${id}-${n}`;
      const answer = await first.http
        .post(volumes, volumeXml(name, "distribute", [[host.id, `/bricks/${name}`]]))
        .catch(() => undefined);
      if (!answer) return;
      expectStatus(answer, 201);
      if (acknowledged.push(name) === 60) void first.stop("SIGKILL");
    }
  };
  await Promise.all(Array.from({ length: 8 }, (_, id) => writer(id)));
  await first.stop("SIGKILL");

  const c = await testConsole({ dataDir });
  expect(acknowledged.length).toBeGreaterThanOrEqual(60);
  expect(c.state.volumes().map(({ name }) => name)).toEqual(expect.arrayContaining(acknowledged));
  expect(c.state.events().flatMap(({ code, volumeName }) => (code === 4000 ? volumeName : []))).toEqual(
    expect.arrayContaining(acknowledged),
  );
  await c.sync();
  const inGluster = (await c.simulation.commandLine("s1.example.com").snapshot()).volumes;
  expect(
    c.state
      .volumes()
      .map(({ id }) => id)
      .sort(),
  ).toEqual(inGluster.map(({ id }) => id).sort());
});

test("when the disk takes no more, a write says so and leaves no trace, and reads go on", async () => {
  const dataDir = await scratchFolder();
  // A limit on the size of files stands in for a small disk, which only root could mount.
  const { http, stop, output } = await consoleProcess(dataDir, [], { before: "ulimit -f 600" });
  const add = (name: string) =>
    http.post("tags", `<tag><name>${name}</name><description>${"x".repeat(4000)}</description></tag>`);
  const kept: string[] = [];
  while ((await add(`t${kept.length}`)).status === 201) kept.push(`t${kept.length}`);

  expectStatus(await add("refused"), 507, "disk is full");
  expect(kept.length).toBeGreaterThan(0);
  expect(await http.names("tags")).toEqual([...kept, "root"]);
  expect(await stop("SIGTERM")).toBe(0);
  expect(output().match(/disk is full/g)).toHaveLength(1);

  const c = await testConsole({ dataDir, password: "new" });
  expect(await new Client(c).names("tags")).toEqual([...kept, "root"]);
  expect(c.state.events().filter(({ code }) => code === 432)).toHaveLength(kept.length);
  await new Client(c).create("tags", "<tag><name>refused</name></tag>");
});

test("a data folder that is in use, newer, damaged or for other hosts is refused and left as it is", async () => {
  const dataDir = await scratchFolder();
  const file = join(dataDir, "console.db");
  const c = await startConsole({ dataDir, disposable: true });
  await expect(startConsole({ dataDir })).rejects.toThrow("another console is using it");
  await expect(startConsole({ port: Number(new URL(c.url).port) })).rejects.toThrow("the port is in use");
  expectStatus(await new Client(c).get(""), 200);
  await c.close();
  await expect(startConsole({ dataDir, backend: "gluster" })).rejects.toThrow("made for the back end simulation");

  const newer = await scratchFolder();
  writeFileSync(join(newer, "console.db"), readFileSync(file));
  const sqlite = new Sqlite(join(newer, "console.db"));
  sqlite.exec("PRAGMA user_version = 99");
  sqlite.close();
  const damaged = await scratchFolder();
  writeFileSync(join(damaged, "console.db"), "not a database, but long enough to have a header".repeat(100));
  for (const [folder, words] of [
    [newer, "format 99, from a newer release"],
    [damaged, "Restore the folder from a backup"],
  ] as const) {
    const before = readFileSync(join(folder, "console.db"));
    await expect(startConsole({ dataDir: folder })).rejects.toThrow(words);
    expect(readFileSync(join(folder, "console.db")).equals(before)).toBe(true);
  }
});

test("100 clients at once leave one owner of each name and brick, and the same state as Gluster's", async () => {
  const { c, http, hosts, addVolume } = await pool();
  const shared = await addVolume("shared");
  const client = async (n: number) => {
    const [name, brick, option] = await Promise.all([
      http.post(volumes, volumeXml(`v${n % 10}`, "distribute", [[hosts[0], `/bricks/own${n}`]])),
      http.post(`${shared}/bricks`, bricksXml([[hosts[1], `/bricks/wanted${n % 5}`]])),
      http.post(`${shared}/setoption`, `<action><option name="user.k${n}" value="${n}"/></action>`),
    ]);
    return [`name ${name.status}`, `brick ${brick.status}`, `option ${option.status}`];
  };
  const tally: Record<string, number> = {};
  for (const result of (await Promise.all(Array.from({ length: 100 }, (_, n) => client(n)))).flat())
    tally[result] = (tally[result] ?? 0) + 1;
  expect(tally).toEqual({ "name 201": 10, "name 409": 90, "brick 201": 5, "brick 409": 95, "option 200": 100 });

  const [volumesBefore, eventsBefore] = [c.state.volumes(), c.state.events()];
  expect(volumesBefore).toHaveLength(11);
  expect(Object.keys(volumesBefore[0]!.options).filter((name) => name.startsWith("user.k"))).toHaveLength(100);
  await c.restart();
  await c.sync();
  expect([c.state.volumes(), c.state.events()]).toEqual([volumesBefore, eventsBefore]);
});
