import { describe, expect, test } from "vitest";
import { NotFoundError, ROOT_TAG_ID, where } from "../../sdk";
import { profiles } from "../support/console";
import { briskly, connected, names, pool } from "./pool";
import { failure } from "./stub";

describe.each(profiles)("%s", (profile) => {
  const v4 = profile === "engine-4.5";

  test("the entry point and the catalogue", async () => {
    const { api } = await pool(profile, 1);
    expect(api.apiVersion).toBe(v4 ? 4 : 3);
    expect(await api.info()).toMatchObject({ hosts: { total: 1, active: 1 }, time: expect.any(Date) });
    expect((await api.capabilities()).versions).toContain((await api.dataCenters.findByName("Default"))!.version);
    expect(await api.permits()).toContainEqual({ id: "103", name: "manipulate_host", administrative: true });
    expect(Object.values(await api.features())).toEqual(Array(7).fill(profile === "guide"));
  });

  test("a cluster's life", async () => {
    const { api, c } = await connected(profile);
    const description = ' <a> & "é" 1e3\n';
    const made = await api.clusters.create({ name: "007", description });
    expect(made).toMatchObject({ name: "007", description, comment: "", glusterService: true, virtService: false });
    expect(await failure(api.clusters.create({ name: "007" }))).toMatchObject({ code: "already-exists" });
    const changed = await api.clusters.update(made.id, { name: "Zürich", description: "" });
    expect(changed).toEqual({ ...made, name: "Zürich", description: "" });
    expect(await api.clusters.findByName("Zürich")).toEqual(changed);
    await expect(api.clusters.update(made.id, { version: "four" })).rejects.toThrow("not a cluster version");
    await api.clusters.remove(made.id);
    await api.clusters.remove(made.id);
    expect(names(c.state.clusters())).toEqual(["Default"]);
    expect(await api.clusters.find(made.id)).toBeUndefined();
    await expect(api.clusters.update(made.id, { comment: "x" })).rejects.toThrow(NotFoundError);
  });

  test("updating a cluster leaves its virtualization alone", async () => {
    const { api, c } = await connected(profile);
    const mixed = await api.clusters.create({ name: "mixed", virtService: true, cpuType: "Intel Nehalem Family" });
    c.requests.clear();
    expect(await api.clusters.update(mixed.id, { ...mixed, comment: "both" })).toMatchObject({ virtService: true });
    expect(c.requests.writes()[0]!.body).not.toMatch(/virt|cpu/);
  });

  test("names are found exactly, whatever they are", async () => {
    const { api } = await connected(profile);
    const all = ["prod", "Prod", "prod2", "a_b", "a.b", "or", "page", "sortby"];
    for (const name of all) await api.clusters.create({ name });
    for (const name of all) {
      const cluster = await api.clusters.findByName(name);
      expect(cluster?.name).toBe(name);
      expect(await api.cluster(cluster!.id).volumes.list()).toEqual([]);
    }
    for (const name of ["pro", "prod*", "*", "x or name=prod", "it's; \"<", "p".repeat(5000)]) {
      expect(await api.clusters.findByName(name)).toBeUndefined();
    }
  });

  test("lists are whole, searched and paged", async () => {
    const { api, c } = await connected(profile);
    const all = Array.from({ length: 120 }, (_, at) => `c${String(at).padStart(3, "0")}`);
    await Promise.all(all.map((name) => api.clusters.create({ name })));
    expect(await api.clusters.list()).toHaveLength(121);
    expect(c.requests.maxInFlight).toBeLessThanOrEqual(16);
    expect(c.requests.logins).toBe(1);
    const paged: string[] = [];
    c.requests.clear();
    for await (const { name } of api.clusters.iterate({ search: "name=c*", pageSize: 50 })) paged.push(name);
    expect([paged, c.requests.length]).toEqual([all, 3]);
    const search = where("name", "=", "c001")
      .or(where("name", "=", "c002"))
      .sortBy("name", "desc");
    expect(names(await api.clusters.list({ search }))).toEqual(["c002", "c001"]);
    expect(names(await api.clusters.list({ search: "name=c* page 2", max: 2 }))).toEqual(["c002", "c003"]);
    expect(await api.clusters.list({ search: "name=C001" })).toEqual([]);
    expect(names(await api.clusters.list({ search: "name=C001", caseSensitive: false }))).toEqual(["c001"]);
    await expect(api.clusters.list({ search: "nmae=c001" })).rejects.toThrow('clusters have no field "nmae"');
    await expect(api.roles.list({ search: "name=x" })).rejects.toThrow("cannot search roles");
  });

  test("a host's life, without a reboot", async () => {
    const { api, c, cluster, hosts } = await pool(profile, 2);
    const host = api.host(hosts[1]!.id);
    expect(await cluster.hosts()).toEqual(hosts);
    expect(await host.statistics()).toContainEqual(expect.objectContaining({ name: "memory.total", unit: "bytes" }));
    expect(await api.hosts.update(host.id, { comment: "rack 2", clusterId: cluster.id })).toMatchObject({
      comment: "rack 2",
    });
    await host.activate();
    expect(await failure(api.hosts.remove(host.id))).toMatchObject({ code: "refused", status: 409 });
    await host.deactivate();
    await host.waitForMaintenance(briskly);
    await host.deactivate();
    await host.install({ rootPassword: "root-pw" });
    await host.waitForMaintenance(briskly);
    const other = await api.clusters.create({ name: "other" });
    expect(await api.hosts.update(host.id, { clusterId: other.id, sshPort: 2222 })).toMatchObject({
      clusterId: other.id,
      sshPort: 2222,
    });
    expect(c.simulation.rebootCount(hosts[1]!.address)).toBe(0);
    await api.hosts.remove(host.id);
    expect(names(c.state.hosts())).toEqual(["prod-s1"]);
  });

  test("waiting for a host ends at once when its installation fails", async () => {
    const { api, c, cluster } = await pool(profile, 0);
    c.simulation.failInstall("bad.test");
    const { id } = await api.hosts.create({
      name: "bad",
      address: "bad.test",
      clusterId: cluster.id,
      rootPassword: "pw",
    });
    const error = await failure(api.host(id).waitUntilUp(briskly));
    expect(error).toMatchObject({
      code: "failed",
      message: expect.stringContaining('"bad" to be up: it is install_failed'),
    });
  });

  test("networks, in a data center and in a cluster", async () => {
    const { api, cluster } = await pool(profile, 0);
    const { id } = await api.networks.create({ name: "storage", vlanId: 0, mtu: 9000 });
    expect(await api.networks.findByName("storage")).toMatchObject({ id, vlanId: 0, mtu: 9000 });
    expect(await api.networks.update(id, { vlanId: null, mtu: 0 })).toMatchObject({ vlanId: undefined, mtu: 0 });
    const attached = await cluster.networks.create({ networkId: id, required: false, display: true });
    expect(attached).toMatchObject({ id, clusterId: cluster.id, required: false, display: true });
    await cluster.networks.update(id, { usages: ["migration", "display"] });
    const changed = await cluster.networks.update(id, { display: false });
    expect(changed).toMatchObject({ required: false, display: false, usages: expect.arrayContaining(["migration"]) });
    await cluster.networks.remove(id);
    expect(names(await cluster.networks.list())).not.toContain("storage");
    await api.networks.remove(id);
    expect(await api.networks.find(id)).toBeUndefined();
  });

  test.each([undefined, 100])("a network with VLAN %s moves between a NIC and a bond", async (vlanId) => {
    const { api, c, cluster, hosts } = await pool(profile, 1);
    const { networks, nics } = api.host(hosts[0]!.id);
    const { id: networkId } = await api.networks.create({ name: "storage", vlanId });
    await cluster.networks.create({ networkId, required: false });
    const before = await networks.list();
    const addressed = { networkId, address: "192.0.2.5", netmask: "255.255.255.0" };
    const onNic = await networks.set({ ...addressed, nic: "eth1" });
    expect(onNic).toEqual({ ...addressed, nic: "eth1", bootProtocol: "static", gateway: "", bond: undefined });
    c.requests.clear();
    await networks.set({ ...addressed, nic: "eth1" });
    expect(c.requests.writes()).toEqual([]);

    for (const bond of [
      { slaves: ["eth1", "eth2"], options: { mode: "4" } },
      { slaves: ["eth1", "eth2"], options: { mode: "1" } },
      { slaves: ["eth2", "eth3"], options: { mode: "1" } },
    ]) {
      expect(await networks.set({ ...addressed, nic: "bond0", bond })).toMatchObject({
        ...addressed,
        nic: "bond0",
        bond,
      });
    }
    const slaves = ["eth2", "eth3"];
    await networks.set({ ...addressed, nic: "bond0", bond: { slaves, options: { mode: "1", miimon: "50" } } });
    const trimmed = await networks.set({
      ...addressed,
      nic: "bond0",
      bond: { slaves, options: { mode: "1" }, without: ["miimon"] },
    });
    expect(trimmed.bond).toEqual({ slaves, options: { mode: "1" } });
    await networks.commit();
    await networks.remove(networkId);
    expect(await networks.list()).toEqual(before);
    expect((await nics.list()).filter(({ bond }) => bond?.slaveIds.length)).toEqual([]);
    c.simulation.rebootHost(hosts[0]!.address);
    await c.sync();
    expect(await networks.find(networkId)).toMatchObject({ nic: "bond0", address: "192.0.2.5" });
    await expect(networks.set({ networkId, nic: "eht1" })).rejects.toThrow(/no NIC "eht1". It has .*eth1/);
    expect(names(await nics.statistics((await nics.findByName("eth0"))!.id))).toContain("data.current.rx");
  });

  test("tags", async () => {
    const { api, hosts } = await pool(profile, 1);
    const site = await api.tags.create({ name: "site" });
    const rack = await api.tags.create({ name: "rack", parentId: site.id });
    expect([site.parentId, rack.parentId]).toEqual([ROOT_TAG_ID, site.id]);
    const { tags } = api.host(hosts[0]!.id);
    await tags.add(rack.id);
    expect(names(await tags.list())).toEqual(["rack"]);
    await tags.remove(rack.id);
    await tags.remove(rack.id);
    expect(await tags.list()).toEqual([]);
    expect(await failure(api.tags.remove(site.id))).toMatchObject({
      code: "unsafe",
      message: expect.stringContaining('"rack"'),
    });
    expect(await api.tags.update(rack.id, { description: "Row 1" })).toEqual({ ...rack, description: "Row 1" });
    await api.tags.remove(site.id, { withChildren: true });
    expect(names(await api.tags.list())).toEqual(["root"]);
  });

  test("events are listed, paged and followed across a restart", async () => {
    const { api, c } = await connected(profile, { retry: { attempts: 30, baseMs: 5 } });
    const from = await api.events.latestId();
    const stop = new AbortController();
    const followed = api.events.follow({ from, search: "type=809", signal: stop.signal, ...briskly });
    const made = await api.with({ correlationId: "deploy-1" }).clusters.create({ name: "a" });
    expect((await followed.next()).value).toMatchObject({ code: 809, correlationId: "deploy-1", clusterId: made.id });
    const waiting = followed.next();
    await c.restart();
    const later = [await api.clusters.create({ name: "b" }), await api.clusters.create({ name: "c" })];
    expect([(await waiting).value.clusterId, (await followed.next()).value.clusterId]).toEqual(
      later.map(({ id }) => id),
    );
    stop.abort();
    expect((await followed.next()).done).toBe(true);

    expect(await api.events.list({ search: "severity=normal", from: await api.events.latestId() })).toEqual([]);
    const paged: number[] = [];
    for await (const { id } of api.events.iterate({ from, pageSize: 2 })) paged.push(id);
    expect(paged).toEqual((await api.events.list({ from })).map(({ id }) => id));
  });

  test("an external event is added once, unless the log is read-only as in the guide", async () => {
    const { api, c } = await connected(profile);
    const spec = { origin: "night backup", customId: 7, severity: "alert", description: "Late & slow" } as const;
    if (profile === "guide") return void expect((await failure(api.events.create(spec))).code).toBe("unsupported");
    c.faults.inject({ kind: "drop-after", match: ({ method }) => method === "POST" });
    const { id } = await api.events.create(spec);
    expect([await api.events.get(id), c.requests.writes().length]).toMatchObject([spec, 1]);
    await api.events.remove(id);
    expect(await api.events.find(id)).toBeUndefined();
  });

  test("power, iSCSI, approval and forced removal of a host", async () => {
    const { api, c, hosts, addVolume } = await pool(profile, 1);
    const host = api.host(hosts[0]!.id);
    await addVolume("data");
    expect(await host.fence("status")).toBe("on");
    const [target] = await host.iscsiDiscover({ address: "san.test" });
    expect(target).toMatch(/^iqn\./);
    await host.iscsiLogin({ address: "san.test", target: target! });
    expect(await failure(host.approve())).toMatchObject({ code: "refused" });
    await host.deactivate();
    await host.waitForMaintenance(briskly);
    await expect(api.hosts.remove(host.id)).rejects.toThrow("having Gluster volume");
    await api.hosts.remove(host.id, { force: true });
    expect(c.state.hosts()).toEqual([]);
  });
});
