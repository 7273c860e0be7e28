import { mkdir, readdir } from "node:fs/promises";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { lifecycles } from "../../provider/registry";
import { requireSpare } from "../../tools/acceptance/preflight";
import { namesConsole, readSpares } from "../../tools/acceptance/settings";
import { openShell } from "../../tools/acceptance/shell";
import { leftovers, removeAll, removeBrickFolders } from "../../tools/acceptance/sweep";
import { simulatedSpares } from "../acceptance/our-console";
import { allStories } from "../acceptance/stories";
import { profiles } from "../support/console";
import { testPool } from "../support/pool";
import { scratchFolder } from "../support/pulumi";

const RUN = "acc0123abcd";

const settings = (more = {}) => ({
  ...{ GLUSTER_URL: "https://console.example.com", GLUSTER_USERNAME: "admin@internal", GLUSTER_PASSWORD: "secret" },
  ...Object.fromEntries(
    Object.entries({ HOSTS: "h1, h2", ROOT_PASSWORD: "secret", BRICK_FOLDER: "/bricks/", ...more }).map(
      ([name, value]) => [`GLUSTER_ACCEPTANCE_${name}`, value],
    ),
  ),
});

test("the acceptance suite has a story for every kind of resource", () => {
  const told = allStories().map(({ name }) => name.split(" ")[0]);
  expect(new Set(told), "add one in test/acceptance/stories").toEqual(new Set(lifecycles.map(({ kind }) => kind)));
});

describe("the acceptance suite's settings", () => {
  test("one error names all that is missing, also when only the URL is", () => {
    const env = { GLUSTER_ACCEPTANCE_HOSTS: "h1,h2" };
    expect(namesConsole(env)).toBe(true);
    expect(() => readSpares(env)).toThrow(/GLUSTER_URL.*_USERNAME.*_PASSWORD.*_ROOT_PASSWORD.*_BRICK_FOLDER/s);
  });

  test.each([
    ["HOSTS", "h1"],
    ["HOSTS", "h1,h1"],
    ["HOSTS", "h1,h2;true"],
    ["BRICK_FOLDER", "bricks"],
    ["SHELL", "a,b,c"],
    ["FORCE", "yes"],
    ["USER", "alice"],
    ["USER", "alice@internal-authz"],
    ["GROUP", "admins"],
    ["GROUP", "admins@internal-authz"],
    ["HOOK", "samba.sh"],
  ])("%s=%s is refused", (name, value) => {
    expect(() => readSpares(settings({ [name]: value }))).toThrow(`GLUSTER_ACCEPTANCE_${name} must`);
  });

  test.each([
    ["ssh root@{host}", "ssh root@h1", ["ssh root@h1", "ssh root@h2"]],
    ["docker exec c1, docker exec c2", "docker exec c1", ["docker exec c1", "docker exec c2"]],
    ["ssh client", "ssh client", undefined],
    ["", undefined, undefined],
  ])("SHELL=%s", (SHELL, clientShell, hostShells) => {
    expect(readSpares(settings({ SHELL }))).toMatchObject({ brickFolder: "/bricks", clientShell, hostShells });
  });
});

describe("the acceptance suite's shell", () => {
  test.each([
    ["passes words on, as docker exec does", "env"],
    ["parses them again, as ssh does", `sh -c 'eval "$*"' sh`],
  ])("keeps text as text through a prefix that %s", async (_, prefix) => {
    const text = `it's "a" $HOME \`b\`\n*`;
    expect(await (await openShell(prefix))('printf %s "$1"', text)).toBe(text);
  });

  test("names its setting when it does not work", async () => {
    await expect(openShell("false")).rejects.toThrow("GLUSTER_ACCEPTANCE_SHELL");
  });

  test("removes only the run's brick folders", async () => {
    const brickFolder = await scratchFolder();
    for (const name of [`${RUN}-grow-1/files`, "acc99999999-grow-1", "data"]) {
      await mkdir(join(brickFolder, name), { recursive: true });
    }
    await removeBrickFolders(RUN, { ...simulatedSpares, brickFolder, hostShells: ["env"] });
    expect(await readdir(brickFolder)).toEqual(["acc99999999-grow-1", "data"]);
  });
});

test("the acceptance suite refuses a host, user or group that the console has", async () => {
  const { api } = await testPool();
  await api.users.create({ userName: simulatedSpares.user });
  await api.groups.create({ name: simulatedSpares.group });
  await expect(requireSpare(api, simulatedSpares)).rejects.toThrow(/host "a", so it is not spare.*_USER.*_GROUP/s);
});

test.each(profiles)("clearing up on %s removes a run's objects amid a migration, and nothing else", async (profile) => {
  const pool = await testPool({ profile });
  const { api, server, simulation } = pool;
  const theirs = await pool.volume("a1 b1");
  await api.tags.create({ name: `${RUN}x` });
  const names = () =>
    ["clusters", "hosts", "volumes", "networks", "roles", "tags", "users"].map((kind) =>
      server.state[kind]().map(({ name }) => name),
    );
  const before = names();

  const cluster = api.cluster((await api.clusters.create({ name: `${RUN}-pool` })).id);
  const host = await api.hosts.create({
    name: `${RUN}-h0`,
    address: "spare",
    clusterId: cluster.id,
    rootPassword: "x",
  });
  await api.host(host.id).waitUntilUp({ intervalMs: 2 });
  await server.sync();
  const networkId = (await api.networks.create({ name: `${RUN}_h` })).id;
  await cluster.networks.create({ networkId, required: false });
  await api.host(host.id).networks.set({ networkId, nic: "eth1" });
  const bricks = ["/bricks/1", "/bricks/2"].map((path) => ({ hostId: host.id, path }));
  const volume = cluster.volume((await cluster.volumes.create({ name: `${RUN}-killed`, bricks })).id);
  await volume.start();
  simulation.holdTasks();
  await volume.bricks.migrate(bricks.slice(0, 1));
  const userId = (await api.users.create({ userName: simulatedSpares.user })).id;
  const roleId = (await api.roles.create({ name: `${RUN}-role`, permits: ["login"] })).id;
  await cluster.permissions.create({ roleId, userId });
  await api.tags.create({ name: `${RUN}-tag`, parentId: (await api.tags.create({ name: `${RUN}-parent` })).id });

  await removeAll(() => leftovers(api, RUN, simulatedSpares), 10);
  expect(names()).toEqual(before);
  theirs.expectIntact();
});

test("clearing up names what stays, and removes the rest", async () => {
  const gone = new Set();
  const stuck = { label: 'volume "v"', remove: () => Promise.reject(new Error("it is locked")) };
  const tag = { label: 'tag "t"', remove: async () => gone.add("t") };
  await expect(removeAll(async () => [[stuck], [tag]], 0)).rejects.toThrow('volume "v": it is locked');
  expect(gone).toEqual(new Set(["t"]));
});
