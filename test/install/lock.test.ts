import { satisfies } from "semver";
import { expect, test } from "vitest";
import lock from "../../package-lock.json";

const packages: [string, any][] = Object.entries(lock.packages);

test("the lock names no registry, so that it installs from any mirror", () => {
  expect(packages.filter(([, entry]) => entry.resolved).map(([path]) => path)).toEqual([]);
});

test("every locked package runs on the oldest Node that we support", () => {
  const tooNew = packages.filter(([, entry]) => !entry.optional && !satisfies("20.19.0", entry.engines?.node ?? "*"));
  expect(tooNew.map(([path]) => path)).toEqual([]);
});
