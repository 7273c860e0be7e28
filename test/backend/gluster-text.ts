import fc from "fast-check";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { type RunningConsole, startConsole } from "../../console";
import type { Backend } from "../../console/backend";
import { type Api, connect, GlusterError } from "../../sdk";
import type { GlusterPool } from "../../tools/gluster-pool";
import { badOptions, MARKER, oddFolder, oddName, oddOption } from "./odd-text";
import { PATIENTLY } from "./support";

/** What becomes of users' text inside real Gluster. The nodes are one pool, which nothing else uses meanwhile. */
export function textTests(containers: () => GlusterPool, backend: Backend) {
  const node = (index = 0) => containers().nodes[index]!;
  const everywhere = (script: string, ...args: string[]) =>
    Promise.all(containers().nodes.map(({ run }) => run(script, ...args)));
  const pool = () => backend.pool(containers().nodes.map(({ address }) => address));
  const brick = (path: string, index = 0) => ({ host: node(index).address, path });

  /** Runs each `gluster volume COMMAND`, notes it, and then gives another answer than Gluster's. */
  async function answerInstead(command: string, answer: string) {
    const wrapper = `#!/bin/sh
      case "$*" in *"volume ${command} "*) ;; *) exec /usr/sbin/gluster "$@" ;; esac
      /usr/sbin/gluster "$@" > /run/answer; ! grep -qiE 'another transaction|locking failed' /run/answer || exec cat /run/answer
      echo >> /run/sent; echo '${answer}'`;
    await everywhere(': > /run/sent; echo "$1" > /usr/local/sbin/gluster; chmod +x /usr/local/sbin/gluster', wrapper);
    onTestFinished(async () => void (await everywhere("rm /usr/local/sbin/gluster")));
    return async () => (await everywhere("cat /run/sent")).join("").length;
  }

  describe("through a console", () => {
    let server: RunningConsole;
    let api: Api;
    let clusterId: string;
    let hostId: string;

    beforeAll(async () => {
      await node().run("mkdir -p /bricks/odd; ln -s /bricks/odd /srv/root");
      server = await startConsole({ backend: "gluster", brickRoots: ["/bricks/odd", "/srv/root"] });
      api = await connect({
        url: server.url,
        caFile: server.caFile,
        username: server.username,
        password: server.password,
      });
      clusterId = (await api.clusters.create({ name: "odd" })).id;
      const { rootPassword } = containers();
      hostId = (await api.hosts.create({ name: "s1", address: node().address, clusterId, rootPassword })).id;
      await api.host(hostId).waitUntilUp({ intervalMs: 200 });
    });

    afterAll(async () => {
      await api?.close();
      await server?.close();
    });

    const volumes = () => api.cluster(clusterId).volumes;
    const create = (name: string, path: string) => volumes().create({ name, bricks: [{ hostId, path }], force: true });
    /** False for a clear refusal. Any other failure, such as an unknown outcome, is thrown. */
    const accepted = (write: () => Promise<unknown>) =>
      write().then(
        () => true,
        (error) =>
          error instanceof GlusterError && /^(refused|invalid)/.test(error.code) ? false : Promise.reject(error),
      );

    test("odd names, values and paths are refused, or read back unchanged with every glusterd alive", async () => {
      const daemons = () => everywhere("pgrep -ox glusterd");
      const before = await daemons();
      const data = api.cluster(clusterId).volume((await create("odd", "/bricks/odd/first")).id);
      await data.start();
      const options = (await pool().volume("odd"))!.options;
      const paths = ["/bricks/odd/first"];
      const names: string[] = [];
      const draw = <T>(arbitrary: fc.Arbitrary<T>, numRuns: number) => fc.sample(arbitrary, { seed: 14, numRuns });
      const outcomes = new Set<string>();

      for (const [name, value] of [...badOptions, ...draw(oddOption, 30)]) {
        const isSet = await accepted(() => data.setOptions({ [name]: value }));
        outcomes.add(`option ${isSet}`);
        if (isSet) options.set(name, value);
        if (isSet) expect((await data.get()).options[name]).toBe(value);
      }
      for (const path of new Set(draw(oddFolder, 14).map((folder) => `/bricks/odd/p${folder}`))) {
        const isAdded = await accepted(() => data.bricks.add([{ hostId, path }]));
        outcomes.add(`path ${isAdded}`);
        if (isAdded) paths.push(path);
      }
      for (const [index, name] of [...new Set(draw(oddName, 14))].entries()) {
        const isMade = await accepted(() => create(name, `/bricks/odd/n${index}`));
        outcomes.add(`name ${isMade}`);
        if (isMade) names.push(name);
      }
      expect(outcomes.size).toBe(6);

      // Bricks parse their volume files when they start, and glusterd its store.
      await data.stop();
      await data.start();
      expect(await daemons()).toEqual(before);
      await node().run("pid=$(pgrep -ox glusterd); kill $pid; tail --pid=$pid -s 0.1 -f /dev/null; glusterd");
      const members = async () => (await node().gluster("peer", "status")).match(/in Cluster \(Connected/g)?.length;
      await expect.poll(members, PATIENTLY).toBe(2);
      const asRead = async () => {
        const { volumes } = await backend.pool([node().address]).snapshot();
        const odd = volumes.find(({ name }) => name === "odd")!;
        const bricks = odd.bricks.map(({ path, status }) => `${path} ${status}`);
        return { names: volumes.map(({ name }) => name).sort(), options: odd.options, bricks };
      };
      const expected = { names: ["odd", ...names].sort(), options, bricks: paths.map((path) => `${path} up`) };
      await expect.poll(asRead, { ...PATIENTLY, timeout: 120_000 }).toEqual(expected);
      expect(await everywhere('test -e "$1" || echo absent', MARKER)).toEqual(Array(3).fill("absent\n"));

      await pool().stopVolume("odd");
      for (const name of expected.names) await pool().deleteVolume(name);
    });

    test("a link leads no brick out of the roots, and a root may itself be a link", async () => {
      await node().run("mkdir /bricks/outside; ln -s ../outside /bricks/odd/out");
      await expect.poll(async () => (await api.hosts.get(hostId)).status, PATIENTLY).toBe("up");
      await expect(create("linked-out", "/bricks/odd/out/b")).rejects.toThrow(/symbolic link.*brick roots/);
      await create("linked-in", "/srv/root/in");
      expect(await node().run("ls /bricks/outside; ls -d /bricks/odd/in")).toBe("/bricks/odd/in\n");
    });
  });

  describe("on the hosts", () => {
    const bricks = () => [brick("/bricks/text"), brick("/bricks/text", 1)];
    const options = async () => (await pool().volume("text"))!.options;

    beforeAll(async () => {
      await pool().createVolume({ name: "text", replicaCount: 2, bricks: bricks() });
      await pool().startVolume("text");
    });

    test("no link leads a brick into a system directory, or through another brick", async () => {
      await node(1).run(`cd /bricks; mkdir /etc/empty.d elsewhere spool; ln -s /etc etc; ln -s /etc/empty.d empty
        ln -s /etc/absent dangling; ln -s /bricks/elsewhere text/link; ln -s /bricks/spool /snap`);
      for (const path of ["etc/new.d", "empty", "dangling", "spool/b", "text/link/b"]) {
        const place = brick(`/bricks/${path}`, 1);
        for (const write of [
          () => pool().createVolume({ name: "system", bricks: [place], force: true }),
          () => pool().addBricks("text", [place], { replicaCount: 3, force: true }),
          () => pool().replaceBrick("text", bricks()[1]!, place, { force: true }),
        ]) {
          await expect(write()).rejects.toThrow(path.startsWith("text") ? /contained by/ : /system directory/);
        }
      }
      const written = "find /etc/empty.d /bricks/{elsewhere,spool} -mindepth 1; find /etc -name new.d -o -name absent";
      expect(await node(1).run(`${written}; rm /bricks/text/link`)).toBe("");
    });

    test("a group's members are checked as if they had been typed", async () => {
      await pool().setOptions("text", [["group", "virt"]]);
      const before = await options();
      expect(before.get("features.shard")).toBe("on");
      const script = 'cd /var/lib/glusterd/groups; echo features.shard=off > unshard; echo "$1" > odd';
      await everywhere(script, badOptions[0]!.join("="));
      for (const [group, reason] of Object.entries({ unshard: /sharded/, odd: /Line 1/, "../groups/virt": /a path/ })) {
        await expect(pool().setOptions("text", [["group", group]])).rejects.toThrow(reason);
      }
      expect(await options()).toEqual(before);
    });

    test("a change is not sent to another host when glusterd goes away under it", async () => {
      const sent = await answerInstead("set", "Connection failed. Please check if gluster daemon is operational.");
      await expect(pool().setOptions("text", [["user.once", "1"]])).rejects.toMatchObject({ code: "unknown-outcome" });
      expect(await sent()).toBe(1);
    });

    test("a change that was made is not reported as refused, whatever Gluster says", async () => {
      await answerInstead(
        "add-brick",
        "<cliOutput><opRet>-1</opRet><opErrno>0</opErrno><opErrstr>No</opErrstr></cliOutput>",
      );
      const adding = pool().addBricks("text", [brick("/bricks/text", 2)], { replicaCount: 3 });
      await expect(adding).rejects.toMatchObject({ code: "unknown-outcome" });
      expect((await pool().volume("text"))!.bricks).toHaveLength(3);
      await pool().stopVolume("text");
    });

    test("a file of mode 1000 is a user's, unless it is empty and marked as Gluster's pointer", async () => {
      await node().run(`cd /bricks; mkdir -p {full,empty,marked,pointer}-1000/.glusterfs
        echo precious | tee {full,marked}-1000/file; touch {empty,pointer}-1000/file; chmod 1000 *-1000/file
        setfattr -n trusted.glusterfs.dht.linkto -v x {marked,pointer}-1000/file`);
      const reuse = (name: string) => pool().createVolume({ name, bricks: [brick(`/bricks/${name}-1000`)] });
      for (const name of ["full", "empty", "marked"]) await expect(reuse(name)).rejects.toThrow(/holds files/);
      await reuse("pointer");
      expect(await node().run("cd /bricks; ls *-1000/file")).toBe(
        "empty-1000/file\nfull-1000/file\nmarked-1000/file\n",
      );
    });

    test("a volume named ALL is listed, and its options are left alone", async () => {
      await node().gluster("volume", "create", "ALL", `${node().address}:/bricks/ALL`);
      await expect(pool().setOptions("ALL", [["cluster.server-quorum-ratio", "51"]])).rejects.toThrow(/whole pool/);
      await expect(pool().resetOptions("ALL")).rejects.toThrow(/whole pool/);
      expect((await pool().snapshot()).volumes.map(({ name }) => name)).toContain("ALL");
      expect(await node().run("cat /var/lib/glusterd/options")).not.toContain("quorum");
    });
  });
}
