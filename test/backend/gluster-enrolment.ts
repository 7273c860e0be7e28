import { describe, expect, onTestFinished, test } from "vitest";
import { createGlusterBackend } from "../../console/backend/gluster";
import type { GlusterPool } from "../../tools/gluster-pool";
import { memoryStorage, PATIENTLY } from "./support";

/** What only real hosts can show about logging in. The nodes must not be peers yet, and are left so. */
export function enrolmentTests(containers: () => GlusterPool) {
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

    test("commands wait their turn on a host that allows few sessions", async () => {
      const { nodes, rootPassword: password } = containers();
      const node = nodes[0]!;
      const restartAfter = async (script: string) => {
        await node.run(script, "/etc/ssh/sshd_config.d/few.conf");
        await node.stop();
        await node.start();
      };
      await restartAfter('echo "MaxSessions 2" > "$1"');
      onTestFinished(() => restartAfter('rm "$1"'));
      const { backend } = fresh();
      await backend.enrol({ address: node.address, password });
      const reports = await Promise.all(Array.from({ length: 8 }, () => backend.host(node.address).statistics()));
      expect(reports.map(({ memory }) => memory.total > 0)).toEqual(Array(8).fill(true));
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
