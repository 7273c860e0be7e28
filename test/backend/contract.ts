import { describe, type ExpectStatic, test } from "vitest";
import type { Backend, BrickRef, Pool, VolumeSpec } from "../../console/backend";
import { completeTask, PATIENTLY } from "./support";

/** Three enrolled hosts in one pool, and what a test must do to them from outside. */
export interface Rig {
  backend: Backend;
  hosts: string[];
  writeFiles(volume: string, count: number, bytes?: number): Promise<void>;
  intactFiles(volume: string): Promise<number>;
  filesOn(brick: BrickRef): Promise<number>;
  /** Puts the brick on a disk of this size. */
  limit(brick: BrickRef, bytes: number): Promise<void>;
  killBrick(brick: BrickRef): Promise<void>;
  /** Leaves a file of a volume of two copies in split-brain. Its self-heal daemon is off. */
  splitBrain(volume: string, copies: BrickRef[]): Promise<void>;
  stopHost(address: string): Promise<void>;
  startHost(address: string): Promise<void>;
}

const MIB = 2 ** 20;

/** What the console relies on from any back end. The simulation and real GlusterFS pass the same tests. */
export function backendContract(rig: () => Rig) {
  const pool = (): Pool => rig().backend.pool(rig().hosts);
  const brick = (host: number, folder: string): BrickRef => ({ host: rig().hosts[host]!, path: `/bricks/${folder}` });
  const across = (folder: string, hosts = [0, 1, 2]) => hosts.map((host) => brick(host, folder));
  const volume = async (name: string) => (await pool().volume(name))!;
  const bricksOf = async (name: string) => (await volume(name)).bricks.map(({ host, path }) => ({ host, path }));
  const pending = async (name: string) => (await pool().heals(name)).map((heal) => heal.pending);
  const outcome = (call: Promise<unknown>) =>
    call.then(
      () => "done",
      (error) => `${error.code}: ${error.message}`,
    );
  const started = async (spec: VolumeSpec) => {
    await pool().createVolume(spec);
    await pool().startVolume(spec.name);
  };
  /** A task can overlook the folders that a new brick lacks, and reading them through a mount makes them there. */
  const grown = async (expect: ExpectStatic, name: string, added: BrickRef, files: number) => {
    await pool().addBricks(name, [added]);
    expect(await rig().intactFiles(name)).toBe(files);
  };
  const migrated = (name: string, leaving: BrickRef) =>
    completeTask(pool(), name, () => pool().startMigration(name, [leaving]));
  const healed = (expect: ExpectStatic, name: string) =>
    expect.poll(async () => (await pending(name)).every((count) => count === 0), PATIENTLY).toBe(true);
  /** The bricks that stay agree only once the last write's locks have lapsed. */
  const replaced = (expect: ExpectStatic, name: string, old: BrickRef, fresh: BrickRef) =>
    expect.poll(() => outcome(pool().replaceBrick(name, old, fresh)), PATIENTLY).not.toMatch(/not known to hold/);
  const daemon = (name: string, value: string, option = "cluster.self-heal-daemon") =>
    pool().setOptions(name, [[option, value]]);
  const killed = async (expect: ExpectStatic, name: string, victim: BrickRef) => {
    await rig().killBrick(victim);
    await expect
      .poll(async () => (await volume(name)).bricks, PATIENTLY)
      .toContainEqual(expect.objectContaining({ ...victim, status: "down" }));
  };

  describe.concurrent("volumes", () => {
    test("a volume is created, started, stopped and deleted, and its empty folders can be used again", async ({
      expect,
    }) => {
      const bricks = across("it's$HOME&é");
      const spec = { name: "007", replicaCount: 3, bricks: bricks.map((b) => ({ ...b, path: `/${b.path}/` })) };
      await pool().createVolume(spec);
      const created = await volume("007");
      expect(created).toMatchObject({
        ...{ started: false, transports: ["tcp"], replicaCount: 3, stripeCount: 0, disperseCount: 0 },
        bricks: bricks.map((b) => ({ ...b, status: "down", arbiter: false })),
      });
      expect(Object.fromEntries(created.options)).toEqual({
        "cluster.granular-entry-heal": "on",
        "storage.fips-mode-rchecksum": "on",
        "transport.address-family": "inet",
        "nfs.disable": "on",
        "performance.client-io-threads": "off",
      });
      expect(await outcome(pool().createVolume({ name: "007", bricks: [brick(0, "twin")] }))).toMatch(/already exists/);
      expect(await outcome(pool().stopVolume("007"))).toMatch(/^refused: .*not in the started state/);
      expect(await pending("007")).toEqual([undefined, undefined, undefined]);

      await pool().startVolume("007");
      expect((await volume("007")).bricks.map(({ status }) => status)).toEqual(["up", "up", "up"]);
      expect((await pool().snapshot()).volumes).toContainEqual(await volume("007"));
      expect(await outcome(pool().startVolume("007"))).toMatch(/^refused: .*already started/);
      expect(await outcome(pool().deleteVolume("007"))).toMatch(/^refused: .*needs to be stopped/);
      expect(await outcome(pool().startRebalance("007"))).toMatch(/^refused: .*not a distribute volume/);
      const details = await pool().brickDetails("007", { full: true });
      expect(details).toMatchObject(bricks);
      expect(details[0]!.capacity!.free).toBeGreaterThan(0);
      expect(details[0]!.port).toBeGreaterThan(0);
      expect(details[0]!.malloc.arena).toBeGreaterThan(0);

      await pool().stopVolume("007");
      await pool().deleteVolume("007");
      expect(await pool().volume("007")).toBeUndefined();
      expect(await outcome(pool().startVolume("007"))).toMatch(/^not-found/);
      await pool().createVolume(spec);
      expect((await volume("007")).id).not.toBe(created.id);
    });

    test("a bad name, count or place is refused, and makes no volume", async ({ expect }) => {
      await pool().createVolume({ name: "taken", bricks: [brick(0, "taken")] });
      const refusals: [Partial<VolumeSpec>, RegExp][] = [
        [{ name: "volume" }, /cannot be the name/],
        [{ name: "a; b" }, /cannot be the name/],
        [{ replicaCount: 2 }, /Incorrect number of bricks/],
        [{ disperseCount: 3, redundancyCount: 2 }, /redundancy/],
        [{ replicaCount: 2, bricks: [brick(0, "bad1"), brick(0, "bad2")] }, /same server/],
        [{ bricks: [brick(0, "taken")], force: true }, /containing or be contained/],
        [{ bricks: [brick(0, "taken/inner")], force: true }, /containing or be contained/],
        [{ bricks: [brick(0, "../etc")] }, /absolute path/],
        [{ bricks: [brick(0, "two words")] }, /without spaces/],
        [{ bricks: [{ host: "stranger", path: "/bricks/bad" }] }, /Peer in Cluster/],
      ];
      for (const [change, reason] of refusals) {
        const result = await outcome(pool().createVolume({ name: "bad", bricks: across("bad"), ...change }));
        expect(result).toMatch(/^refused/);
        expect(result).toMatch(reason);
      }
      expect(await pool().volume("bad")).toBeUndefined();
      expect(await pool().volume("all")).toBeUndefined();
      const bricks = [brick(0, "bad1"), brick(0, "bad2")];
      await pool().createVolume({ name: "forced", replicaCount: 2, bricks, force: true });
      expect(await bricksOf("forced")).toEqual(bricks);
    });

    test("options keep their text, get their full names, and are set all or not at all", async ({ expect }) => {
      await pool().createVolume({ name: "options", bricks: [brick(0, "options")] });
      const options = async () => Object.fromEntries((await volume("options")).options);
      const set = (values: Record<string, string>) => outcome(pool().setOptions("options", Object.entries(values)));
      const defaults = await options();
      const text = ` 1e3 & <é> '$(reboot)' "&amp;" `;

      expect(await set({ "readdir-ahead": "enable", "user.note": text, "nfs.disable": "off" })).toBe("done");
      const changed = { "performance.readdir-ahead": "enable", "user.note": text, "nfs.disable": "off" };
      for (const bad of [
        { nonsense: "1" },
        { "performance.cache-size": "huge" },
        { "performance.read-ahead": "maybe" },
        { "network.ping-timeout": "-1" },
        { "user.flag": "--version" },
        { "user.lines": "a\nb=c" },
        { "user.empty": "" },
        { group: "nonsense" },
      ] as Record<string, string>[]) {
        expect(await set({ "user.note": "changed", ...bad })).toMatch(/^refused/);
      }
      for (const option of ["user.note", "force", "all", ""]) {
        expect(await outcome(pool().resetOptions("options", { option }))).toMatch(/^refused: .*does not exist/);
      }
      expect(await options()).toEqual({ ...defaults, ...changed });

      await pool().resetOptions("options", { option: "readdir-ahead" });
      await pool().resetOptions("options", { option: "nfs.disable" });
      expect(await options()).toEqual({ ...defaults, "user.note": text });
      expect(await set({ group: "nl-cache", "performance.nl-cache-timeout": "5" })).toBe("done");
      expect(await options()).toMatchObject({ "performance.nl-cache": "on", "performance.nl-cache-timeout": "5" });
      expect(await options()).not.toHaveProperty("group");
      await pool().resetOptions("options");
      expect(await options()).toEqual(defaults);
    });

    test("a rebalance spreads files, a migration gathers them, and only a clean one is committed", async ({
      expect,
    }) => {
      const [first, second] = [brick(0, "moves"), brick(1, "moves")];
      await started({ name: "moves", bricks: [first] });
      await rig().writeFiles("moves", 30);
      await grown(expect, "moves", second, 30);
      const rebalance = await completeTask(pool(), "moves", () => pool().startRebalance("moves"));
      expect((await volume("moves")).task).toMatchObject({ id: rebalance, kind: "rebalance", bricks: [] });
      const moved = await rig().filesOn(second);
      expect(moved).toBeGreaterThan(0);
      expect(await outcome(pool().removeBricks("moves", [second]))).toMatch(/^unsafe: .*only copy/);
      expect(await outcome(pool().commitMigration("moves", [second]))).toMatch(/^refused: .*not started/);

      const migration = await migrated("moves", second);
      expect((await volume("moves")).task).toMatchObject({ id: migration, kind: "migration", bricks: [second] });
      const counts = await pool().taskCounts("moves");
      expect(counts).toMatchObject([{ host: second.host, status: "completed", failed: 0, skipped: 0 }]);
      // A migration that had to be repeated finds nothing left.
      expect([moved * 4096, 0]).toContain(counts[0]!.bytes);
      expect(counts[0]!.moved * 4096).toBe(counts[0]!.bytes);
      expect(await rig().filesOn(second)).toBe(0);
      expect(await outcome(pool().startRebalance("moves"))).toMatch(/^busy/);
      expect(await outcome(pool().commitMigration("moves", [first]))).toMatch(/^refused: Incorrect bricks/);
      await pool().commitMigration("moves", [second]);
      expect(await volume("moves")).toMatchObject({ bricks: [first], task: undefined });
      expect(await rig().intactFiles("moves")).toBe(30);
      await pool().addBricks("moves", [second]);
    });

    test("a migration without room completes with failures, and forcing it loses those files", async ({ expect }) => {
      const [roomy, small] = [brick(1, "full"), brick(2, "small/full")];
      await rig().limit(small, 4 * MIB);
      await started({ name: "full", bricks: [roomy] });
      await rig().writeFiles("full", 12, MIB);
      await grown(expect, "full", small, 12);
      await migrated("full", roomy);
      const [counts] = await pool().taskCounts("full");
      expect(counts!.failed).toBeGreaterThanOrEqual(8);
      expect(await outcome(pool().commitMigration("full", [roomy]))).toMatch(/^unsafe: \d+ files failed to migrate/);

      await pool().stopMigration("full", [roomy]);
      expect(await volume("full")).toMatchObject({ bricks: [roomy, small], task: undefined });
      expect(await rig().intactFiles("full")).toBe(12);
      await pool().removeBricks("full", [roomy], { acceptDataLoss: true });
      expect(await rig().intactFiles("full")).toBe(12 - counts!.failed);
      expect(await outcome(pool().addBricks("full", [roomy], { force: true }))).toMatch(/^unsafe: .*holds files/);
    });

    test("new replicas join their own sets, and no full copy leaves before they are healed", async ({ expect }) => {
      const [a, b] = [brick(0, "copies1"), brick(1, "copies2")];
      const [newA, newB] = [brick(1, "copies1"), brick(2, "copies2")];
      await started({ name: "copies", bricks: [a, b] });
      await rig().writeFiles("copies", 20);
      expect(await outcome(pool().replaceBrick("copies", a, newA))).toMatch(/^refused: .*distribute only/);
      expect(await outcome(pool().addBricks("copies", [newA], { replicaCount: 2 }))).toMatch(/Incorrect number/);
      expect(await outcome(pool().addBricks("copies", [newB, newA], { replicaCount: 2 }))).toMatch(/same server/);
      await pool().addBricks("copies", [newA, newB], { replicaCount: 2 });
      expect(await bricksOf("copies")).toEqual([a, newA, b, newB]);
      expect(await outcome(pool().startMigration("copies", [a]))).toMatch(/^refused: .*same subvol/);
      await healed(expect, "copies");

      await daemon("copies", "off");
      const thirds = [brick(2, "copies1"), brick(0, "copies2")];
      expect(await outcome(pool().replaceBrick("copies", newA, thirds[0]!, { assumeHealed: true }))).toMatch(
        /^unsafe: .*nothing would fill.*gluster volume set copies cluster.self-heal-daemon on/,
      );
      await pool().addBricks("copies", thirds, { replicaCount: 3 });
      const lower = () => outcome(pool().removeBricks("copies", [a, b], { replicaCount: 2 }));
      expect(await lower()).toMatch(/^unsafe: .*still lacks. Turn cluster.self-heal-daemon on/);

      await killed(expect, "copies", a);
      expect(await lower()).toMatch(/^unsafe: .*never seen healed/);
      await pool().startVolume("copies", { force: true });
      await daemon("copies", "on");
      await healed(expect, "copies");
      expect(await lower()).toBe("done");
      await pool().removeBricks("copies", [newA, newB], { replicaCount: 1 });
      expect(await volume("copies")).toMatchObject({ replicaCount: 0, bricks: thirds });
      expect(await rig().intactFiles("copies")).toBe(20);
    });

    test("a dead brick of a dispersed volume is replaced, but not a live one beside it", async ({ expect }) => {
      const bricks = across("coded");
      await started({ name: "coded", disperseCount: 3, redundancyCount: 1, bricks });
      expect(await volume("coded")).toMatchObject({ disperseCount: 3, redundancyCount: 1, replicaCount: 0 });
      await rig().writeFiles("coded", 10);
      await healed(expect, "coded");
      await killed(expect, "coded", bricks[2]!);
      await rig().writeFiles("coded", 4);
      expect((await pending("coded"))[2]).toBeUndefined();
      expect(await outcome(pool().replaceBrick("coded", bricks[0]!, brick(0, "coded2")))).toMatch(/^unsafe: .*not up/);
      await replaced(expect, "coded", bricks[2]!, brick(2, "coded2"));
      await healed(expect, "coded");
      await rig().killBrick(bricks[0]!);
      expect(await rig().intactFiles("coded")).toBe(14);
    });

    test.for([
      ["stale-coded", { disperseCount: 3, redundancyCount: 1 }, "cluster.disperse-self-heal-daemon"],
      ["stale-judged", { replicaCount: 3, arbiterCount: 1 }, "cluster.self-heal-daemon"],
    ] as const)(
      "%s: a dead brick stays while it holds what another one missed",
      async ([name, layout, option], { expect }) => {
        const [a, b] = across(name) as [BrickRef, BrickRef];
        await started({ name, ...layout, bricks: across(name) });
        await rig().writeFiles(name, 6);
        await daemon(name, "off", option);
        await killed(expect, name, b);
        await rig().writeFiles(name, 20);
        await pool().startVolume(name, { force: true });
        await killed(expect, name, a);
        await daemon(name, "on", option);
        const fresh = brick(0, `${name}2`);
        expect(await outcome(pool().replaceBrick(name, a, fresh))).toMatch(
          new RegExp(`^unsafe: .*may hold what they lack.*"gluster volume heal ${name} info".*assume_healed=true`),
        );

        await pool().startVolume(name, { force: true });
        await healed(expect, name);
        await killed(expect, name, a);
        expect(await rig().intactFiles(name)).toBe(26);
        await rig().writeFiles(name, 4);
        await replaced(expect, name, a, fresh);
        expect((await bricksOf(name))[0]).toEqual(fresh);
        await healed(expect, name);
        await killed(expect, name, b);
        expect(await rig().intactFiles(name)).toBe(30);
      },
    );

    test("a dead one of two copies leaves only on the operator's word, which does not pass split-brain", async ({
      expect,
    }) => {
      const [a, b] = across("pair") as [BrickRef, BrickRef];
      await started({ name: "pair", replicaCount: 2, bricks: [a, b] });
      await rig().writeFiles("pair", 6);
      await killed(expect, "pair", b);
      const fresh = brick(2, "pair");
      expect(await outcome(pool().replaceBrick("pair", b, fresh))).toMatch(/^unsafe: .*may have taken writes alone/);
      expect(await outcome(pool().removeBricks("pair", [b], { replicaCount: 1 }))).toMatch(/^unsafe: .*writes alone/);
      expect(await outcome(pool().removeBricks("pair", [a], { replicaCount: 1, assumeHealed: true }))).toMatch(
        /^unsafe: .*not up/,
      );
      await pool().replaceBrick("pair", b, fresh, { assumeHealed: true });
      await healed(expect, "pair");
      expect([await rig().filesOn(fresh), await rig().intactFiles("pair")]).toEqual([6, 6]);

      await daemon("pair", "off");
      await rig().splitBrain("pair", [a, fresh]);
      await daemon("pair", "on");
      expect((await pool().heals("pair")).map(({ splitBrain }) => splitBrain)).toEqual([1, 1]);
      expect(await outcome(pool().replaceBrick("pair", a, brick(0, "pair2"), { assumeHealed: true }))).toMatch(
        /^unsafe: .*"gluster volume heal pair info split-brain"/,
      );
    });

    test("replica 2 gains an arbiter while every brick is up, and can lose only that", async ({ expect }) => {
      const bricks = across("judged");
      const convert = () => outcome(pool().addBricks("judged", [bricks[2]!], { replicaCount: 3, arbiterCount: 1 }));
      await pool().createVolume({ name: "judged", replicaCount: 2, bricks: bricks.slice(0, 2) });
      expect(await convert()).toMatch(/^refused: .*needs all the bricks to be up/);
      await pool().startVolume("judged");
      expect(await convert()).toBe("done");
      expect((await volume("judged")).bricks.map(({ arbiter }) => arbiter)).toEqual([false, false, true]);
      await healed(expect, "judged");
      expect(await outcome(pool().removeBricks("judged", [bricks[0]!], { replicaCount: 2 }))).toMatch(/arbiter/);
      await pool().removeBricks("judged", [bricks[2]!], { replicaCount: 2 });
      expect(await volume("judged")).toMatchObject({ replicaCount: 2, arbiterCount: 0, bricks: bricks.slice(0, 2) });
    });
  });

  describe("hosts", () => {
    test("hooks are listed, written, switched and removed on one host", async ({ expect }) => {
      const [host, other] = rig().hosts.map((address) => rig().backend.host(address));
      const shipped = await other!.hooks();
      expect(shipped).toContainEqual(
        expect.objectContaining({ command: "start", stage: "POST", file: "30samba-start.sh", enabled: true }),
      );
      const key = { command: "add-brick", stage: "PRE", file: "99it's `mine`.sh" } as const;
      const mine = async () => (await host!.hooks()).filter(({ file }) => file === key.file);
      await host!.writeHook(key, Buffer.from("#!/bin/sh\n"), true);
      const checksum = "3e2b31c72181b87149ff995e7202c0e3";
      expect(await mine()).toEqual([{ ...key, enabled: true, binary: false, checksum }]);
      await host!.enableHook(key, false);
      expect(await mine()).toMatchObject([{ enabled: false, checksum }]);
      const binary = Buffer.from([0x7f, 0, 255, 10]);
      await host!.writeHook(key, binary, true);
      expect(await mine()).toMatchObject([{ enabled: true, binary: true }]);
      expect(await host!.readHook(key)).toEqual(binary);
      expect(await other!.hooks()).toEqual(shipped);
      await host!.removeHook(key);
      await host!.removeHook(key);
      expect(await host!.hooks()).toEqual(shipped);
      expect(await outcome(host!.readHook(key))).toMatch(/^not-found/);
    });

    test("a host reports its facts, its load and the interface that it is managed on", async ({ expect }) => {
      const address = rig().hosts[0]!;
      const host = rig().backend.host(address);
      const [facts, { memory, cpu }, nics] = await Promise.all([host.facts(), host.statistics(), host.nics()]);
      expect(facts.glusterVersion).toMatch(/^\d+\.\d+/);
      expect(facts.cpu.cores).toBeGreaterThan(0);
      expect(memory.used + memory.free).toBe(facts.memoryBytes);
      expect(cpu.user + cpu.system + cpu.idle).toBeCloseTo(100, 0);
      expect(nics.filter(({ network }) => network === "ovirtmgmt")).toMatchObject([
        { name: "eth0", up: true, ip: { address }, mac: expect.stringMatching(/^(\w\w:){5}\w\w$/) },
      ]);
    });

    test("a peer with bricks stays, and probing a member changes nothing", async ({ expect }) => {
      await pool().createVolume({ name: "anchor", bricks: [brick(2, "anchor")] });
      expect(await outcome(pool().detach(rig().hosts[2]!))).toMatch(/^refused: .*hosts one or more bricks/);
      for (const address of rig().hosts) await pool().probe(address);
      expect((await pool().peers()).map(({ address }) => address).sort()).toEqual([...rig().hosts].sort());
    });

    test("with a host down, the others serve, no volume vanishes and its migration is not committed", async ({
      expect,
    }) => {
      const [lost, kept] = [brick(1, "outage"), brick(0, "outage")];
      await started({ name: "outage", bricks: [lost, kept] });
      await migrated("outage", lost);
      const ids = async () => (await pool().snapshot()).volumes.map(({ id }) => id).sort();
      const before = await ids();
      const alone = rig().backend.pool([lost.host]);
      await alone.peers();

      await rig().stopHost(lost.host);
      expect(await ids()).toEqual(before);
      await expect
        .poll(() => pool().peers(), PATIENTLY)
        .toContainEqual(expect.objectContaining({ address: lost.host, connected: false }));
      expect((await volume("outage")).bricks.map(({ status }) => status)).toEqual(["unknown", "up"]);
      expect(await outcome(rig().backend.host(lost.host).ping())).toMatch(/^unreachable/);
      expect(await outcome(alone.snapshot())).toMatch(/^unreachable/);
      expect(await outcome(alone.volume("outage"))).toMatch(/^unreachable/);
      expect(await outcome(pool().commitMigration("outage", [lost]))).toMatch(/^unsafe: .*does not report/);
      expect(await outcome(pool().deleteVolume("anchor"))).toMatch(/^refused: .*peers are down/);
      await pool().setOptions("anchor", [["user.outage", "yes"]]);

      await rig().startHost(lost.host);
      const option = async () => (await alone.volume("anchor").catch(() => {}))?.options.get("user.outage");
      await expect.poll(option, PATIENTLY).toBe("yes");
    });
  });
}
