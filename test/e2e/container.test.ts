import { randomUUID } from "node:crypto";
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { GenericContainer, type StartedTestContainer, Wait } from "testcontainers";
import { afterAll, beforeAll, expect, test } from "vitest";
import { connect } from "../../sdk";
import { baseImages } from "../../tools/base-image";
import type { ConsoleAccess } from "../../tools/local-pulumi";
import { exec, repoRoot } from "../../tools/workshop";
import { needs } from "../support/needs";
import { scratchFolder } from "../support/pulumi";
import { type Pool, runQuickstart } from "./quickstart-flow";

type Api = Awaited<ReturnType<typeof connect>>;

async function poolOf(api: Api): Promise<Pool> {
  const clusters = await api.clusters.list();
  const volumes: Pool["volumes"] = [];
  for (const cluster of clusters.map(({ id }) => api.cluster(id))) {
    for (const volume of await cluster.volumes.list()) {
      volumes.push({ ...volume, bricks: (await cluster.volume(volume.id).bricks.list()).map(({ name }) => name) });
    }
  }
  const hosts = (await api.hosts.list()).map(({ address, status }) => ({ address, status }));
  return { clusters: clusters.map(({ name }) => name), hosts, volumes };
}

needs("containers").describe("the console's image", () => {
  const tag = `pulumi-gluster-console:test-${randomUUID()}`;
  const password = "container-test";
  let container: StartedTestContainer;
  let caFile: string;

  const access = (): ConsoleAccess => ({
    // Inside a container, getHost() gives the bridge's gateway, where the port is not published nor the certificate valid.
    url: `https://127.0.0.1:${container.getMappedPort(8443)}`,
    username: "admin@internal",
    password,
    caFile,
  });
  const withApi = async <T>(work: (api: Api) => Promise<T>) => {
    const api = await connect(access());
    return work(api).finally(() => api.close());
  };

  beforeAll(async () => {
    await exec(process.execPath, [
      join(repoRoot, "dist/tools/console-image.js"),
      "--tag",
      tag,
      "--base",
      baseImages.node,
    ]);
    container = await new GenericContainer(tag)
      .withCommand(["--pace", "0"])
      .withEnvironment({ GLUSTER_CONSOLE_PASSWORD: password })
      .withExposedPorts(8443)
      .withWaitStrategy(Wait.forHealthCheck())
      .withStartupTimeout(240_000)
      .start();
    caFile = join(await scratchFolder(), "ca.crt");
    await writeFile(caFile, (await container.exec(["cat", "/data/ca.crt"])).stdout);
  }, 900_000);

  afterAll(async () => {
    await container?.stop();
    await exec("docker", ["rmi", "--force", tag]);
  });

  test("runs as a user other than root", async () => {
    expect((await container.exec(["cat", "/proc/1/status"])).stdout).toMatch(/^Uid:\s+10001\s+10001\s/m);
  });

  test("serves the quick start", async () => {
    const volumeEvents = (api: Api) => api.events.list({ search: "event_volume=data" });
    await runQuickstart(
      access(),
      () => withApi(poolOf),
      async () => (await withApi(volumeEvents)).length,
    );
  });

  test("keeps its data and its CA over a restart", async () => {
    const { id } = await withApi((api) => api.tags.create({ name: "kept" }));
    await container.restart({ timeout: 60_000 });
    expect(await withApi((api) => api.tags.get(id))).toMatchObject({ name: "kept" });
  });
});
