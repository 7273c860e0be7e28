import { expect, onTestFinished } from "vitest";
import { openShell } from "../../tools/acceptance/shell";
import { startGlusterPool } from "../../tools/gluster-pool";
import { mountedFiles, reachedHosts } from "../acceptance/given-console";
import { FILE_COUNT } from "../acceptance/subject";
import { needs } from "../support/needs";

needs("containers", "fuse").test("the acceptance suite sees a changed file, a lost one and a heal", async () => {
  const pool = await startGlusterPool({ size: 1 });
  onTestFinished(pool.close);
  const [{ name, address, gluster, run }] = pool.nodes;
  await gluster("volume", "create", "v", "replica", "2", `${address}:/bricks/1`, `${address}:/bricks/2`, "force");
  await gluster("volume", "start", "v");
  const shell = await openShell(`docker exec ${name}`);
  const files = mountedFiles(shell, address);

  const written = await files.write("v");
  expect(written).toHaveLength(FILE_COUNT);
  expect(await files.read("v")).toEqual(written);
  expect(await reachedHosts([shell]).countFiles({ host: 0, path: "/bricks/2" })).toBe(FILE_COUNT);
  await expect.poll(() => files.isHealed("v"), { timeout: 200_000, interval: 2000 }).toBe(true);

  await run('for brick in /bricks/[12]; do echo more >> "$brick/files/a/1"; rm "$brick/files/a/3"; done');
  const read = await files.read("v");
  const missing = written.filter((line) => !read.includes(line)).map((line) => line.split("  ")[1]);
  expect(missing.sort()).toEqual(["files/a/1", "files/a/3"]);
  expect(await run("grep -c fuse.glusterfs /proc/mounts || true")).toBe("0\n");

  await run('kill -KILL "$(cat /run/gluster/vols/v/*bricks-2.pid)"');
  await expect.poll(() => files.isHealed("v"), { timeout: 200_000, interval: 2000 }).toBe(false);
});
