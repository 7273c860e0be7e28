import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { expect } from "vitest";
import { connect } from "../../sdk";
import type { ConsoleAccess } from "../../tools/local-pulumi";
import { repoRoot } from "../../tools/workshop";
import { type Result, testStack } from "../support/pulumi";

/** What a console holds, in the terms that examples/quickstart declares. */
export interface Pool {
  clusters: string[];
  hosts: { address: string; status: string }[];
  volumes: { name: string; status: string; replicaCount: number; bricks: string[]; options: Record<string, string> }[];
}

const CACHE_SIZE = "performance.cache-size";
const ADDRESSES = ["s1.example.com", "s2.example.com", "s3.example.com"];

/** Compiled once here, which spares ts-node on each run. The demo runs the example as it is. */
export async function quickstartStack(console: ConsoleAccess) {
  return testStack({
    console,
    program: await readFile(join(repoRoot, "examples/quickstart/index.ts"), "utf8"),
    config: { "storage:rootPassword": { secret: "root-secret" } },
  });
}

export function expectChanges(result: Result, changes: Result["changes"]) {
  expect(result.code, result.output).toBe(0);
  expect(result.changes, result.output).toEqual(changes);
}

export function expectDeployed(pool: Pool, cacheSize = "256MB") {
  expect(pool.clusters).toContain("prod");
  expect(pool.hosts).toEqual(ADDRESSES.map((address) => ({ address, status: "up" })));
  expect(pool.volumes).toMatchObject([
    {
      name: "data",
      status: "up",
      replicaCount: 3,
      bricks: ADDRESSES.map((address) => `${address}:/bricks/data1`),
      options: { [CACHE_SIZE]: cacheSize, "nfs.disable": expect.stringMatching(/^(on|true)$/) },
    },
  ]);
}

export async function changeCacheSize({ url, username, password, caFile }: ConsoleAccess, value: string) {
  const api = await connect({ url, username, password, caFile });
  const cluster = api.cluster((await api.clusters.findByName("prod"))!.id);
  await cluster.volume((await cluster.volumes.findByName("data"))!.id).setOptions({ [CACHE_SIZE]: value });
  await api.close();
}

/**
 * Up, a second up, refresh after drift, repair and destroy, each checked on the console. `writes` counts the changes
 * that the console has taken so far.
 */
export async function runQuickstart(console: ConsoleAccess, pool: () => Promise<Pool>, writes: () => Promise<number>) {
  const empty = await pool();
  const stack = await quickstartStack(console);
  const expectNoWrite = async (run: () => Promise<Result>, changes: Result["changes"]) => {
    const before = await writes();
    expectChanges(await run(), changes);
    expect(await writes()).toBe(before);
  };

  const up = await stack.up();
  expectChanges(up, { create: 6 });
  expect(up.output).toContain('mountSource: "s1.example.com:/data"');
  expectDeployed(await pool());

  await expectNoWrite(stack.up, {});

  await changeCacheSize(console, "32MB");
  await expectNoWrite(stack.refresh, { update: 1 });
  expectDeployed(await pool(), "32MB");

  const beforeRepair = await writes();
  expectChanges(await stack.up(), { update: 1 });
  expect(await writes()).toBe(beforeRepair + 1);
  expectDeployed(await pool());

  expectChanges(await stack.destroy(), { delete: 6 });
  expect(await pool()).toEqual(empty);
}
