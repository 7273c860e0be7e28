import { describe, expect, test } from "vitest";
import { profiles } from "../support/console";
import { connected, names, pool } from "./pool";
import { failure } from "./stub";

const alice = { username: "alice@example.com", password: "alice-secret" };

describe.each(profiles)("%s", (profile) => {
  test("a role and its permits", async () => {
    const { api } = await connected(profile);
    const role = await api.roles.create({ name: "ops", administrative: true, permits: ["login", "manipulate_host"] });
    expect(role).toMatchObject({ name: "ops", administrative: true, mutable: true });
    const { permits } = api.role(role.id);
    for (const _ of ["once", "again"]) {
      await permits.add("create_gluster_volume");
      await permits.remove("login");
    }
    expect(names(await permits.list()).sort()).toEqual(["create_gluster_volume", "manipulate_host"]);
    await expect(permits.add("logon")).rejects.toThrow('has no permit "logon"');
    expect(await api.roles.update(role.id, { name: "operators" })).toEqual({ ...role, name: "operators" });
    expect((await failure(api.roles.create({ name: "operators", permits: ["login"] }))).code).toBe("already-exists");
    await api.roles.remove(role.id);
    expect(await api.roles.findByName("operators")).toBeUndefined();
    expect((await failure(api.roles.remove((await api.roles.findByName("SuperUser"))!.id))).code).toBe("refused");
  });

  test("users and groups have one spelling", async () => {
    const { api } = await connected(profile);
    expect(await api.users.findByName("admin@internal")).toMatchObject({ userName: "admin@internal" });
    expect(await api.users.findByName("bob@example.com")).toBeUndefined();
    const bob = await api.users.create({ userName: "bob@example.com" });
    expect(bob).toMatchObject({ userName: "bob@example.com", domain: "example.com" });
    expect(await api.users.findByName("Bob@Example.com")).toEqual(bob);
    expect(await api.users.findByName("bo@example.com")).toBeUndefined();
    expect((await api.users.create({ userName: "bob@example.com" })).id).toBe(bob.id);
    expect((await failure(api.users.create({ userName: "nobody@example.com" }))).code).toBe("not-found");
    await expect(api.users.create({ userName: "bob@example.org" })).rejects.toThrow(
      /no domain "example.org". It has .*example.com/,
    );
    await api.users.remove(bob.id);
    expect(await api.users.find(bob.id)).toBeUndefined();

    const group = await api.groups.create({ name: "auditors@example.com" });
    expect(group).toMatchObject({ name: "auditors", domain: "example.com" });
    for (const name of ["auditors", "auditors@example.com", "example.com/Users/auditors"]) {
      expect(await api.groups.findByName(name)).toEqual(group);
    }
    expect(await api.groups.findByName("auditors@internal")).toBeUndefined();
    expect(await api.groups.findByName("Everyone")).toMatchObject({ name: "Everyone" });
    await api.groups.remove(group.id);
    expect(names(await api.groups.list())).toEqual(["Everyone"]);

    const { id } = (await api.domains.findByName("example.com"))!;
    expect(await api.domains.users(id, { search: "username=carol*" })).toMatchObject([
      { userName: "carol@example.com" },
    ]);
    expect(names(await api.domains.groups(id)).sort()).toEqual(["auditors", "storage-admins"]);
  });

  test("an inherited grant is never taken for an object's own", async () => {
    const { api, c, cluster, hosts } = await pool(profile, 1);
    const host = api.host(hosts[0]!.id);
    const roleId = (await api.roles.findByName("GlusterAdmin"))!.id;
    const grant = { roleId, userId: (await api.users.create({ userName: alice.username })).id };
    const system = await api.permissions.create(grant);
    expect(await cluster.permissions.findGrant(grant)).toBeUndefined();
    const own = await cluster.permissions.create(grant);
    expect(own).toEqual({ id: own.id, ...grant, scope: { type: "cluster", id: cluster.id } });
    expect(await cluster.permissions.findGrant(grant)).toEqual(own);
    expect(await cluster.permissions.list()).toEqual([own]);
    expect(await host.permissions.list()).toEqual([]);
    const inherited = (await host.permissions.list({ inherited: true })).filter(
      ({ userId }) => userId === grant.userId,
    );
    expect(new Set(inherited)).toEqual(new Set(profile === "guide" ? [] : [system, own]));

    const everyone = { roleId, groupId: (await api.groups.findByName("Everyone"))!.id };
    await host.permissions.create(everyone);
    expect(new Set(await api.user(grant.userId).permissions.list())).toEqual(new Set([system, own]));

    c.requests.clear();
    expect((await failure(cluster.permissions.remove(system.id))).code).toBe("unsafe");
    expect(c.requests.writes()).toEqual([]);
    await cluster.permissions.remove(own.id);
    await cluster.permissions.remove(own.id);
    expect([await cluster.permissions.list(), await api.permissions.get(system.id)]).toEqual([[], system]);
  });

  test("grants on a data center or network, and tags on a user or group", async () => {
    const { api } = await connected(profile);
    const [center, network] = [(await api.dataCenters.list())[0]!, (await api.networks.list())[0]!];
    const groupId = (await api.groups.create({ name: "auditors", domain: "example.com" })).id;
    const grant = { roleId: (await api.roles.findByName("NetworkAdmin"))!.id, groupId };
    await api.dataCenter(center.id).permissions.create(grant);
    const own = await api.network(network.id).permissions.create(grant);
    expect([await api.permissions.get(own.id), await api.network(network.id).permissions.list()]).toEqual([own, [own]]);
    expect(await api.permissions.findGrant(grant)).toBeUndefined();
    expect((await failure(api.permissions.remove(own.id))).code).toBe("unsafe");
    expect(new Set((await api.group(groupId).permissions.list()).map(({ scope }) => scope))).toEqual(
      new Set([
        { type: "dataCenter", id: center.id },
        { type: "network", id: network.id },
      ]),
    );
    const tag = await api.tags.create({ name: "oncall" });
    const user = await api.users.create({ userName: alice.username });
    for (const { tags } of [api.user(user.id), api.group(groupId)]) {
      await tags.add(tag.id);
      expect(await tags.list()).toEqual([tag]);
    }
  });

  test("a missing permit is forbidden, also where the state asked for already holds", async () => {
    const { api, logIn, cluster, addVolume } = await pool(profile, 1);
    const volume = await addVolume("data");
    const watcher = await api.roles.create({ name: "watcher", administrative: true, permits: ["login"] });
    await api.permissions.create({
      roleId: watcher.id,
      userId: (await api.users.create({ userName: alice.username })).id,
    });
    const theirs = (await logIn(alice)).cluster(cluster.id);
    expect(names(await theirs.volumes.list())).toEqual(["data"]);
    expect((await failure(theirs.volume(volume.id).start())).code).toBe("forbidden");
    expect((await failure(logIn({ ...alice, password: "wrong" }))).code).toBe("unauthorized");
  });

  test("a filtered user gets each cluster's own volumes, though the console ignores searches", async () => {
    const { api, logIn, cluster, addVolume, addCluster } = await pool(profile, 1);
    const twin = await addCluster("prod2", 1);
    const volumes = [await addVolume("data"), await twin.addVolume("data")];
    const roleId = (await api.roles.findByName("GlusterAdmin"))!.id;
    const userId = (await api.users.create({ userName: alice.username })).id;
    for (const { permissions } of [cluster, twin.cluster]) await permissions.create({ roleId, userId });
    const filtered = await logIn({ ...alice, filter: true });
    const seen: string[] = [];
    for await (const { name } of filtered.clusters.iterate({ pageSize: 1 })) seen.push(name);
    expect(seen.sort()).toEqual(["prod", "prod2"]);
    expect((await filtered.cluster(cluster.id).volumes.findByName("data"))?.id).toBe(volumes[0]!.id);
    expect((await filtered.cluster(twin.cluster.id).volumes.findByName("data"))?.id).toBe(volumes[1]!.id);
  });
});
