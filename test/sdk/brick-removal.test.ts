import { describe, expect, test } from "vitest";
import { profiles } from "../support/console";
import { briskly, pool, sizes } from "./pool";
import { failure } from "./stub";

const isDelete = ({ method }) => method === "DELETE";

describe.each(profiles)("%s", (profile) => {
  /** A volume of two replicated sets, with files on both. */
  async function twoSets(replicaCount = 2) {
    const made = await pool(profile, replicaCount);
    const { api, c, at } = made;
    const leaving = at("/b/2");
    const volume = await made.addVolume("data", { replicaCount, bricks: [...at("/b/1"), ...leaving] });
    c.simulation.putFiles("data", sizes);
    const deletes = () => c.requests.filter(isDelete).map(({ status }) => status);

    async function migrated() {
      const jobId = await volume.bricks.migrate(leaving);
      await api.jobs.waitForTask(jobId, briskly);
      return jobId;
    }

    async function expectBricks(count: number) {
      expect(await volume.bricks.list()).toHaveLength(count);
      expect([c.simulation.countFiles("data"), c.simulation.lostFiles()]).toEqual([sizes.count, []]);
    }

    async function expectRefusal(call: Promise<void>, words: string | RegExp) {
      expect(await failure(call)).toMatchObject({ code: "unsafe", message: expect.stringMatching(words) });
      expect(deletes()).toEqual([]);
      await expectBricks(2 * replicaCount);
    }

    return { ...made, volume, leaving, deletes, migrated, expectBricks, expectRefusal };
  }

  describe("commitMigration", () => {
    test("removes migrated bricks, however their paths are spelt", async () => {
      const { volume, at, migrated, expectBricks } = await twoSets();
      const jobId = await migrated();
      expect(await volume.tasks()).toMatchObject([
        { jobId, kind: "migration", status: "finished", jobStatus: "started" },
      ]);
      await volume.bricks.commitMigration(jobId, at("//b/2/"));
      await expectBricks(2);
      expect(await volume.tasks()).toEqual([]);
    });

    test("refuses a job that is running, stopped, retained, swept or a rebalance", async () => {
      const { api, c, volume, leaving, migrated, expectRefusal } = await twoSets();
      const commit = (jobId) => volume.bricks.commitMigration(jobId, leaving);
      c.simulation.holdTasks();
      const first = await volume.bricks.migrate(leaving);
      await expectRefusal(commit(first), "still running");
      await volume.bricks.stopMigration(leaving);
      c.simulation.releaseTasks();
      await expectRefusal(commit(first), "not waiting for a commit");
      const second = await migrated();
      await expectRefusal(commit(first), "not the volume's latest task");
      await volume.bricks.activate(leaving);
      await expectRefusal(commit(second), "not waiting for a commit");
      const rebalance = await volume.rebalance();
      await api.jobs.waitForTask(rebalance, briskly);
      await expectRefusal(commit(rebalance), "not a migration");
      await c.sweepJobs();
      await expectRefusal(commit(second), "not the volume's latest task");
    });

    test("refuses when files found no room", async () => {
      const { c, volume, leaving, migrated, expectRefusal } = await twoSets();
      for (const { name } of (await volume.bricks.list()).slice(0, 2)) c.simulation.setCapacity(name, 45 * sizes.bytes);
      await expectRefusal(volume.bricks.commitMigration(await migrated(), leaving), /\([1-9]\d* failed/);
    });

    test("refuses when files were skipped", async () => {
      const { c, volume, leaving, migrated, expectRefusal } = await twoSets();
      c.simulation.skipFiles("data", 3);
      await expectRefusal(volume.bricks.commitMigration(await migrated(), leaving), /[1-9]\d* skipped/);
    });

    test("refuses when one host's counts cannot be read", async () => {
      const { c, volume, hosts, leaving, migrated, expectRefusal } = await twoSets();
      const jobId = await migrated();
      c.simulation.hideTaskCounts(hosts[1]!.address);
      await expectRefusal(volume.bricks.commitMigration(jobId, leaving), "s2.prod.test:/b/2 cannot be read");
    });

    test("refuses the job of a namesake in another cluster, even when the clusters swap names", async () => {
      const { api, cluster, volume, leaving, addCluster, migrated } = await twoSets();
      const twin = await addCluster("prod2", 2);
      const theirs = await twin.addVolume("data");
      const jobId = await migrated();
      await api.clusters.update(cluster.id, { name: "old" });
      await api.clusters.update(twin.cluster.id, { name: "prod" });
      expect(await theirs.tasks()).toEqual([]);
      expect((await failure(theirs.bricks.commitMigration(jobId, twin.at("/b/data", 1)))).code).toBe("unsafe");
      expect(await theirs.bricks.list()).toHaveLength(2);
      await volume.bricks.commitMigration(jobId, leaving);
      expect(await volume.bricks.list()).toHaveLength(2);
    });

    test.each([
      ["a lost request", "drop-before"],
      ["a 503", "unavailable"],
      ["a lapsed session", "expire-session"],
    ] as const)("checks again after %s, and holds back if the migration was stopped meanwhile", async (_, kind) => {
      const { c, logIn, cluster, volume, leaving, migrated, deletes, expectBricks } = await twoSets();
      const jobId = await migrated();
      let attempts = 0;
      const beforeWrite = async () => (++attempts === 2 ? volume.bricks.stopMigration(leaving) : undefined);
      const { bricks } = (await logIn({ beforeWrite })).cluster(cluster.id).volume(volume.id);
      c.faults.inject({ kind, match: isDelete });
      expect((await failure(bricks.commitMigration(jobId, leaving))).code).toBe("unsafe");
      expect([attempts, deletes().length]).toEqual([2, 1]);
      await expectBricks(4);
    });

    test.each([
      ["drop-before", 2],
      ["drop-after", 1],
    ] as const)("finishes after %s with %i DELETE", async (kind, count) => {
      const { c, volume, leaving, migrated, deletes, expectBricks } = await twoSets();
      const jobId = await migrated();
      c.faults.inject({ kind, match: isDelete });
      await volume.bricks.commitMigration(jobId, leaving);
      expect(deletes()).toHaveLength(count);
      await expectBricks(2);
    });
  });

  describe("lowerReplicaCount", () => {
    test("drops one copy, once, though the reply is lost", async () => {
      const { c, volume, deletes, expectBricks } = await twoSets(3);
      const bricks = await volume.bricks.list();
      c.faults.inject({ kind: "drop-after", match: isDelete });
      await volume.bricks.lowerReplicaCount([bricks[2]!, bricks[3]!], 2);
      expect([(await volume.get()).replicaCount, deletes().length]).toEqual([2, 1]);
      await expectBricks(4);
    });

    test("refuses anything but one brick of each set, with the kept ones up", async () => {
      const { c, volume, leaving, expectRefusal } = await twoSets();
      const [a1, a2, b1, b2] = await volume.bricks.list();
      await expectRefusal(volume.bricks.lowerReplicaCount(leaving, 1), "one brick of each set");
      await expectRefusal(volume.bricks.lowerReplicaCount([a1!], 1), "one brick of each set");
      await expectRefusal(volume.bricks.lowerReplicaCount([a1!, b1!], 2), "by one at a time");
      await expect(volume.bricks.lowerReplicaCount([a1!, a1!], 1)).rejects.toThrow("listed twice");
      await expect(volume.bricks.lowerReplicaCount([], 1)).rejects.toThrow("no bricks were given");
      c.simulation.stopBrick(b2!.name);
      await c.sync();
      await expectRefusal(volume.bricks.lowerReplicaCount([a2!, b1!], 1), `${b2!.name} would stay, but is down`);
    });
  });

  test("forceRemoveAndLoseData does as it says", async () => {
    const { c, volume, leaving } = await twoSets();
    await volume.bricks.forceRemoveAndLoseData(leaving);
    expect(await volume.bricks.list()).toHaveLength(2);
    expect(c.simulation.countFiles("data")).toBeLessThan(sizes.count);
  });
});
