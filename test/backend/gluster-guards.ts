import { describe, test } from "vitest";
import type { Backend, BrickRef } from "../../console/backend";
import type { GlusterPool } from "../../tools/gluster-pool";
import { intactFiles, writeFiles } from "../../tools/gluster-pool-files";
import { appendAndUnmount, completeTask, holdMigrations, killBrick, PATIENTLY, smallDisk } from "./support";

/** The checks that look into real folders, and what real hosts cannot do. The nodes are one pool. */
export function guardTests(containers: () => GlusterPool, backend: Backend) {
  const node = (index: number) => containers().nodes[index]!;
  const pool = () => backend.pool(containers().nodes.map(({ address }) => address));
  const brick = (index: number, path: string): BrickRef => ({ host: node(index).address, path });

  test("a host that is slow to vouch for its answer is still believed", async ({ expect, onTestFinished }) => {
    // Longer than a host's head start, so that any other host answers a search first.
    const slowAfterInfo = `#!/bin/sh
      case "$*" in *"volume info"*) touch /run/slow ;; *"pool list"*) ! rm /run/slow 2>/dev/null || sleep 6 ;; esac
      exec /usr/sbin/gluster "$@"`;
    const everywhere = (...command: [string, ...string[]]) =>
      Promise.all(containers().nodes.map(({ run }) => run(...command)));
    await everywhere('echo "$1" > /usr/local/sbin/gluster; chmod +x /usr/local/sbin/gluster', slowAfterInfo);
    onTestFinished(async () => void (await everywhere("rm /usr/local/sbin/gluster")));
    expect(await pool().volume("absent")).toBeUndefined();
  });

  describe.concurrent("guards", () => {
    test("the force that a replacement needs waives none of the placement checks", async ({ expect }) => {
      const bricks = [brick(0, "/bricks/placed"), brick(1, "/bricks/placed")];
      await pool().createVolume({ name: "placed", replicaCount: 2, bricks });
      await pool().startVolume("placed");
      await smallDisk(node(2), "/bricks/mounted", 2 ** 24);
      await node(2).run("mkdir -p /bricks/kept /bricks/old/.glusterfs; echo precious > /bricks/kept/file");
      const refusals: [BrickRef, RegExp][] = [
        [brick(2, "/srv/placed"), /root partition/],
        [brick(2, "/bricks/mounted"), /mount point/],
        [brick(2, "/bricks/absent/placed"), /parent folder/],
        [brick(2, "/bricks/kept"), /holds files/],
        [brick(2, "/bricks/old/inner"), /already part of a volume/],
        [brick(0, "/bricks/placed2"), /same server/],
      ];
      for (const [place, reason] of refusals) {
        await expect(pool().replaceBrick("placed", bricks[1]!, place)).rejects.toThrow(reason);
        await expect(pool().addBricks("placed", [place], { replicaCount: 3 })).rejects.toThrow(reason);
      }
      expect((await pool().volume("placed"))!.bricks).toMatchObject(bricks);
      expect(await node(2).run("cat /bricks/kept/file")).toBe("precious\n");
      await pool().createVolume({ name: "rooted", bricks: [brick(2, "/srv/placed")], force: true });
    });

    test("a folder is not unmarked while it is a brick by another path, or holds a hidden file", async ({ expect }) => {
      const create = (name: string, path: string) => pool().createVolume({ name, bricks: [brick(0, path)] });
      await create("linked", "/bricks/linked");
      await node(0).run("ln -s linked /bricks/alias");
      await expect(create("alias", "/bricks/alias")).rejects.toThrow(/same folder as the brick/);
      await pool().startVolume("linked");

      await node(0).run("mkdir -p /bricks/hid/.glusterfs/ab/cd; echo precious > /bricks/hid/.glusterfs/ab/cd/abcd");
      await expect(create("hid", "/bricks/hid")).rejects.toMatchObject({ code: "unsafe" });
    });

    test("a migration that Gluster calls clean is not committed while the brick holds a file", async ({ expect }) => {
      const leaving = brick(1, "/bricks/straggler");
      await pool().createVolume({ name: "straggler", bricks: [brick(0, "/bricks/straggler"), leaving] });
      await pool().startVolume("straggler");
      await writeFiles(node(0), "straggler", 10);
      await completeTask(pool(), "straggler", () => pool().startMigration("straggler", [leaving]));
      await node(1).run("echo late > /bricks/straggler/a/late");
      await expect(pool().commitMigration("straggler", [leaving])).rejects.toThrow(/still holds files.*"a\/late"/);
      await node(1).run("chmod 1000 /bricks/straggler/a/late");
      await expect(pool().commitMigration("straggler", [leaving])).rejects.toThrow(/still holds files.*"a\/late"/);

      await node(1).run("rm /bricks/straggler/a/late");
      await pool().commitMigration("straggler", [leaving]);
      expect(await intactFiles(node(0), "straggler")).toBe(10);
      await pool().createVolume({ name: "successor", bricks: [leaving] });
    });

    test("a task in progress whose process cannot be found counts as failed, and is repeated", async ({ expect }) => {
      const leaving = brick(2, "/bricks/orphan");
      await pool().createVolume({ name: "orphan", bricks: [brick(0, "/bricks/orphan"), leaving] });
      await pool().startVolume("orphan");
      await writeFiles(node(0), "orphan", 30);
      const release = await holdMigrations(node(0), "orphan");
      await pool().startMigration("orphan", [leaving]);
      const status = async () => (await pool().volume("orphan"))!.task?.status;
      const pid = await node(2).run("cd /var/lib/glusterd/vols/orphan/rebalance; cat *.pid; rm *.pid");
      await expect.poll(status, { ...PATIENTLY, interval: 2000 }).toBe("failed");
      expect(await node(0).gluster("volume", "status", "orphan", "tasks")).toContain("in progress");

      await node(2).run('kill -KILL "$1"', pid.trim());
      await release();
      await expect.poll(() => node(0).gluster("volume", "status", "orphan", "tasks"), PATIENTLY).toContain("failed");
      await expect(pool().commitMigration("orphan", [leaving])).rejects.toMatchObject({ code: "unsafe" });
      await completeTask(pool(), "orphan", () => pool().startMigration("orphan", [leaving]));
      await pool().commitMigration("orphan", [leaving]);
      expect(await intactFiles(node(0), "orphan")).toBe(30);
    });

    test("a copy does not leave while its partner lacks files, even when Gluster counts no heal", async ({
      expect,
    }) => {
      const bricks = [brick(0, "/bricks/hollow"), brick(1, "/bricks/hollow")];
      await pool().createVolume({ name: "hollow", replicaCount: 2, bricks });
      await pool().startVolume("hollow");
      await node(0).run("echo precious > /bricks/hollow/only-here");
      const pending = async () => (await pool().heals("hollow")).map((heal) => heal.pending);
      await expect.poll(pending, PATIENTLY).toEqual([0, 0]);
      await expect(pool().removeBricks("hollow", [bricks[0]!], { replicaCount: 1 })).rejects.toThrow(/still lacks/);
      await pool().removeBricks("hollow", [bricks[1]!], { replicaCount: 1 });
    });

    test("a dead brick stays while it alone has a write whose client left before it blamed anyone", async ({
      expect,
    }) => {
      const bricks = [0, 1, 2].map((index) => brick(index, "/bricks/unblamed"));
      await pool().createVolume({ name: "unblamed", replicaCount: 3, arbiterCount: 1, bricks });
      await pool().setOptions("unblamed", [
        ["cluster.self-heal-daemon", "off"],
        ["cluster.post-op-delay-secs", "600"],
      ]);
      await pool().startVolume("unblamed");
      await writeFiles(node(0), "unblamed", 2);
      const kill = async (index: number) => {
        await killBrick(node(index), "/bricks/unblamed");
        await expect.poll(async () => (await pool().volume("unblamed"))!.bricks[index]!.status, PATIENTLY).toBe("down");
      };
      await kill(1);
      await appendAndUnmount(node(0), "unblamed", "precious");
      await pool().startVolume("unblamed", { force: true });
      await kill(0);
      await pool().setOptions("unblamed", [["cluster.self-heal-daemon", "on"]]);
      await expect(pool().replaceBrick("unblamed", bricks[0]!, brick(0, "/bricks/unblamed2"))).rejects.toThrow(
        /may hold what they lack/,
      );
    });

    test("sharding stays on, and what real hosts cannot do is refused", async ({ expect }) => {
      const bricks = [0, 1, 2, 3].map((n) => brick(0, `/bricks/sharded${n}`));
      const unsupported = { code: "unsupported" };
      await expect(pool().createVolume({ name: "sharded", stripeCount: 4, bricks })).rejects.toMatchObject(unsupported);
      await expect(backend.host(node(0).address).fence("stop")).rejects.toMatchObject(unsupported);
      await expect(backend.host(node(0).address).changeNics({})).rejects.toMatchObject(unsupported);

      await pool().createVolume({ name: "sharded", bricks: bricks.slice(0, 1) });
      await pool().setOptions("sharded", [["features.shard", "on"]]);
      await expect(pool().setOptions("sharded", [["shard", "off"]])).rejects.toMatchObject({ code: "unsafe" });
      for (const option of ["features.shard", "features.sh*", undefined]) {
        await expect(pool().resetOptions("sharded", { option })).rejects.toMatchObject({ code: "unsafe" });
      }
      expect((await pool().volume("sharded"))!.options.get("features.shard")).toBe("on");
    });
  });
}
