import { describe, expect, onTestFinished, test } from "vitest";
import type { Backend, BrickRef } from "../../console/backend";
import { createGlusterBackend } from "../../console/backend/gluster";
import type { GlusterPool } from "../../tools/gluster-pool";
import { intactFiles, writeFiles } from "../../tools/gluster-pool-files";
import { memoryStorage, PATIENTLY, smallDisk } from "./support";

type Nodes = () => GlusterPool;

/** What only real hosts can show about logging in. The nodes must not be peers yet, and are left so. */
export function enrolmentTests(containers: Nodes) {
  const fresh = (storage = memoryStorage()) => {
    const backend = createGlusterBackend({ storage });
    onTestFinished(() => backend.close());
    return { backend, storage };
  };

  describe("enrolment", () => {
    test("the password is used once, and the key and the connection from then on", async () => {
      const { nodes, rootPassword: password } = containers();
      const { address, run } = nodes[0]!;
      const first = fresh();
      await run("mkdir -p ~/.ssh; printf '# no newline at the end' > ~/.ssh/authorized_keys");
      await expect(first.backend.enrol({ address, password: "wrong" })).rejects.toMatchObject({ code: "auth-failed" });
      await expect(first.backend.enrol({ address })).rejects.toMatchObject({ code: "auth-failed" });
      await expect(first.backend.enrol({ address, sshPort: 23 })).rejects.toMatchObject({ code: "unreachable" });

      const identity = await first.backend.enrol({ address, password });
      expect(await first.backend.enrol({ address, password })).toEqual(identity);
      expect(await run("ssh-keygen -lf /etc/ssh/ssh_host_ed25519_key.pub")).toContain(identity.fingerprint);
      expect(await run("cat ~/.ssh/authorized_keys")).toBe(`# no newline at the end\n${first.backend.publicKey()}\n`);
      expect(JSON.stringify([...first.storage.rows])).not.toContain(password);
      await first.backend.close();

      const restarted = fresh(first.storage);
      await run("echo 'echo Welcome' > ~/.bashrc");
      await Promise.all(Array.from({ length: 30 }, () => restarted.backend.host(address).facts()));
      expect((await restarted.backend.host(address).facts()).glusterVersion).toMatch(/^\d/);
      await expect.poll(() => run("ss -Htn state established sport = :22 | wc -l")).toBe("1\n");
      expect(await restarted.backend.enrol({ address })).toEqual(identity);
    });

    test("a changed host key is refused until its fingerprint is given", async () => {
      const { nodes, rootPassword: password } = containers();
      const node = nodes[1]!;
      const { address } = node;
      const rig = fresh();
      const old = await rig.backend.enrol({ address, password });
      await node.stop();
      const printed = await node.run(
        'key=/etc/ssh/ssh_host_ed25519_key; rm $key*; ssh-keygen -q -t ed25519 -N "" -f $key; ssh-keygen -lf $key.pub',
      );
      await node.start();

      const changed = { code: "host-key-changed" };
      await expect
        .poll(() =>
          rig.backend
            .host(address)
            .ping()
            .catch((error) => error),
        )
        .toMatchObject(changed);
      await expect(rig.backend.enrol({ address, password })).rejects.toMatchObject(changed);
      await expect(rig.backend.enrol({ address, fingerprint: old.fingerprint })).rejects.toMatchObject(changed);
      await rig.backend.enrol({ address, fingerprint: printed.split(" ")[1] });
      await rig.backend.host(address).ping();
    });

    test("a host without glusterd is refused and left untouched", async () => {
      const { nodes, rootPassword: password } = containers();
      const { address, run } = nodes[2]!;
      const rig = fresh();
      await run("while pkill -KILL -x glusterd; do sleep 0.1; done");
      await expect(rig.backend.enrol({ address, password })).rejects.toThrow(/glusterd is not running/);
      await run("mv /usr/sbin/gluster /root/");
      await expect(rig.backend.enrol({ address, password })).rejects.toThrow(/GlusterFS is not installed/);
      expect(await run("mv /root/gluster /usr/sbin/; glusterd; ls ~/.ssh || true")).toBe("");
    });

    test("a host that is outside the pool, hung or out of date never speaks for it", async () => {
      const { nodes, rootPassword: password } = containers();
      const [outsider, owner, peer] = nodes.map(({ address }) => address) as [string, string, string];
      const rig = fresh();
      for (const address of [outsider, owner, peer]) await rig.backend.enrol({ address, password });
      const names = async (hosts: string[]) => (await rig.backend.pool(hosts).snapshot()).volumes.map((v) => v.name);
      await rig.backend.pool([owner]).createVolume({ name: "own", bricks: [{ host: owner, path: "/bricks/own" }] });
      await expect(rig.backend.pool([outsider]).probe(owner)).rejects.toMatchObject({ code: "foreign-pool" });
      expect(await names([outsider, owner])).toEqual(["own"]);

      await rig.backend.pool([owner]).probe(peer);
      await rig.backend.pool([owner]).peers();
      await nodes[1]!.run("pkill -STOP -x sshd");
      const hanging = rig.backend
        .host(owner)
        .ping()
        .catch(() => "gave up");
      expect(await Promise.race([names([owner, peer]), hanging])).toEqual(["own"]);
      await nodes[1]!.run("pkill -CONT -x sshd");

      await nodes[2]!.stop();
      await expect
        .poll(() => rig.backend.pool([owner, peer]).peers(), PATIENTLY)
        .toMatchObject([{ connected: true }, { connected: false }]);
      await rig.backend.pool([owner]).createVolume({ name: "late", bricks: [{ host: owner, path: "/bricks/late" }] });
      await nodes[1]!.stop();
      await nodes[2]!.start();
      await expect(names([outsider, owner])).rejects.toMatchObject({ code: "unreachable" });
      await expect(rig.backend.pool([peer]).volume("late")).rejects.toThrow(/cut off/);

      await nodes[1]!.start();
      await expect.poll(() => names([peer]).catch(() => []), PATIENTLY).toEqual(["late", "own"]);
      await expect
        .poll(() => rig.backend.pool([owner]).peers(), PATIENTLY)
        .toMatchObject([{ connected: true }, { connected: true }]);
      for (const name of ["late", "own"]) await rig.backend.pool([owner]).deleteVolume(name);
      await rig.backend.pool([peer, owner]).detach(peer);
      expect(await rig.backend.pool([owner]).peers()).toMatchObject([{ address: owner }]);
    });
  });
}

/** The checks that look into real folders, and what real hosts cannot do. The nodes are one pool. */
export function guardTests(containers: Nodes, backend: Backend) {
  const node = (index: number) => containers().nodes[index]!;
  const pool = () => backend.pool(containers().nodes.map(({ address }) => address));
  const brick = (index: number, path: string): BrickRef => ({ host: node(index).address, path });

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
      await pool().startMigration("straggler", [leaving]);
      await expect.poll(async () => (await pool().volume("straggler"))!.task?.status, PATIENTLY).toBe("completed");
      await node(1).run("echo late > /bricks/straggler/a/late");
      await expect(pool().commitMigration("straggler", [leaving])).rejects.toThrow(/still holds files.*"a\/late"/);

      await node(1).run("rm /bricks/straggler/a/late");
      await pool().commitMigration("straggler", [leaving]);
      expect(await intactFiles(node(0), "straggler")).toBe(10);
      await pool().createVolume({ name: "successor", bricks: [leaving] });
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
