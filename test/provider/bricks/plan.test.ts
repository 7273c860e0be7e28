import { describe, expect, test } from "vitest";
import { checkBricks } from "../../../provider/bricks/declaration";
import { shapeOf } from "../../../provider/bricks/layout";
import { describePlan, planBricks } from "../../../provider/bricks/plan";
import { UNKNOWN } from "../../../provider/lifecycle/unknown";

/** "a1 b1" is folder /1 on hosts a and b. */
const bricks = (text) => (text.match(/\w\w/g) ?? []).map((b) => ({ hostId: b[0], path: `/${b[1]}` }));
const written = (list) => list.map((b) => b.hostId + b.path.slice(1)).join(" ");
const r = (replicaCount, arbiterCount = 0) => shapeOf({ replicaCount, arbiterCount });

function plan([from, live], [to, declared], { owned = live, allowReplicaDecrease = true } = {}) {
  return planBricks({
    live: { shape: from, bricks: bricks(live) },
    declared: { shape: to, bricks: bricks(declared) },
    owned: bricks(owned),
    allowReplicaDecrease,
  });
}

const summary = (steps) =>
  steps.map((s) => `${s.kind} ${written(s.kind === "replace" ? [s.old, s.brick] : s.bricks)}`).join("; ");

describe("plans", () => {
  test.each([
    ["reordered bricks and sets", [r(2), "a1 b1 a2 b2"], [r(2), "b2 a2 b1 a1"], "", ""],
    ["sets added", [r(2), "a1 b1"], [r(2), "a2 b2 a1 b1 a3 b3"], "add a2 b2 a3 b3", "add 2 sets"],
    ["a set removed", [r(2), "a1 b1 a2 b2"], [r(2), "a2 b2"], "remove a1 b1", "migrate and remove 1 set"],
    [
      "sets swapped",
      [r(2), "a1 b1"],
      [r(2), "a2 b2"],
      "add a2 b2; remove a1 b1",
      "add 1 set, migrate and remove 1 set",
    ],
    [
      "new copies in the console's order of sets",
      [r(2), "a1 b1 a2 b2"],
      [r(3), "c2 a2 b2 a1 c1 b1"],
      "raise c1 c2",
      "raise the replica count to 3",
    ],
    ["two more copies", [r(1), "a1"], [r(3), "a1 b1 c1"], "raise b1; raise c1", "raise the replica count to 3"],
    ["an arbiter", [r(2), "a1 b1"], [r(3, 1), "a1 b1 c1"], "raise c1", "add an arbiter to each set"],
    ["a copy dropped", [r(3), "a1 b1 c1"], [r(2), "c1 a1"], "lower b1", "lower the replica count to 2, dropping /1"],
    ["two bricks swapped", [r(3), "a1 b1 c1"], [r(3), "a1 d1 e1"], "replace b1 d1; replace c1 e1", "replace 2 bricks"],
  ])("%s", (_, live, declared, steps, words) => {
    expect(summary(plan(live, declared))).toBe(steps);
    expect(describePlan(plan(live, declared))).toBe(words);
  });

  test("leave alone a set that the resource never declared", () => {
    expect(summary(plan([r(2), "a1 b1 a2 b2 a3 b3"], [r(2), "a1 b1"], { owned: "a1 b1 a3 b3" }))).toBe("remove a3 b3");
  });
});

describe("refusals", () => {
  test.each([
    ["bricks moved between sets", [r(2), "a1 b1 a2 b2"], [r(2), "a1 b2 a2 b1"], {}, /cannot move between sets/],
    ["two sets merged", [r(1), "a1 b1"], [r(2), "a1 b1"], {}, /in two sets but declared in one/],
    ["lowering unasked", [r(3), "a1 b1 c1"], [r(2), "a1 b1"], { allowReplicaDecrease: false }, /allowReplicaDecrease/],
    ["lowering by two", [r(3), "a1 b1 c1"], [r(1), "a1"], {}, /by one/],
    ["lowering with a swap", [r(3), "a1 b1 c1"], [r(2), "a1 d1"], {}, /separate runs/],
    ["raising with a removal", [r(1), "a1 a2"], [r(2), "a1 b1"], {}, /separate runs/],
    ["raising beside another's set", [r(1), "a1 a2"], [r(2), "a1 b1"], { owned: "a1" }, /every set/],
    ["replacing another's brick", [r(2), "a1 x1"], [r(2), "a1 b1"], { owned: "a1 b1" }, /never declared/],
    ["removing a set with another's brick", [r(2), "a1 x1"], [r(2), "a2 b2"], { owned: "a1 b1" }, /never declared/],
    ["the last set", [r(2), "a1 b1"], [r(2), ""], {}, /nowhere to go/],
    ["replica 3 to arbiter", [r(3), "a1 b1 c1"], [r(3, 1), "a1 b1 c1"], {}, /replica 2/],
    ["an arbiter not declared last", [r(2), "a1 b1"], [r(3, 1), "a1 c1 b1"], {}, /last in its set/],
    ["keeping the arbiter for a copy", [r(3, 1), "a1 b1 c1"], [r(2), "a1 c1"], {}, /holds no file data/],
    ["data onto a brick declared as arbiter", [r(3, 1), "a1 b1 c1"], [r(3, 1), "a1 c1 d1"], {}, /arbiter of this set/],
    ["replica to disperse", [r(3), "a1 b1 c1"], [shapeOf({ disperseCount: 3 }), "a1 b1 c1"], {}, /cannot convert/],
  ])("%s", (_, live, declared, options, reason) => {
    expect(() => plan(live, declared, options)).toThrow(reason);
  });
});

describe("a list of bricks", () => {
  const reasons = (list, shape = r(2), allow = false) => checkBricks(list, shape, allow).map((f) => f.reason);

  test.each([
    [[], /No bricks/],
    [bricks("a1 b1 a2"), /part of a set/],
    [[...bricks("a1 b1 b2"), { hostId: "a", path: "//1/" }], /bricks\[0\] and bricks\[3\] are the same/],
    [[...bricks("a1 b1 b2"), { hostId: "a", path: "/1/x/y" }], /bricks\[3\] is nested inside bricks\[0\]/],
    [bricks("a1 b1 a2 a3"), /starts at bricks\[2\] keeps two copies on one host/],
  ])("is refused: %j", (list, reason) => {
    expect(reasons(list)).toEqual([expect.stringMatching(reason)]);
  });

  test("may share a host when allowed, a path's prefix, or an unknown host", () => {
    expect(reasons(bricks("a1 a2"), r(2), true)).toEqual([]);
    expect(reasons([...bricks("a1"), { hostId: "a", path: "/10" }], r(1))).toEqual([]);
    expect(reasons([0, 1].map(() => ({ hostId: UNKNOWN, path: "/1" })))).toEqual([]);
  });
});
