import fc from "fast-check";
import { expect, test } from "vitest";
import { chunks } from "../../../provider/bricks/layout";
import { profiles } from "../../support/console";
import { withProvider } from "../../support/managed";
import { canonical, testPool } from "../../support/pool";

/** Edits a list of sets as a user might, rightly or wrongly. `n` picks the place, and `fresh` makes a new folder. */
const EDITS = {
  addSet: (sets, n, fresh) => [...sets, newSet(sets[0].length, n, fresh)],
  removeSet: (sets, n) => sets.toSpliced(n % sets.length, 1),
  swapSet: (sets, n, fresh) => sets.with(n % sets.length, newSet(sets[0].length, n, fresh)),
  raise: (sets, n, fresh) => sets.map((set) => set.toSpliced(n % (set.length + 1), 0, fresh(spareHost(set)))),
  lower: (sets, n) => sets.map((set, i) => set.toSpliced((n + i) % set.length, 1)),
  swapBrick: (sets, n, fresh) =>
    sets.map((set, i) => (i === n % sets.length ? set.with(0, fresh(spareHost(set))) : set)),
  reorder: (sets) => sets.map((set) => set.toReversed()).toReversed(),
  moveBrick: (sets) => sets.map((set, i) => set.with(0, sets[(i + 1) % sets.length][0])),
  dropBrick: (sets) => sets.with(-1, sets.at(-1).slice(1)),
  repeatSet: (sets) => [...sets, sets[0]],
};

const newSet = (size, n, fresh) => Array.from({ length: size }, (_, i) => fresh("abcd"[(n + i) % 4]));
const spareHost = (set) => [..."abcd"].find((host) => !set.some((brick) => brick[0] === host)) ?? "a";
const isWhole = (sets) => sets.length > 0 && sets.every((set) => set.length > 0);

const edit = fc.tuple(fc.constantFrom(...Object.keys(EDITS)), fc.nat(11));
const history = fc.record({
  size: fc.integer({ min: 1, max: 3 }),
  count: fc.integer({ min: 1, max: 3 }),
  // Each run of `up` carries one edit or two at once.
  runs: fc.array(fc.array(edit, { minLength: 1, maxLength: 2 }), { minLength: 3, maxLength: 5 }),
});

test.each(profiles)(
  "random edits on %s end in the declared layout, or write nothing",
  { timeout: 600_000 },
  async (profile) => {
    const { volume, server, writes } = await testPool({ profile });
    const outcomes = { applied: 0, refused: 0 };
    const property = fc.asyncProperty(history, async ({ size, count, runs }) => {
      let folders = 0;
      const fresh = (host) => `${host}${++folders}`;
      let sets = Array.from({ length: count }, (_, n) => newSet(size, n, fresh));
      const v = await volume(sets.flat().join(" "), {
        replicaCount: size,
        allowReplicaDecrease: true,
        assumeHealed: true,
      });
      for (const edits of runs) {
        const wanted = edits.reduce((now, [name, n]) => (isWhole(now) ? EDITS[name](now, n, fresh) : now), sets);
        const args = v.args(wanted.flat().join(" "), { replicaCount: wanted[0]?.length });
        server.requests.clear();
        // Whatever preview lets pass must succeed.
        const isRefused = await v.resource.preview(args).then(
          () => false,
          (error) => expect(error.message).toMatch(/^(bricks|replicaCount): /) ?? true,
        );
        if (isRefused) expect(writes()).toEqual([]);
        else await v.resource.up(args);
        if (!isRefused) sets = wanted;
        outcomes[isRefused ? "refused" : "applied"]++;
        expect(await v.layout()).toBe(canonical(sets.flat().join(" "), sets[0].length));
        v.expectIntact();
      }
    });
    await fc.assert(property, { seed: 20261221, numRuns: 30 });
    expect(Math.min(outcomes.applied, outcomes.refused)).toBeGreaterThan(25);
  },
);

/** What befalls a volume between two runs. `brick` is one of its bricks. */
const MISHAPS = {
  brickDies: ({ simulation, brick }) => simulation.stopBrick(brick),
  brickReturns: ({ simulation, brick }) => simulation.startBrick(brick),
  allReturn: ({ simulation, bricks }) => bricks.map((brick) => simulation.startBrick(brick)),
  healsStall: ({ simulation }) => simulation.holdHeals(),
  healsGoOn: ({ simulation }) => simulation.releaseHeals(),
  // Without it, the console lists the bricks as they were.
  consoleLooks: ({ server }) => server.sync(),
};
const RISKY_EDITS = ["lower", "lower", "swapBrick", "swapBrick", "raise", "raise", "swapSet", "removeSet", "addSet"];
const oneIn = (n, value) =>
  fc.oneof({ weight: n - 1, arbitrary: fc.constant(undefined) }, { weight: 1, arbitrary: value });

const troubledRun = fc.record({
  mishaps: fc.array(fc.tuple(fc.constantFrom(...Object.keys(MISHAPS)), fc.nat(11)), { maxLength: 4 }),
  edit: fc.tuple(fc.constantFrom(...RISKY_EDITS), fc.nat(11)),
  word: oneIn(5, fc.constantFrom("assumeHealed", "abandonDownBricks")),
  cutOff: oneIn(3, fc.record({ afterWrites: fc.integer({ min: 1, max: 3 }), isSaved: fc.boolean() })),
});
const troubledHistory = fc.record({
  shape: fc.constantFrom(
    ...[1, 2, 2, 3].map((replicaCount) => ({ replicaCount })),
    { replicaCount: 3, arbiterCount: 1 },
    { disperseCount: 3, redundancyCount: 1 },
  ),
  count: fc.integer({ min: 1, max: 2 }),
  runs: fc.array(troubledRun, { minLength: 3, maxLength: 5 }),
});

/** Runs `up`, and ends it after some writes as `kill -9` would, or as Ctrl-C would if its state is saved. */
async function runUp(server, resource, args, cutOff) {
  const running = cutOff?.isSaved === false ? resource.copy() : resource;
  return withProvider(server, async (provider, connections) => {
    let writes = 0;
    server.faults.intercept(async ({ method }, phase) => {
      if (phase !== "after" || method === "GET" || ++writes !== cutOff?.afterWrites) return undefined;
      void (await connections.api()).close();
      return "drop";
    });
    const outcome = await running.up(args, provider).catch((error) => error.message);
    server.faults.clear();
    return outcome;
  });
}

test.each(profiles)(
  "random edits on %s lose no file amid dead bricks, held heals, old status and cut-off runs, unless told that they may",
  { timeout: 600_000 },
  async (profile) => {
    const { volume, server, simulation } = await testPool({ profile });
    const seen = { applied: 0, guarded: 0, cutOff: 0 };
    const property = fc.asyncProperty(troubledHistory, async ({ shape: wanted, count, runs }) => {
      const shape = profile === "guide" ? wanted : { replicaCount: wanted.replicaCount ?? 2 };
      let folders = 0;
      const fresh = (host) => `${host}${++folders}`;
      const first = Array.from({ length: count }, (_, n) =>
        newSet(shape.disperseCount ?? shape.replicaCount, n, fresh),
      );
      const v = await volume(first.flat().join(" "), { ...shape, allowReplicaDecrease: true }, 6);
      const written = new Set(simulation.files(v.name));
      const bricksNow = async () => (await v.inGluster()).bricks.map(({ host, path }) => `${host}:${path}`);
      let mayHaveLost = false;

      for (const { mishaps, edit, word, cutOff } of runs) {
        const bricks = await bricksNow();
        for (const [name, n] of mishaps) {
          await MISHAPS[name]({ simulation, server, bricks, brick: bricks[n % bricks.length] });
          // Clients go on writing, as far as the volume lets them.
          await Promise.resolve()
            .then(() => simulation.putFiles(v.name, { count: 2 }))
            .catch(() => {});
          for (const file of simulation.files(v.name)) written.add(file);
        }
        const live = await v.inGluster();
        const words = live.bricks.map(({ host, path }) => host[0] + path.split("/").at(-1));
        const sets = EDITS[edit[0]](chunks(words, live.disperseCount || live.replicaCount || 1), edit[1], fresh);
        if (!isWhole(sets)) continue;
        const counts = shape.disperseCount
          ? {}
          : { replicaCount: sets[0].length, arbiterCount: sets[0].length === 3 ? live.arbiterCount : 0 };
        const args = v.args(sets.flat().join(" "), {
          ...counts,
          ...(word && { [word]: true }),
          taskTimeoutMinutes: 0.002,
        });
        const lostBefore = simulation.lostFiles();
        const outcome = await runUp(server, v.resource, args, cutOff);
        expect(outcome).toMatch(/^(update$|same$|Cannot |\w+: )/);
        if (!word) expect(simulation.lostFiles(), outcome).toEqual(lostBefore);
        mayHaveLost ||= Boolean(word) && (await bricksNow()).join() !== bricks.join();
        if (outcome === "update") seen.applied++;
        else if (/must be up|may hold |not known to hold|heal did not end/.test(outcome)) seen.guarded++;
        else if (/closed|cannot tell/i.test(outcome)) seen.cutOff++;
      }

      for (const brick of await bricksNow()) simulation.startBrick(brick);
      simulation.releaseHeals();
      if (!mayHaveLost) expect(simulation.files(v.name)).toEqual(expect.arrayContaining([...written]));
      await simulation.deleteVolume(v.name);
      await server.sync();
    });
    await fc.assert(property, { seed: 20261224, numRuns: 40, endOnFailure: true });
    expect(Math.min(...Object.values(seen)), JSON.stringify(seen)).toBeGreaterThan(5);
  },
);
