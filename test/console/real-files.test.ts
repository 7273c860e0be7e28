import { expect, test, vi } from "vitest";
import { profiles } from "../support/console";
import { expectStatus, namedBricks, pool } from "./client";

// The simulation, with the capabilities that the back end for real hosts has.
vi.mock("../../console/backend/simulation", async (original) => {
  const { createSimulation } = await original<typeof import("../../console/backend/simulation")>();
  const capabilities = { stripe: false, fencing: false, iscsi: false, changeNetworks: false, guardsData: true };
  const guarded: typeof createSimulation = (options) => {
    const simulation = createSimulation(options);
    Object.defineProperty(simulation.backend, "capabilities", { value: capabilities });
    return simulation;
  };
  return { createSimulation: guarded };
});

test.each(profiles)("over real files, %s drops an only copy just when told to", async (profile) => {
  const { c, http, addVolume } = await pool({ profile, extensions: true });
  const v4 = profile === "engine-4.5";
  const remove = (volume: string, name: string, query: string, head = "") => {
    const bricks = namedBricks(`s2.example.com:/bricks/${name}`);
    return v4
      ? http.delete(`${volume}/glusterbricks${query}`, `<action>${bricks}</action>`)
      : http.delete(`${volume}/bricks${query}`, bricks.replace("<bricks>", `<bricks>${head}`));
  };
  const done = profile === "guide" ? 204 : 200;
  const [plain, mirror] = [
    await addVolume("plain"),
    await addVolume("mirror", { type: "replicate", extra: "<replica_count>2</replica_count>" }),
  ];
  for (const name of ["plain", "mirror"]) c.simulation.putFiles(name, { count: 20 });

  expectStatus(await remove(plain, "plain", ""), 409);
  expectStatus(await remove(mirror, "mirror", v4 ? "?replica_count=1" : "", "<replica_count>1</replica_count>"), done);
  expect([c.simulation.countFiles("plain"), c.simulation.countFiles("mirror"), c.simulation.lostFiles()]).toEqual([
    20,
    20,
    [],
  ]);

  expectStatus(await remove(plain, "plain", "?force=true"), done);
  expect(c.simulation.lostFiles()).not.toEqual([]);
});

test("what real hosts cannot do is left out of the capabilities, and refused", async () => {
  const { http, hosts } = await pool({}, 1);
  const current = (await http.read("capabilities")).version.at(-1);
  expect(current.gluster_volume_types.gluster_volume_type.join()).not.toContain("stripe");
  expect([current.fence_types.fence_type, current.boot_protocols]).toEqual(["manual", ""]);
  expectStatus(await http.post(`hosts/${hosts[0]}/commitnetconfig`), 400, "not supported");
});
