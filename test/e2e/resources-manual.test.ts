import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { manualFile } from "../../tools/resource-reference";
import { addHost, named } from "../provider/lifecycle/fixtures";
import { testConsole } from "../support/console";
import { testPool } from "../support/pool";
import { testStack } from "../support/pulumi";

const IMPORT = 'import * as gluster from "pulumi-gluster";';

function blocks(language) {
  const fenced = readFileSync(manualFile, "utf8").matchAll(/^```(\w+)\n(.*?)^```/gms);
  return [...fenced].filter((block) => block[1] === language).map((block) => block[2]);
}

test("the commands and programs of docs/resources.md work, on two consoles", async () => {
  const pool = await testPool({ profile: "engine-3.4" });
  const { server: main, api } = pool;
  const dr = await testConsole({ profile: "engine-4.5", password: "another-secret" });
  const lab = await api.clusters.create({ name: "lab" });
  const clusterId = (await api.clusters.create({ name: "shared" })).id;
  const hostId = await addHost(pool, "s1", clusterId);
  const archive = await api
    .cluster(clusterId)
    .volumes.create({ name: "archive", bricks: [{ hostId, path: "/bricks/a" }] });
  await api.cluster(clusterId).volume(archive.id).start();

  // The pool has a cluster of that name already.
  const programs = blocks("ts").map((block) => block.replaceAll('"prod"', '"first"'));
  const stack = await testStack({ program: [IMPORT, 'const rootPassword = "x";', ...programs].join("\n") });
  const movedUrl = main.url.replace(/\/\/[^:]+/, (host) => (host === "//localhost" ? "//127.0.0.1" : "//localhost"));
  const actual = {
    "https://console.example.com": [main.url],
    "https://new.example.com": [movedUrl],
    "https://dr.example.com": [dr.url],
    "./console-ca.crt": [main.caFile],
    "./dr-ca.crt": [dr.caFile],
    "gluster:password": ["gluster:password", "--", main.password],
    "gluster:connections.dr.password": ["gluster:connections.dr.password", "--", dr.password],
    up: ["up", "--yes", "--skip-preview"],
  };
  const follow = async (commands) => {
    for (const line of commands.trim().split("\n")) {
      const result = await stack.run(
        line
          .split(" ")
          .slice(1)
          .flatMap((word) => actual[word] ?? word),
      );
      expect(result.code, result.output).toBe(0);
    }
  };
  const [connecting, naming, moving, ...others] = blocks("sh");
  expect(others).toEqual([]);

  await follow(`${connecting}${naming}pulumi up`);
  expect(dr.state.hosts()).toMatchObject([{ name: "d1", clusterId: named(dr.state.clusters(), "standby").id }]);
  expect(named(main.state.clusters(), "standby")).toBeUndefined();
  expect(named(main.state.clusters(), "lab")).toMatchObject({ id: lab.id, description: "Test pool" });
  expect(main.state.volumes()[0].bricks.map(({ path }) => path)).toEqual(["/bricks/a", "/bricks/archive2"]);
  expect(await stack.outputs()).toEqual({
    mountSource: "s1.example.com:/archive",
    nics: ["eth0", "eth1", "eth2", "eth3"],
  });

  main.requests.clear();
  await follow(moving);
  expect(main.requests.writes()).toEqual([]);

  const destroy = await stack.destroy();
  expect(destroy.code, destroy.output).toBe(0);
  expect(dr.state.clusters().map(({ name }) => name)).toEqual(["Default"]);
  expect(main.state.volumes()[0].bricks.map(({ path }) => path)).toEqual(["/bricks/a"]);
});
