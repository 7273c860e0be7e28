import fc from "fast-check";
import { expect, test } from "vitest";
import { profiles } from "../../support/console";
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
      const v = await volume(sets.flat().join(" "), { replicaCount: size, allowReplicaDecrease: true });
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
