import { expect } from "vitest";
import { comesTrue, life, Skipped, type Story } from "../story";
import type { Subject } from "../subject";
import { hostsOf } from "./pool";
import { TestVolume } from "./test-volume";

const [TWO, THREE] = [{ replicaCount: 2 }, { replicaCount: 3 }];
const DISPERSED = { disperseCount: 3, redundancyCount: 1 };
const CACHE_SIZE = "performance.cache-size";
const THREADS = "performance.io-thread-count";

const fewerThanThree = ({ spares }: Subject) => spares.hosts.length < 3 && "it needs three spare hosts";

function options() {
  const volume = new TestVolume("options");
  return life({
    key: volume.key,
    name: "Volume",
    uses: ["pool"],
    values: [
      { cacheSize: "64MB", threads: "8" },
      { cacheSize: "128MB", threads: undefined },
    ],
    declare: (subject, { cacheSize, threads }) =>
      volume.declare(subject, "a1 b1", { ...TWO, options: { [CACHE_SIZE]: cacheSize, [THREADS]: threads } }),
    async read(subject) {
      const live = await volume.read(subject);
      if (live) await volume.expectBricks(subject, "a1 b1");
      return live && { handle: live.handle, cacheSize: live.options[CACHE_SIZE], threads: live.options[THREADS] };
    },
    outside: [`options.${CACHE_SIZE}`, (_, { handle }) => handle.setOptions({ [CACHE_SIZE]: "32MB" })],
  });
}

/** A volume that goes from one layout to another in one edit. */
function edit(key: string, title: string, [from, to]: string[], holders?: string, counts: object = TWO, more = {}) {
  const volume = new TestVolume(key);
  return volume.story(`Volume (${key})`, from, counts, { update: volume.reshaped(title, to, counts, holders) }, more);
}

/** The copy that is dropped is an old one, so the files survive only if the new brick was filled. */
function replicaCount() {
  const volume = new TestVolume("replica");
  const steps: Story["steps"] = {
    update: volume.reshaped("raises its replica count", "a1 b1 c1", THREE),
    resume: {
      ...volume.reshaped("lowers its replica count", "b1 c1", TWO, "c1"),
      async prepare(subject) {
        const { features, files } = subject;
        if (features.heals || !files) return;
        const healed = await comesTrue(subject, 600, () => files.isHealed(volume.name(subject)));
        expect(healed, "Gluster finished healing the new brick").toBe(true);
      },
      declare: (subject) =>
        volume.declare(subject, "b1 c1", {
          ...TWO,
          allowReplicaDecrease: true,
          assumeHealed: subject.features.heals ? undefined : true,
        }),
    },
  };
  return volume.story("Volume (replica)", "a1 b1", TWO, steps, { lacks: fewerThanThree });
}

function arbiter() {
  const volume = new TestVolume("arbiter");
  const update = volume.reshaped("gains an arbiter", "a1 b1 c1", { ...THREE, arbiterCount: 1 });
  return volume.story("Volume (arbiter)", "a1 b1", TWO, { update }, { extension: "arbiter", lacks: fewerThanThree });
}

function killedShrink() {
  const volume = new TestVolume("killed");
  const resumed = volume.reshaped("resumes the shrink", "b2 c2");
  let isHolding = true;
  /** Only jobs and steps are read, because reading a task's counts can make an engine lose the task. */
  const migrations = async (subject: Subject) => {
    const { jobs } = subject.api;
    const named = (await jobs.list()).filter(({ description }) => description.includes(` ${volume.name(subject)} `));
    const steps = await Promise.all(named.map(({ id }) => jobs.steps(id)));
    return named.filter((_, index) => steps[index].some(({ type }) => type === "removing_bricks"));
  };
  return volume.story("Volume (killed)", "a1 b1 b2 c2", TWO, {
    kill: {
      title: "keeps its bricks when a shrink gets kill -9",
      async prepare(subject) {
        await volume.fill(subject);
        subject.server?.faults.intercept(({ path }) => {
          if (isHolding && path.includes("bricks/migrate")) subject.server!.simulation.holdTasks();
        });
      },
      declare: resumed.declare,
      isUnderWay: async (subject) => (await migrations(subject)).length > 0,
      check: (subject) => volume.expectBricks(subject, "a1 b1 b2 c2"),
    },
    resume: {
      ...resumed,
      async prepare({ server }) {
        isHolding = false;
        server?.simulation.releaseTasks();
      },
      async check(subject) {
        await resumed.check!(subject);
        // A vendor's engine may have lost the first migration, or have deleted its job by now.
        if (subject.server) expect(await migrations(subject), "the killed run's migration was joined").toHaveLength(1);
      },
    },
  });
}

function brickSet() {
  const volume = new TestVolume("brickset");
  const declare = (bricks: string, more: object) => (subject: Subject) => ({
    ...volume.declare(subject, "a1 b1", TWO),
    "brickset.it": {
      kind: "BrickSet",
      args: { volume: { $resource: volume.resource }, ...volume.brickArgs(subject, bricks), ...more },
    },
  });
  const hasSecondSet = (subject) => volume.expectBricks(subject, "a1 b1 b2 c2");
  return volume.story("BrickSet", "a1 b1", TWO, {
    // The volume has no file yet, and a rebalance costs minutes on an engine.
    create: {
      title: "is created",
      declare: declare("b2 c2", { rebalance: "none" }),
      expected: "create",
      check: hasSecondSet,
    },
    drift: {
      title: "drifts",
      async prepare(subject) {
        const { hosts } = subject;
        if (!hosts) throw new Skipped("GLUSTER_ACCEPTANCE_SHELL does not reach each host, to wipe a removed brick");
        const [places, live] = [volume.places(subject, "b2 c2"), await hostsOf(subject)];
        const { handle } = (await volume.read(subject))!;
        await handle.bricks.forceRemoveAndLoseData(places.map(({ host, path }) => ({ hostId: live[host].id, path })));
        for (const brick of places) await hosts.wipe(brick);
      },
      expected: "bricks",
    },
    repair: { title: "is repaired", expected: "update", check: hasSecondSet },
    update: { ...volume.reshaped("gains a set", "a1 b1 b2 c2 a3 b3", TWO, "a3"), declare: declare("b2 c2 a3 b3", {}) },
    resume: { ...volume.reshaped("is deleted from its volume", "a1 b1"), expected: "delete" },
  });
}

export function volumes(): Story[] {
  return [
    options(),
    edit("grow", "grows", ["a1 b1", "a1 b1 b2 c2"], "c2"),
    edit("swap", "swaps a set", ["a1 b1", "b2 c2"]),
    edit("shrink", "shrinks", ["a1 b1 b2 c2", "a1 b1"]),
    replicaCount(),
    killedShrink(),
    brickSet(),
    edit("replace", "replaces one brick", ["a1 b1", "a1 b2"], "b2", TWO, { extension: "replaceBrick" }),
    arbiter(),
    edit("disperse", "grows", ["a1 b1 c1", "a1 b1 c1 a2 b2 c2"], "a2", DISPERSED, {
      extension: "disperse",
      lacks: fewerThanThree,
    }),
  ];
}
