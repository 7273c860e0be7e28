import { expect, test } from "vitest";
import { testPool } from "../support/pool";

/** Ends every login while the hosts work on the write. */
async function lapsingDuring({ server, simulation, api }, call, write) {
  server.requests.clear();
  simulation.holdCall(call, "after");
  const result = write();
  await simulation.whenHeld(call);
  server.faults.inject({ kind: "expire-session" });
  await api.tags.list();
  simulation.releaseCall(call);
  return result;
}

const statuses = ({ server }) => server.requests.writes().map(({ status }) => status);

test("a volume that engine 3.4 creates and then answers with 401 is found, and not created again", async () => {
  const pool = await testPool({ profile: "engine-3.4" });
  const { name, bricks, inGluster } = pool.declare();
  const { volumes } = pool.api.cluster(pool.cluster.id);
  const made = await lapsingDuring(pool, "createVolume", () => volumes.create({ name, bricks: bricks("a1") }));
  expect(made.id).toBe((await inGluster()).id);
  expect(statuses(pool)).toEqual([401]);
});

test("bricks that engine 3.4 adds and then answers with 401 are found, and not added again", async () => {
  const pool = await testPool({ profile: "engine-3.4" });
  const volume = await pool.volume("a1");
  const added = await lapsingDuring(pool, "addBricks", () => volume.handle().bricks.add(volume.bricks("b1")));
  expect(added).toMatchObject(volume.bricks("b1"));
  expect([await volume.layout(), statuses(pool)]).toEqual(["a1 | b1", [401]]);
});
