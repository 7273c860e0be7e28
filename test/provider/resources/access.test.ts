import { describe, expect, test } from "vitest";
import { UNKNOWN } from "../../../provider/lifecycle/unknown";
import { connect, ROOT_TAG_ID } from "../../../sdk";
import { profiles, testConsole } from "../../support/console";
import { Managed, withProvider } from "../../support/managed";
import { named } from "../lifecycle/fixtures";

describe.each(profiles)("%s", (profile) => {
  async function setUp() {
    const server = await testConsole({ profile });
    const { url, username, password, caFile } = server;
    const api = await connect({ url, username, password, caFile });
    return {
      server,
      api,
      managed: (kind, options?) => new Managed(server, kind, options),
      roleId: named(server.state.roles(), "GlusterAdmin").id,
      clusterId: named(server.state.clusters(), "Default").id,
    };
  }

  describe("Role", () => {
    test("refuses a misspelt permit, and an administrator's permit on a user role, in preview", async () => {
      const role = (await setUp()).managed("Role");
      const preview = (args) => role.preview({ name: "r", administrative: true, ...args });
      await expect(preview({ permits: ["manipulate_volume_gluster", "logn"] })).rejects.toThrow(
        'permits: The console has no permit "logn". Did you mean login?',
      );
      await expect(preview({ administrative: undefined, permits: ["create_host"] })).rejects.toThrow(
        "Only an administrative role can have create_host",
      );
      expect(await preview({ permits: [UNKNOWN, "login"], administrative: UNKNOWN })).toBe("create");
    });

    test("permits are a set, which may be empty", async () => {
      const { server, managed } = await setUp();
      const role = managed("Role");
      await role.up({ name: "r", administrative: true, permits: [] });
      expect(named(server.state.roles(), "r").permits).toEqual([]);
      await role.up({ name: "r", administrative: true, permits: ["login", "maniputlate_host", "login"] });
      expect(await role.preview({ name: "r", administrative: true, permits: ["manipulate_host", "LOGIN"] })).toBe(
        "same",
      );
    });

    test("one of the other kind is not adopted", async () => {
      const { api, managed } = await setUp();
      await api.roles.create({ name: "r", administrative: true, permits: ["login"] });
      await expect(managed("Role").up({ name: "r", permits: ["login"], adopt: true })).rejects.toThrow(/cannot change/);
    });
  });

  test("built-in objects are adopted as they are, never changed, and only released", async () => {
    const { server, api, managed } = await setUp();
    const { id, name, description } = (await api.roles.findByName("TagManager"))!;
    const permits = (await api.role(id).permits.list()).map((permit) => permit.name);
    const [grant] = server.state.permissions();
    const builtIns = [
      ["Role", { name, description, administrative: true, permits }, { permits: ["login"] }],
      ["Tag", { name: "root", description: "root" }, { description: "mine" }],
      ["User", { userName: "admin@internal", revokeGrantsOnDelete: true }],
      ["Group", { name: "Everyone", domain: "" }],
      ["Permission", { roleId: grant.roleId, userId: grant.principalId, system: true }],
    ] as const;
    server.requests.clear();
    for (const [kind, args, edit] of builtIns) {
      const resource = managed(kind);
      await expect(resource.up(args)).rejects.toThrow(/adopt: true/);
      if (edit) await expect(resource.up({ ...args, ...edit, adopt: true })).rejects.toThrow(/never changed/);
      expect(resource.id).toBeUndefined();
      await resource.up({ ...args, adopt: true });
      if (edit) await expect(resource.preview({ ...args, ...edit })).rejects.toThrow(/never changed/);
      await resource.destroy();
      expect(resource.lines.join()).toMatch(/stays on the console/);
    }
    expect(server.requests.writes()).toEqual([]);
  });

  describe("User and Group", () => {
    test("the record that a login made is not taken without adopt", async () => {
      const { server, api, managed, roleId } = await setUp();
      const group = await api.groups.create({ name: "storage-admins", domain: "example.com" });
      await api.permissions.create({ roleId, groupId: group.id });
      const alice = { username: "alice@example.com", password: "alice-secret" };
      await (await connect({ url: server.url, caFile: server.caFile, ...alice })).close();
      await expect(managed("User").up({ userName: "Alice@Example.com" })).rejects.toThrow(/adopt: true/);

      const config = { "gluster:username": alice.username, "gluster:password": alice.password };
      const herself = managed("User", { config });
      await herself.up({ userName: "Alice@Example.com", adopt: true });
      expect(await herself.preview({ userName: "ALICE@example.com" })).toBe("same");
      await herself.destroy();
      expect(named(server.state.users(), "alice")).toBeDefined();
    });

    test.each([
      ["User", { userName: "bob@example.com" }, "userId"],
      ["Group", { name: "auditors", domain: "example.com" }, "groupId"],
    ])("deleting a %s takes undeclared grants with it only when asked", async (kind, args, key) => {
      const { server, api, managed, roleId, clusterId } = await setUp();
      const resource = managed(kind);
      await resource.up(args);
      // A user's list also shows this one, which is not the user's to lose.
      await api.permissions.create({ roleId, groupId: named(server.state.groups(), "Everyone").id });
      const { id } = await api.cluster(clusterId).permissions.create({ roleId, [key]: resource.id });
      await expect(resource.destroy()).rejects.toThrow(`revoke 1 grant: GlusterAdmin on cluster ${clusterId}`);
      expect(server.state.permissions().map((grant) => grant.id)).toContain(id);
      await resource.up({ ...args, revokeGrantsOnDelete: true });
      await resource.destroy();
      expect(server.state.permissions()).toHaveLength(2);
    });

    test("someone who is not in the directory is an error that names them", async () => {
      const { managed } = await setUp();
      await expect(managed("User").up({ userName: "nobody@example.com" })).rejects.toThrow(/user "nobody@example.com"/);
      await expect(managed("User").preview({ userName: "nobody" })).rejects.toThrow("userName: must be login@domain");
      await expect(managed("Group").up({ name: "g", domain: "nowhere" })).rejects.toThrow(/no domain "nowhere"/);
      await expect(managed("Group").preview({ name: "g", domain: "" })).rejects.toThrow(/Only the group Everyone/);
    });
  });

  describe("Permission", () => {
    test("an inherited grant is neither adopted nor revoked", async () => {
      const { server, api, managed, roleId, clusterId } = await setUp();
      const userId = (await api.users.create({ userName: "bob@example.com" })).id;
      const above = await api.permissions.create({ roleId, userId });
      const scopes = () => server.state.permissions().flatMap((p) => (p.principalId === userId ? p.scope.type : []));
      const grant = managed("Permission");
      await grant.up({ roleId, userId, clusterId, adopt: true });
      expect(grant.id).not.toBe(above.id);
      expect(scopes().sort()).toEqual(["cluster", "system"]);
      const stale = grant.copy();
      await grant.destroy();
      await stale.destroy();
      expect(scopes()).toEqual(["system"]);
    });

    test("needs one holder and one place, so an id that came out undefined grants nothing", async () => {
      const grant = (await setUp()).managed("Permission");
      const preview = (args) => grant.preview({ roleId: "r", userId: "u", ...args });
      await expect(preview({ clusterId: undefined })).rejects.toThrow(/^system: Say where/);
      await expect(preview({ clusterId: "c", system: true })).rejects.toThrow(/^clusterId: Say where/);
      await expect(preview({ system: true, groupId: "g" })).rejects.toThrow(/exactly one of userId and groupId/);
      expect(await preview({ roleId: UNKNOWN, userId: UNKNOWN, clusterId: UNKNOWN })).toBe("create");
    });
  });

  describe("Tag", () => {
    test("deleting one leaves undeclared children alone, and no tag moves below itself", async () => {
      const { server, api, managed } = await setUp();
      const tag = managed("Tag");
      await tag.up({ name: "site" });
      const child = await api.tags.create({ name: "theirs", parentId: tag.id });
      await expect(tag.destroy()).rejects.toThrow(/would also remove "theirs"/);
      await expect(tag.up({ name: "site", parentId: child.id })).rejects.toThrow(/one below it/);
      expect(named(server.state.tags(), "theirs").parentId).toBe(tag.id);
      expect(named(server.state.tags(), "site").parentId).toBe(ROOT_TAG_ID);
    });

    test("a name that the same run has freed can be used", async () => {
      const { server, managed } = await setUp();
      const [old, other, fresh] = [managed("Tag"), managed("Tag"), managed("Tag")];
      await old.up({ name: "rack" });
      await withProvider(server, async (provider) => {
        await other.up({ name: "other" }, provider);
        await old.up({ name: "rack-old" }, provider);
        await fresh.up({ name: "rack" }, provider);
      });
      expect(named(server.state.tags(), "rack").id).toBe(fresh.id);
    });
  });

  test("a run lists roles, tags and an object's grants once, however many it makes", async () => {
    const { server, api, managed, clusterId } = await setUp();
    const userId = (await api.users.create({ userName: "bob@example.com" })).id;
    server.requests.clear();
    await withProvider(server, (provider) =>
      Promise.all(
        [..."abcde"].map(async (name) => {
          const role = managed("Role");
          await role.up({ name, permits: ["login"] }, provider);
          await managed("Tag").up({ name }, provider);
          await managed("Permission").up({ roleId: role.id, userId, clusterId }, provider);
        }),
      ),
    );
    const reads = server.requests.filter(({ method }) => method === "GET");
    const lists = reads.flatMap(({ path }) => /\/(roles|tags|permissions)([;?].*)?$/.exec(path)?.[1] ?? []);
    // The system's grants are read to tell the one that the cluster inherits from a grant on a network.
    const counts = ["roles", "tags", "permissions"].map((name) => lists.filter((each) => each === name).length);
    expect(counts).toEqual([1, 1, expect.toBeOneOf([1, 2])]);
    expect(server.state.permissions()).toHaveLength(6);
  });
});
