import { describe, expect, test } from "vitest";
import { connect } from "../../sdk";
import { profiles, testConsole } from "../support/console";
import { testPool } from "../support/pool";

function logIn({ url, caFile, username, password }, more = {}) {
  return connect({ url, caFile, username, password, retry: { attempts: 2, baseMs: 1 }, ...more });
}

describe.each(profiles)("%s", (profile) => {
  test("a user with no administrative role connects with filter, and is not told to when it is on", async () => {
    const server = await testConsole({ profile });
    const admin = await logIn(server);
    const [role, user, cluster] = await Promise.all([
      admin.roles.create({ name: "plain", administrative: false, permits: ["login"] }),
      admin.users.create({ userName: "alice@example.com" }),
      admin.clusters.create({ name: "hers" }),
    ]);
    await admin.cluster(cluster.id).permissions.create({ roleId: role.id, userId: user.id });

    const alice = await logIn(server, { username: "alice@example.com", password: "alice-secret", filter: true });
    expect((await alice.clusters.list()).map(({ name }) => name)).toEqual(["hers"]);
    expect(await alice.clusters.find("00000000-0000-0000-0000-00000000dead")).toBeUndefined();
    const refusal = await alice.tags.create({ name: "mine" }).catch((error) => error);
    expect([refusal.code, refusal.message]).toEqual(["forbidden", expect.not.stringContaining("filter")]);
    await alice.close();
    expect(server.state.events().filter(({ code, userId }) => code === 31 && userId === user.id)).toHaveLength(1);
  });

  test("resetAllOptions resets what was set, a group's options included", async () => {
    const v = await (await testPool({ profile })).volume("a1", {}, 1);
    const standard = [...(await v.inGluster()).options];
    await v.handle().setOptions({ "auth.allow": "192.0.2.*", "nfs.disable": "off", group: "nl-cache" });
    await v.handle().resetAllOptions();
    expect((await v.inGluster()).options).toEqual(new Map(standard));
  });

  test("a refusal by Gluster is one line", async () => {
    const v = await (await testPool({ profile })).volume("a1", {}, 1);
    await expect(v.handle().setOptions({ "no.such": "1" })).rejects.toThrow(/^[^\n]*no.such does not exist[^\n]*$/);
  });

  test("reads and writes outlast logins that end twice in a row", async () => {
    const server = await testConsole({ profile });
    const api = await logIn(server);
    const twice = { kind: "expire-session", times: 2, match: ({ path }) => path.includes("/tags") } as const;
    server.faults.inject(twice);
    await api.tags.create({ name: "rack" });
    server.faults.inject(twice);
    expect((await api.tags.list()).filter(({ name }) => name === "rack")).toHaveLength(1);
  });
});

test("on engine-3.4, a client outlasts the 401 that another's logout sometimes brings it", async () => {
  const server = await testConsole({ profile: "engine-3.4" });
  const api = await logIn(server);
  for (let n = 0; n < 9; n++) {
    await (await logIn(server)).close();
    await api.tags.create({ name: `tag${n}` });
  }
  expect(server.requests.filter(({ status }) => status === 401)).toHaveLength(1);
  expect(server.state.tags()).toHaveLength(10);
});

test("engine-3.4 imports a user in any case, and a group under its path", async () => {
  const server = await testConsole({ profile: "engine-3.4" });
  const api = await logIn(server);
  expect(await api.users.create({ userName: "ALICE@example.com" })).toMatchObject({ userName: "alice@example.com" });
  const group = await api.groups.create({ name: "storage-admins@example.com" });
  expect(await api.groups.findByName("storage-admins@example.com")).toEqual(group);
  expect(server.state.events().at(-1).description).toContain("example.com/Groups/storage-admins");
});

test("engine-3.4 leaves PowerUserRole out of lists, and gives it by id", async () => {
  const api = await logIn(await testConsole({ profile: "engine-3.4" }));
  expect(await api.roles.findByName("PowerUserRole")).toBeUndefined();
  expect(await api.roles.get("00000000-0000-0000-0001-000000000002")).toMatchObject({ name: "PowerUserRole" });
  expect(await api.permissions.list()).toHaveLength(1);
});

test.each(["engine-3.4", "engine-4.5"] as const)(
  "with extensions, %s has none of its engine's faults",
  async (profile) => {
    const { api, volume, server } = await testPool({ profile, extensions: true });
    const v = await volume("a1 b1", { replicaCount: 2 }, 1);
    await v.handle().setOptions({ group: "nl-cache", "cluster.granular-entry-heal": "off" });
    expect(server.state.volumes()[0].options).toMatchObject({
      "performance.nl-cache": "on",
      "cluster.granular-entry-heal": "off",
    });
    await api.networks.create({ name: "storage" });
    expect([server.state.permissions().length, (await api.permissions.list()).length]).toEqual([1, 1]);
  },
);
