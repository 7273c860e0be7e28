import { expect, test } from "vitest";
import { lifecycles } from "../../provider/registry";
import { profiles, testConsole } from "../support/console";
import { testStack } from "../support/pulumi";

const PARALLEL = ["--parallel", "100"];
const COLLECTIONS = [
  "clusters",
  "hosts",
  "volumes",
  "hooks",
  "roles",
  "permissions",
  "users",
  "groups",
  "tags",
  "networks",
];

test.each(profiles)("examples/everything goes up and comes down at full parallelism on %s", async (profile) => {
  // Slow enough that hosts are still installing while other resources are made.
  const server = await testConsole({ profile, paceMs: 100 });
  const { state, simulation } = server;
  const contents = () => Object.fromEntries(COLLECTIONS.map((name) => [name, state[name]()]));
  const fresh = structuredClone(contents());
  const config = { "everything:rootPassword": { secret: "root-secret" } };
  const stack = await testStack({ console: server, dir: "examples/everything", config });

  // With its preview, in which every id is unknown.
  const up = await stack.run(["up", "--yes", ...PARALLEL]);
  expect(up.code, up.output).toBe(0);
  const { resources } = (await stack.state()).deployment;
  const kinds = new Set(resources.flatMap(({ type }) => /gluster:(\w+)$/.exec(type)?.[1] ?? []));
  expect([...kinds].sort()).toEqual(lifecycles.map(({ kind }) => kind).sort());
  expect(resources[0].outputs).toEqual({ mountSource: "s1.example.com:/data" });

  const rack = state.tags().find(({ name }) => name === "rack-1");
  expect(rack.parentId).toBe(state.tags().find(({ name }) => name === "site-north").id);
  expect(state.hosts()).toMatchObject(Array(3).fill({ status: "up", tagIds: [rack.id] }));
  expect(state.volumes()).toMatchObject([{ name: "data", started: true, replicaCount: 3, bricks: { length: 6 } }]);
  expect(state.hooks().flatMap(({ name, enabled }) => (enabled ? [] : name))).toEqual(["start-POST-30samba-start.sh"]);
  const granted = state.permissions().map(({ roleId, principalId, scope }) => {
    const nameOf = (wanted) =>
      [...state.roles(), ...state.users(), ...state.groups()].find(({ id }) => id === wanted).name;
    return `${nameOf(roleId)} for ${nameOf(principalId)} on ${scope.type}`;
  });
  // An engine grants this to whoever creates a network.
  const ofNetworks = Array(profile === "guide" ? 0 : 2).fill("NetworkAdmin for admin on network");
  expect(granted.sort()).toEqual([
    "GlusterAdmin for storage-admins on system",
    ...ofNetworks,
    "SuperUser for admin on system",
    "operator for alice on cluster",
  ]);
  for (const { address } of state.hosts()) simulation.rebootHost(address);
  await server.sync();
  for (const { id, name } of state.hosts()) {
    const vlans = state.nics(id).filter(({ vlan }) => vlan);
    expect(Object.fromEntries(vlans.map((nic) => [nic.name, nic.ip.address]))).toEqual({
      "bond0.100": `192.0.2.1${name[1]}`,
      "bond0.200": `198.51.100.1${name[1]}`,
    });
  }

  server.requests.clear();
  const again = await stack.up(["--refresh", "--expect-no-changes", ...PARALLEL]);
  expect(again, again.output).toMatchObject({ code: 0 });
  expect(again.changes).toEqual({});
  expect(server.requests.writes()).toEqual([]);

  const destroy = await stack.destroy(PARALLEL);
  expect(destroy.code, destroy.output).toBe(0);
  expect(contents()).toEqual(fresh);
});
