import { addDataCenter, addHost, enterMaintenance, named } from "./fixtures";
import type { Edit, Row } from "./table";

const HOSTS = [..."abcd"].map((letter) => `${letter}.example.com`);

const cluster: Row = {
  kind: "Cluster",
  fixed: ["dataCenter"],
  async subject(pool, n) {
    const { server, api } = pool;
    const [low, high] = (await api.capabilities()).versions.slice(-3);
    const dataCenter = `old${n}`;
    await addDataCenter(pool, dataCenter, low);
    return {
      args: { name: `c${n}`, description: "Main <pool> & 007", comment: "first", version: high, dataCenter },
      defaults: { description: "", comment: "" },
      async live({ name }) {
        const record = named(server.state.clusters(), name);
        const center = record && (await api.dataCenters.get(record.dataCenterId));
        return record && { ...record, dataCenter: center?.name };
      },
      changes: {
        name: { to: { name: `c${n}-renamed` } },
        description: { to: { description: "" } },
        comment: { to: { comment: "zweiter Größe" } },
        version: { from: { version: low }, to: { version: high } },
        dataCenter: { to: { dataCenter: "Default" }, plan: /cannot move/ },
      },
      outside: {
        name: (id) => api.clusters.update(id, { name: `c${n}-other` }),
        description: (id) => api.clusters.update(id, { description: "" }),
        comment: (id) => api.clusters.update(id, { comment: "theirs" }),
      },
      irreversible: {
        version: async (id) => api.clusters.update(id, { version: (await api.capabilities()).versions.at(-1) }),
      },
      vanish: (id) => api.clusters.remove(id),
    };
  },
};

const host: Row = {
  kind: "Host",
  fixed: ["address", "rootPassword", "ignoreQuorum", "timeoutMinutes"],
  async subject(pool, n) {
    const { server, api } = pool;
    const [clusterId, elsewhere] = await Promise.all(
      ["home", "away"].map(async (name) => (await api.clusters.create({ name: `${name}${n}` })).id),
    );
    const [red, blue] = await Promise.all(["red", "blue"].map((name) => api.tags.create({ name: `${name}${n}` })));
    const inMaintenance = async (id, patch) => {
      await enterMaintenance(pool, id);
      await api.hosts.update(id, patch);
      await api.host(id).activate();
      await api.host(id).waitUntilUp({ intervalMs: 2 });
    };
    return {
      args: {
        name: `h${n}`,
        clusterId,
        address: `h${n}.example.com`,
        rootPassword: "secret",
        comment: "rack 1",
        sshPort: 2222,
        tags: [red.name],
        maintenance: false,
      },
      defaults: { comment: "", sshPort: 22, tags: [] },
      live({ name }) {
        const record = named(server.state.hosts(), name);
        const tags = server.state.tags().filter(({ id }) => record?.tagIds.includes(id));
        const maintenance = { up: false, maintenance: true }[record?.status];
        return record && { ...record, sshPort: record.ssh.port, maintenance, tags: tags.map((tag) => tag.name) };
      },
      changes: {
        name: { to: { name: `h${n}-renamed` } },
        clusterId: { to: { clusterId: elsewhere } },
        address: { to: { address: `new-h${n}.example.com` }, plan: "replace" },
        rootPassword: { to: { rootPassword: "rotated" }, plan: "same" },
        comment: { to: { comment: "" } },
        sshPort: { to: { sshPort: 2200 } },
        tags: { to: { tags: [blue.name] } },
        maintenance: { to: { maintenance: true } },
        ignoreQuorum: { to: { ignoreQuorum: true } },
        timeoutMinutes: { to: { timeoutMinutes: 5 } },
      },
      outside: {
        name: (id) => api.hosts.update(id, { name: `h${n}-other` }),
        clusterId: (id) => inMaintenance(id, { clusterId: elsewhere }),
        comment: (id) => api.hosts.update(id, { comment: "theirs" }),
        sshPort: (id) => inMaintenance(id, { sshPort: 22 }),
        tags: (id) => api.host(id).tags.add(blue.id),
        maintenance: (id) => enterMaintenance(pool, id),
      },
      async vanish(id) {
        await enterMaintenance(pool, id);
        await api.hosts.remove(id);
      },
    };
  },
};

const BRICK_SETTINGS = {
  rebalance: "fix-layout",
  allowSameHost: true,
  force: true,
  abandonDownBricks: true,
  assumeHealed: true,
  checkFreeSpace: false,
  taskTimeoutMinutes: 5,
};
const brickSettingChanges: Record<string, Edit> = Object.fromEntries(
  Object.entries(BRICK_SETTINGS).map(([key, value]) => [key, { to: { [key]: value } }]),
);

function bricksOf(record) {
  return record.bricks.map(({ hostId, path }) => ({ hostId, path }));
}

/** Takes bricks out on Gluster's command line, and empties their folders as an operator would. */
async function dropBricks({ simulation }, volume, names) {
  const bricks = names.map((name) => ({ host: name.split(":")[0], path: name.split(":")[1] }));
  await simulation.commandLine(HOSTS[0]).removeBricks(volume, bricks, { acceptDataLoss: true });
  for (const name of names) simulation.wipeFolder(name);
}

const volume: Row = {
  kind: "Volume",
  fixed: [
    ...["name", "clusterId", "transports", "disperseCount", "redundancyCount", "stripeCount"],
    ...["deletionProtection", "allowReplicaDecrease", ...Object.keys(BRICK_SETTINGS)],
  ],
  async subject(pool, n) {
    const { server, simulation, api } = pool;
    const { name, args, bricks, names } = pool.declare({ replicaCount: 2, deletionProtection: false }, `v${n}`);
    const away = (await api.clusters.create({ name: `away${n}` })).id;
    const far = [{ hostId: await addHost(pool, `far${n}`, away), path: "/bricks/far" }];
    const dispersed = { replicaCount: 1, disperseCount: 3, redundancyCount: 1, bricks: bricks("a1 b1 c1") };
    const refused = /cannot|Cannot/;
    const third = (growth) => simulation.addBricks(name, names("c1 a2"), { replicaCount: 3, ...growth });
    return {
      args: args("a1 b1 c2 d2", { options: { "performance.cache-size": "64MB" }, started: true }),
      defaults: { options: {} },
      live(declared) {
        const record = server.state
          .volumes()
          .find((v) => v.name === declared.name && v.clusterId === declared.clusterId);
        const options = Object.entries(record?.options ?? {}).filter(([option]) =>
          option.startsWith("performance.cache"),
        );
        const replicaCount = record?.replicaCount || 1;
        return record && { ...record, replicaCount, bricks: bricksOf(record), options: Object.fromEntries(options) };
      },
      changes: {
        name: { to: { name: `${name}-new`, bricks: bricks("a3 b3") }, plan: "replace" },
        clusterId: { to: { clusterId: away, replicaCount: 1, bricks: far }, plan: "replace" },
        transports: { to: { transports: ["rdma"], bricks: bricks("a3 b3") }, plan: "replace" },
        replicaCount: { to: { replicaCount: 3, bricks: bricks("a1 b1 c1 c2 d2 a2") } },
        arbiterCount: { to: { replicaCount: 3, arbiterCount: 1, bricks: bricks("a1 b1 c1 c2 d2 a2") } },
        disperseCount: { from: dispersed, to: { disperseCount: 4, bricks: bricks("a1 b1 c1 d1") }, plan: refused },
        redundancyCount: {
          from: { ...dispersed, disperseCount: 5, bricks: bricks("a1 b1 c1 d1 a2"), allowSameHost: true, force: true },
          to: { redundancyCount: 2 },
          plan: refused,
        },
        stripeCount: { to: { replicaCount: 1, stripeCount: 4 }, plan: refused },
        options: { to: { options: { "performance.cache-max-file-size": "0" } } },
        started: { to: { started: false } },
        deletionProtection: { to: { deletionProtection: true } },
        allowReplicaDecrease: { to: { allowReplicaDecrease: true } },
        bricks: { to: { bricks: bricks("a1 b1 a3 b3") } },
        ...brickSettingChanges,
      },
      outside: {
        options: () => simulation.setOption(name, "performance.cache-size", "1GB"),
        started: () => simulation.commandLine(HOSTS[0]).stopVolume(name),
        bricks: () => dropBricks(pool, name, names("c2 d2")),
      },
      irreversible: { replicaCount: () => third({}), arbiterCount: () => third({ arbiterCount: 1 }) },
      vanish: () => simulation.deleteVolume(name),
      revive() {
        for (const brick of names("a1 b1 c2 d2")) simulation.wipeFolder(brick);
      },
    };
  },
};

const brickSet: Row = {
  kind: "BrickSet",
  fixed: ["name", "volumeId", "clusterId", "setSize", ...Object.keys(BRICK_SETTINGS)],
  takesExisting: true,
  async subject(pool, n) {
    const { server, simulation, cluster } = pool;
    const [first, second] = ["v", "w"].map((name) => pool.declare({ replicaCount: 2 }, `${name}${n}`));
    await first.up("a1 b1");
    await second.up("a1 b1");
    return {
      args: {
        name: `more${n}`,
        volumeId: first.resource.id,
        clusterId: cluster.id,
        setSize: 2,
        bricks: first.bricks("c2 d2 a3 b3"),
      },
      live({ volumeId }) {
        const record = server.state.volumes().find(({ id }) => id === volumeId);
        const bricks = record ? bricksOf(record).slice(2) : [];
        return bricks.length > 0 ? { volumeId, bricks } : undefined;
      },
      changes: {
        name: { to: { name: `renamed${n}` } },
        volumeId: { to: { volumeId: second.resource.id, bricks: second.bricks("c2 d2") }, plan: "replace" },
        bricks: { to: { bricks: first.bricks("c2 d2 c4 d4") } },
        ...brickSettingChanges,
      },
      outside: { bricks: () => dropBricks(pool, first.name, first.names("a3 b3")) },
      // Its bricks alone going is drift. It is gone only with its volume, which then has a new id.
      vanish: () => simulation.deleteVolume(first.name),
      revive: () => ({ volumeId: second.resource.id, bricks: second.bricks("c2 d2") }),
    };
  },
};

const hook: Row = {
  kind: "Hook",
  fixed: ["name", "clusterId", "addMissing", "contentFrom", "eraseOnDelete", "timeoutMinutes"],
  takesExisting: true,
  async subject(pool, n) {
    const { server, simulation, api, cluster } = pool;
    const [name, sibling] = [`start-POST-${n}mine.sh`, `stop-PRE-${n}mine.sh`];
    const away = (await api.clusters.create({ name: `away${n}` })).id;
    await addHost(pool, `far${n}`, away);
    const revive = async () => {
      for (const address of [...HOSTS, `far${n}.example.com`]) {
        for (const each of [name, sibling])
          simulation.writeHook(address, each, { content: "#!/bin/sh\n", enabled: true });
      }
      await server.sync();
    };
    await revive();
    const { hooks } = api.cluster(cluster.id);
    return {
      args: { name, clusterId: cluster.id, enabled: false, contentFrom: "console" },
      defaults: { enabled: true },
      deleted: { enabled: true },
      live(declared) {
        const record = server.state.hooks().find((h) => h.name === declared.name && h.clusterId === declared.clusterId);
        const copies = new Set(record?.copies.map(({ status, checksum }) => `${status} ${checksum}`));
        return record && { enabled: copies.size > 1 ? "in conflict" : record.copies[0].status === "enabled" };
      },
      changes: {
        name: { to: { name: sibling }, plan: "replace" },
        clusterId: { to: { clusterId: away }, plan: "replace" },
        enabled: { to: { enabled: true } },
        addMissing: { to: { addMissing: false } },
        contentFrom: { to: { contentFrom: "a" } },
        eraseOnDelete: { to: { eraseOnDelete: true } },
        timeoutMinutes: { to: { timeoutMinutes: 1 } },
      },
      outside: {
        enabled: (id) => hooks.enable(id),
        "conflicts (status)": () => simulation.writeHook(HOSTS[1], name, { enabled: true }),
        "conflicts (content)": () => simulation.writeHook(HOSTS[1], name, { content: "#!/bin/sh\nexit 1\n" }),
        "conflicts (missing)": () => simulation.removeHook(HOSTS[1], name),
      },
      vanish: (id) => hooks.remove(id),
      revive,
    };
  },
};

export const storageRows = [cluster, host, volume, brickSet, hook];
