import { describe, expect, test } from "vitest";
import { profiles } from "../support/console";
import { Client, changesOn, clusterXml, expectStatus, grantXml, hostXml, pool, roleXml, volumeXml } from "./client";
import { furnished } from "./furnished";

const glusterAdmin = "def0000b-0000-0000-0000-def00000000b";
const superUser = "00000000-0000-0000-0000-000000000001";
const addUser = async (http: Client, name: string) =>
  (await http.create("users", `<user><user_name>${name}@example.com</user_name></user>`)).id;

describe.each(profiles)("every route of %s", (profile) => {
  test("refuses a stranger, and a user who may only log in, and changes nothing", async () => {
    const { c, http, routes, ids } = await furnished(profile, true);
    const status = profile === "engine-4.5" ? 403 : 400;
    const [stranger, alice] = [new Client(c, {}), http.as("alice", { filter: "false" })];
    await alice.get("");
    const before = changesOn(c);
    expect(routes.length).toBeGreaterThan(130);

    for (const { method, path, pattern, takes } of routes) {
      const body =
        takes && (pattern === "/clusters/:cluster/networks" ? `<network id="${ids.network}"/>` : `<${takes}/>`);
      const refusal = await alice.send(method, path, body);
      const words = method === "GET" ? "insufficient permissions" : "not authorized";
      expect([pattern, method, refusal.status, refusal.text.includes(words)]).toEqual([pattern, method, status, true]);
      expect([pattern, method, (await stranger.send(method, path, body)).status]).toEqual([pattern, method, 401]);
    }
    expect(changesOn(c)).toEqual(before);
  });

  test("shows a filtered request nothing of objects that its user has no grant on", async () => {
    const { http, routes, ids } = await furnished(profile, true);
    const empty = await http.create("clusters", clusterXml("empty"));
    await http.delete(`permissions/${ids.permission}`);
    await http.create(`${empty.href}/permissions`, grantXml(ids.role!, "user", ids.user!));
    const alice = http.as("alice", { filter: "true" });
    for (const { method, path } of routes) {
      if (method !== "GET") continue;
      const { text } = await alice.get(path);
      for (const kind of ["cluster", "host", "volume", "group"])
        expect([path, text.includes(ids[kind]!)]).toEqual([path, false]);
    }
    expect(await alice.names("clusters")).toEqual(["empty"]);
  });
});

describe("grants", () => {
  test("flow down from a cluster through a group, and no further", async () => {
    const { c, http, cluster, hosts, addVolume } = await pool({ profile: "engine-3.4" });
    const other = await http.create("clusters", clusterXml("other"));
    const volume = await addVolume("data");
    const alice = http.as("alice");
    expectStatus(await alice.get(""), 401);

    const group = await http.create("groups", "<group><name>example.com/Users/storage-admins</name></group>");
    const grant = await http.create(`${cluster}/permissions`, grantXml(glusterAdmin, "group", group.id));
    await alice.act(`${volume}/stop`);
    await alice.create(`${cluster}/glustervolumes`, volumeXml("hers", "distribute", [[hosts[0], "/bricks/hers"]]));
    expect(c.state.events().at(-1)).toMatchObject({ code: 4000, userName: "alice@example.com" });
    expectStatus(await alice.post("hosts", hostXml("s9", other.id)), 400, "create_host on the cluster");
    expectStatus(await alice.post("clusters", clusterXml("hers")), 400, "create_cluster on the data center");
    expectStatus(
      await alice.put(`hosts/${hosts[0]}`, `<host><cluster id="${other.id}"/></host>`),
      400,
      "not authorized",
    );
    expectStatus(await http.as("bob").get(""), 401);

    const cookie = (await alice.get("", { prefer: "persistent-auth" })).headers["set-cookie"][0].split(";")[0];
    await http.delete(grant.href);
    expectStatus(await new Client(c, { cookie, prefer: "persistent-auth" }).get(""), 401);
  });

  test("of administrative roles are a super user's alone", async () => {
    const { http } = await pool({}, 0);
    const [alice, bob] = [await addUser(http, "alice"), await addUser(http, "bob")];
    const keeper = await http.create("roles", roleXml("keeper", true, 500, 501, 502, 1300));
    const plain = await http.create("roles", roleXml("plain", false, 1300));
    await http.create("permissions", grantXml(keeper.id, "user", alice));
    const asAlice = http.as("alice");
    await asAlice.create("permissions", grantXml(plain.id, "user", bob));
    expectStatus(await asAlice.post("permissions", grantXml(superUser, "user", alice)), 400, "only system super user");
    expectStatus(
      await asAlice.put(plain.href, "<role><administrative>true</administrative></role>"),
      400,
      "super user",
    );
    const viaRoles =
      "<user><user_name>carol@example.com</user_name><roles><role><name>SuperUser</name></role></roles></user>";
    expectStatus(await asAlice.post("users", viaRoles), 400, "only system super user");
    expect(await http.names("users")).toEqual(["admin", "alice", "bob"]);
    expectStatus(await asAlice.delete(`users/${alice}`), 409, "currently logged in");
  });

  test("that an engine lists under an object may be inherited, and deleting one removes the original", async () => {
    const { c, http, cluster, clusterId } = await pool({ profile: "engine-3.4" }, 0);
    const original = await http.create("permissions", grantXml(glusterAdmin, "user", await addUser(http, "bob")));
    expect((await http.create("permissions", grantXml(glusterAdmin, "user", original.user.id))).id).toBe(original.id);
    const listed = (await http.list(`${cluster}/permissions`)).find(({ id }) => id === original.id);
    expect(listed.cluster.id).toBe(clusterId);
    expect((await http.read(listed.href)).cluster).toBeUndefined();
    expectStatus(await http.delete(listed.href), 200);
    expect(c.state.permissions()).toHaveLength(1);
  });

  test("protect the built-in objects and what is in use", async () => {
    const { c, http } = await pool({ profile: "engine-3.4" }, 0);
    const role = await http.create("roles", roleXml("plain", false, 1300));
    await http.create("permissions", grantXml(role.id, "group", "eee00000-0000-0000-0000-123456789eee"));
    expectStatus(await http.as("carol", { filter: "true" }).get("clusters"), 200);
    expect(await http.names("users")).toContain("carol");

    expectStatus(await http.delete(role.href), 409, "still associated");
    expectStatus(await http.post(`${role.href}/permits`, '<permit id="1000"/>'), 409, "to a User Role");
    expectStatus(
      await http.post(`${role.href}/permits`, "<permit><name>login</name></permit>"),
      409,
      "already attached",
    );
    expectStatus(await http.delete(`${role.href}/permits/1`), 400, "not attached");
    expectStatus(await http.put(role.href, "<role><administrative>true</administrative></role>"), 400, "Role type");
    expectStatus(await http.post("roles", roleXml("two words", true, 1300)), 400, "alphanumeric");
    expectStatus(await http.delete(`roles/${glusterAdmin}`), 409, "Read-Only");
    expectStatus(await http.delete("groups/eee00000-0000-0000-0000-123456789eee"), 409, "built-in group");
    expectStatus(await http.delete("users/fdfc627c-d875-11e0-90f0-83df133b58cc"), 400, "internal admin");
    expectStatus(await http.delete(`permissions/${c.state.permissions()[0]!.id}`), 400, "internal admin");
    expectStatus(
      await http.post("users", "<user><user_name>nobody@example.com</user_name></user>"),
      404,
      "Entity not found",
    );
  });
});
