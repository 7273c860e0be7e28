import { onTestFinished } from "vitest";
import { type ConnectOptions, connect } from "../../sdk";
import { testConsole } from "../support/console";

export const sizes = { count: 60, bytes: 1000 };

/** A console of its own, and a client for it. */
export async function connected(profile, options: Partial<ConnectOptions> = {}, settings = {}) {
  const c = await testConsole({ profile, ...settings });
  const login = { url: c.url, username: c.username, password: c.password, caFile: c.caFile, retry: { baseMs: 1 } };

  async function logIn(changes: Partial<ConnectOptions> = {}) {
    const session = await connect({ ...login, ...changes });
    onTestFinished(() => session.close());
    return session;
  }

  const api = await logIn(options);

  /** A cluster whose hosts are up, and a way to make started volumes in it. */
  async function addCluster(name: string, hostCount: number) {
    const cluster = api.cluster((await api.clusters.create({ name })).id);
    const hosts = [] as Awaited<ReturnType<typeof api.hosts.get>>[];
    for (let number = 1; number <= hostCount; number++) {
      const spec = { name: `${name}-s${number}`, address: `s${number}.${name}.test`, rootPassword: "root-pw" };
      const { id } = await api.hosts.create({ ...spec, clusterId: cluster.id });
      hosts.push(await api.host(id).waitUntilUp({ intervalMs: 2 }));
    }
    const at = (path: string, count = hostCount) => hosts.slice(0, count).map(({ id }) => ({ hostId: id, path }));

    async function addVolume(volumeName: string, spec = {}) {
      const { id } = await cluster.volumes.create({ name: volumeName, bricks: at(`/b/${volumeName}`), ...spec });
      await cluster.volume(id).start();
      return cluster.volume(id);
    }

    return { cluster, hosts, at, addVolume };
  }

  return { c, api, login, logIn, addCluster };
}

/** The same, with a cluster "prod". */
export async function pool(profile, hostCount = 2, options: Partial<ConnectOptions> = {}, settings = {}) {
  const base = await connected(profile, options, settings);
  return { ...base, ...(await base.addCluster("prod", hostCount)) };
}

export const names = (items: { name: string }[]) => items.map(({ name }) => name);
export const briskly = { intervalMs: 2 };
