import { posix } from "node:path";
import { afterAll, beforeAll, describe, vi } from "vitest";
import { createGlusterBackend } from "../../console/backend/gluster";
import { type GlusterPool, startGlusterPool } from "../../tools/gluster-pool";
import { intactFiles, writeFiles } from "../../tools/gluster-pool-files";
import { needs } from "../support/needs";
import { backendContract, type Rig } from "./contract";
import { enrolmentTests } from "./gluster-enrolment";
import { guardTests } from "./gluster-guards";
import { textTests } from "./gluster-text";
import { appendAndUnmount, filesOn, killBrick, memoryStorage, PATIENTLY, smallDisk } from "./support";

needs("containers", "fuse").describe("real GlusterFS", { timeout: 900_000 }, () => {
  const backend = createGlusterBackend({ storage: memoryStorage() });
  let pool: GlusterPool;
  let rig: Rig;

  beforeAll(async () => {
    pool = await startGlusterPool();
  });

  afterAll(async () => {
    await backend.close();
    await pool?.close();
  });

  enrolmentTests(() => pool);

  describe("as one pool", () => {
    beforeAll(async () => {
      const client = pool.nodes[0]!;
      const hosts = pool.nodes.map(({ address }) => address);
      const node = (address: string) => pool.nodes[hosts.indexOf(address)]!;
      await Promise.all(hosts.map((address) => backend.enrol({ address, password: pool.rootPassword })));
      for (const address of hosts) await backend.pool(hosts.slice(0, 1)).probe(address);
      rig = {
        backend,
        hosts,
        writeFiles: (...args) => writeFiles(client, ...args),
        intactFiles: (volume) => intactFiles(client, volume),
        filesOn: ({ host, path }) => filesOn(node(host), path),
        limit: ({ host, path }, bytes) => smallDisk(node(host), posix.dirname(path), bytes),
        killBrick: ({ host, path }) => killBrick(node(host), path),
        async splitBrain(volume, copies) {
          const gluster = backend.pool(hosts);
          // Otherwise a copy blames the other only after a delay, which the mount does not outlive.
          await gluster.setOptions(volume, [["cluster.eager-lock", "off"]]);
          for (const [index, { host, path }] of copies.entries()) {
            await killBrick(node(host), path);
            await vi.waitUntil(async () => (await gluster.volume(volume))!.bricks[index]!.status === "down", PATIENTLY);
            await appendAndUnmount(client, volume, host);
            await gluster.startVolume(volume, { force: true });
          }
        },
        stopHost: (address) => node(address).stop(),
        startHost: (address) => node(address).start(),
      };
    });

    textTests(() => pool, backend);
    guardTests(() => pool, backend);
    backendContract(() => rig);
  });
});
