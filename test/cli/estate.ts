import { addDataCenter, addHost, enterMaintenance } from "../provider/lifecycle/fixtures";
import { testPool } from "../support/pool";

const AWKWARD = `It's "quoted" \\ \`\${x}\` */ \n next line \u2028 日本語`;

/** A console that holds every kind of object, under the most awkward names and in the oddest states. */
export async function testEstate(profile) {
  const pool = await testPool({ profile, extensions: true });
  const { server, simulation, api, cluster, hostIds } = pool;
  const roleId = async (name) => (await api.roles.findByName(name))!.id;
  await api.clusters.update(cluster.id, { description: AWKWARD, comment: "long ".repeat(40).trim() });

  const volume = (text, args, name) => pool.declare(args, name).up(text);
  await volume(
    "a1 b1 c1 d1",
    { replicaCount: 2, options: { "performance.cache-size": "256MB", "user.note": "007" } },
    "data",
  );
  await volume("a1 b1 c1", { replicaCount: 3, arbiterCount: 1, options: { "nfs.disable": false } }, "class");
  await volume("a1 b1 c1", { disperseCount: 3, redundancyCount: 1 }, "007");
  await volume("a1 a2", { replicaCount: 2, allowSameHost: true, force: true }, "__proto__");
  await volume("b1", { started: false }, "x".repeat(110));
  await simulation.createVolume({ name: "by-hand", bricks: ['c.example.com:/bricks/it\'s"é"'] });

  const dataCenterId = await addDataCenter(pool, "east");
  const east = await api.clusters.create({ name: "東京.1", dataCenterId });
  const inDefault = (await api.clusters.findByName("Default"))!;
  for (const [name, clusterId] of [
    ["new", east.id],
    ["1st", inDefault.id],
  ]) {
    const hostId = await addHost(pool, name, clusterId);
    await api.cluster(clusterId).volumes.create({ name: "data", bricks: [{ hostId, path: "/bricks/data" }] });
  }

  const site = await api.tags.create({ name: "zürich", description: "A site" });
  for (const name of ["a.b", "a-b"])
    await api.host(hostIds.a).tags.add((await api.tags.create({ name, parentId: site.id })).id);

  const storage = await api.networks.create({ name: "storage", vlanId: 0, mtu: 9000 });
  const backup = await api.networks.create({ name: "backup" });
  await api.networks.create({ name: "storage", dataCenterId });
  await api.cluster(cluster.id).networks.create({ networkId: storage.id, required: false });
  await api.cluster(cluster.id).networks.create({ networkId: backup.id, required: false, display: true });
  const bond = { slaves: ["eth1", "eth2"], options: { mode: "4" } };
  await api
    .host(hostIds.a)
    .networks.set({ networkId: storage.id, nic: "bond0", bond, address: "192.0.2.1", netmask: "255.255.255.0" });
  await api.host(hostIds.a).networks.set({ networkId: backup.id, nic: "eth3", bootProtocol: "dhcp" });
  await api.host(hostIds.a).networks.commit();
  // Left uncommitted.
  await api.host(hostIds.b).networks.set({ networkId: backup.id, nic: "eth1" });

  const operator = await api.roles.create({
    name: "import",
    administrative: true,
    permits: ["login", "manipulate_host"],
  });
  const { id: userId } = await api.users.create({ userName: "alice@example.com" });
  const { id: groupId } = await api.groups.create({ name: "auditors", domain: "example.com" });
  const everyone = (await api.groups.findByName("Everyone"))!;
  await api.cluster(cluster.id).permissions.create({ roleId: operator.id, userId });
  await api.host(hostIds.a).permissions.create({ roleId: await roleId("HostAdmin"), groupId });
  await api.dataCenter(dataCenterId).permissions.create({ roleId: operator.id, groupId });
  await api.network(storage.id).permissions.create({ roleId: await roleId("NetworkAdmin"), userId });
  await api.permissions.create({ roleId: await roleId("ExternalEventsCreator"), groupId: everyone.id });

  await server.sync();
  const [conflicted, disabled] = await api.cluster(cluster.id).hooks.list();
  await api.cluster(cluster.id).hooks.disable(disabled.id);
  simulation.writeHook("b.example.com", conflicted.name, { content: "#!/bin/sh\nexit 1\n" });
  await enterMaintenance(pool, hostIds.d);
  await server.sync();
  return { ...pool, conflicted };
}
