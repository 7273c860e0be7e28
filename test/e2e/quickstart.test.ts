import { expect, test } from "vitest";
import type { RunningConsole } from "../../console";
import { testConsole } from "../support/console";
import { changeCacheSize, expectChanges, expectDeployed, type Pool, quickstartStack } from "./quickstart-flow";

async function poolOf({ state }: RunningConsole): Promise<Pool> {
  return {
    clusters: state.clusters().map(({ name }) => name),
    hosts: state.hosts().map(({ address, status }) => ({ address, status })),
    volumes: state.volumes().map((volume) => ({ ...volume, bricks: volume.bricks.map(({ name }) => name) })),
  };
}

test("a stack made through v3 shows no change once its console serves v4", async () => {
  const server = await testConsole({ profile: "engine-3.4" });
  const stack = await quickstartStack(server);
  expectChanges(await stack.up(), { create: 6 });

  await server.restart({ profile: "engine-4.5" });
  server.requests.clear();
  expectChanges(await stack.refresh(["--expect-no-changes"]), {});
  expectChanges(await stack.up(), {});
  expect(server.requests.writes()).toEqual([]);

  await changeCacheSize(server, "32MB");
  expectChanges(await stack.up(["--refresh"]), { update: 1 });
  expectDeployed(await poolOf(server));
});
