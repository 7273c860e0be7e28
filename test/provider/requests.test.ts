import { expect, test } from "vitest";
import { profiles } from "../support/console";
import { withProvider } from "../support/managed";
import { testPool } from "../support/pool";

test.each(profiles)("on %s a command logs in once, and each volume costs a fixed few requests", async (profile) => {
  const { server, declare } = await testPool({ profile });
  const volumes = Array.from({ length: 40 }, () => declare({ replicaCount: 3, options: { "nfs.disable": false } }));
  const measure = async (step) => {
    server.requests.clear();
    await withProvider(server, (provider) => Promise.all(volumes.map((v) => step(v, provider))));
    const wholeLists = [...server.requests].filter(
      ({ method, path, url }) =>
        method === "GET" && /(volumes|hosts|jobs|clusters)$/.test(path) && !url.includes("name"),
    );
    expect(wholeLists).toEqual([]);
    // Version 3 wants the password once more, to log out.
    expect(server.requests.logins).toBeLessThanOrEqual(profile === "engine-4.5" ? 1 : 2);
    expect(server.requests.maxInFlight).toBeLessThanOrEqual(32);
    return Math.floor(server.requests.length / volumes.length);
  };
  const args = (v) => v.args("a1 b1 c1", { deletionProtection: false });
  expect(await measure((v, p) => v.resource.up(args(v), p))).toBeLessThanOrEqual(8);
  expect(await measure((v, p) => v.resource.up(args(v), p))).toBe(0);
  expect(await measure((v, p) => v.resource.refresh(p))).toBeLessThanOrEqual(1);
  expect(await measure((v, p) => v.resource.destroy(p))).toBe(4);
  expect(server.state.volumes()).toEqual([]);
});
