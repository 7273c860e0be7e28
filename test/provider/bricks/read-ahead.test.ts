import { describe, expect, test } from "vitest";
import { READ_AHEAD_AFTER, READ_AHEAD_RATIO } from "../../../provider/bricks/read-ahead";
import { profiles } from "../../support/console";
import { withProvider } from "../../support/managed";
import { testPool } from "../../support/pool";

const OPTION = "network.ping-timeout";

/** Deployed volumes, and a way to run one command in which the first few have already been refreshed. */
async function fleet(profile, more) {
  const pool = await testPool({ profile });
  const base = { options: { [OPTION]: "20" }, started: false, deletionProtection: false };
  const all = Array.from({ length: READ_AHEAD_AFTER + more }, () => pool.declare(base));
  await withProvider(pool.server, (provider) => Promise.all(all.map((v) => v.resource.up(v.args("a1"), provider))));
  const refresh = (volumes, provider) => Promise.all(volumes.map(({ resource }) => resource.refresh(provider)));
  const command = (work) =>
    withProvider(pool.server, async (provider) => {
      await refresh(all.slice(0, READ_AHEAD_AFTER), provider);
      pool.server.requests.clear();
      return work((...volumes) => refresh(volumes, provider), provider);
    });
  const requestsTo = (end) => pool.server.requests.filter(({ path }) => path.endsWith(end));
  return { ...pool, rest: all.slice(READ_AHEAD_AFTER), command, requestsTo };
}

describe.each(profiles)("a large refresh on %s", (profile) => {
  test("lists the volumes once, and finds what a small one finds", async () => {
    const { api, cluster, rest, command, requestsTo } = await fleet(profile, 4);
    const [same, changed, grown, gone] = rest;
    await changed.handle().setOptions({ [OPTION]: "30" });
    await grown.handle().bricks.add(grown.bricks("b1"));
    await api.cluster(cluster.id).volumes.remove(gone.resource.id);

    expect(await command((refresh) => refresh(...rest))).toEqual(["same", "drift", "same", "gone"]);
    expect(changed.resource.outputs.options).toEqual({ [OPTION]: "30" });
    expect(grown.resource.outputs.otherBricks).toEqual(grown.bricks("b1"));
    expect(requestsTo("/glustervolumes")).toHaveLength(1);
    expect(requestsTo(same.resource.id)).toEqual([]);
    // Where the list has the bricks, only the volume that it lacks is asked for.
    expect(new Set(requestsTo("bricks").map(({ path }) => path)).size).toBe(profile === "guide" ? 1 : rest.length);
  });

  test("takes no volume for gone because the list, or an early read, failed", async () => {
    const { server, rest, command } = await fleet(profile, 2);
    for (const end of ["/glustervolumes", "bricks"]) {
      const results = await command((refresh) => {
        server.faults.inject({ kind: "unavailable", times: 4, match: ({ path }) => path.endsWith(end) });
        return refresh(rest[0]);
      });
      expect(results).toEqual(["same"]);
    }
  });
});

test("what was read ahead is not used once the command has written", async () => {
  const { rest, command } = await fleet("guide", 2);
  const [first, second] = rest;
  await command(async (refresh, provider) => {
    await refresh(first);
    await second.resource.up(second.args("a1", { options: { [OPTION]: "30" } }), provider);
    expect(await refresh(second)).toEqual(["same"]);
  });
  expect(second.resource.outputs.options).toEqual({ [OPTION]: "30" });
});

test("a stack with few of a cluster's volumes reads only a few of the others", async () => {
  const { api, rest, command, requestsTo } = await fleet("engine-3.4", 3 * READ_AHEAD_RATIO);
  await command(async (refresh) => {
    await refresh(rest[0]);
    await expect.poll(() => requestsTo("bricks").length).toBeGreaterThan(READ_AHEAD_RATIO);
    await api.info();
  });
  expect(requestsTo("bricks")).toHaveLength(1 + READ_AHEAD_RATIO);
});
