import { expect } from "vitest";
import { connect } from "../../sdk";
import { testConsole } from "./console";
import { Managed } from "./managed";

const address = (letter) => `${letter}.example.com`;

/**
 * A console with a cluster of hosts `a`, `b`, `c` and `d`. Bricks are written as a host's letter and a folder's
 * name: "a1 b1" is folder 1 on hosts a and b, under a parent folder of the volume's own.
 */
export async function testPool(options = {}) {
  const server = await testConsole(options);
  const { url, username, password, caFile } = server;
  // A restart of the console makes a new simulation over the same hosts.
  const simulation = new Proxy({}, { get: (_, name) => server.simulation[name].bind(server.simulation) });
  /** Somebody else's session. */
  const api = await connect({ url, username, password, caFile, retry: { attempts: 4, baseMs: 1 } });
  const cluster = await api.clusters.create({ name: "prod" });
  const hostIds = {};
  for (const name of "abcd") {
    hostIds[name] = (
      await api.hosts.create({ name, address: address(name), clusterId: cluster.id, rootPassword: "x" })
    ).id;
    await api.host(hostIds[name]).waitUntilUp({ intervalMs: 2 });
  }

  let volumes = 0;
  /** A volume that is declared but not yet created. */
  const declare = (base = {}, name = `v${++volumes}`) => {
    const words = (text) => text.split(" ").filter(Boolean);
    const path = (word) => `/bricks/${name}/${word.slice(1)}`;
    const bricks = (text) => words(text).map((word) => ({ hostId: hostIds[word[0]], path: path(word) }));
    const resource = new Managed(server, "Volume");
    const args = (text, more = {}) => ({ name, clusterId: cluster.id, bricks: bricks(text), ...base, ...more });
    /** As the simulated Gluster has it, whatever the console believes. */
    const inGluster = () => simulation.commandLine(address("a")).volume(name);
    return {
      name,
      resource,
      bricks,
      args,
      inGluster,
      names: (text) => words(text).map((word) => `${address(word[0])}:${path(word)}`),
      up: (text, more?) => resource.up(args(text, more)),
      handle: () => api.cluster(cluster.id).volume(resource.id),
      /** The sets in Gluster, each sorted and in sorted order, such as "a1 b1 | a2 b2". */
      async layout() {
        const volume = await inGluster();
        const all = volume.bricks.map((brick) => brick.host[0] + brick.path.split("/").at(-1));
        return canonical(all.join(" "), volume.disperseCount || volume.replicaCount || 1);
      },
    };
  };

  /** A started volume with files on it, and an empty request log. */
  const volume = async (text, base = {}, count = 24) => {
    const declared = declare(base);
    await declared.up(text);
    simulation.putFiles(declared.name, { count });
    const files = simulation.files(declared.name);
    server.requests.clear();
    const expectIntact = () => {
      expect(simulation.files(declared.name)).toEqual(files);
      expect(simulation.lostFiles()).toEqual([]);
    };
    return { ...declared, expectIntact };
  };

  /** The writes since the log was cleared, such as "POST bricks/migrate". */
  const writes = () =>
    server.requests
      .writes()
      .map(({ method, path }) => `${method} ${path.replace(/[;?].*/, "").replace(/.*[0-9a-f-]{36}\/?/, "")}`)
      .map((write) => write.replace("glusterbricks", "bricks").trim());

  return { server, simulation, api, cluster, hostIds, declare, volume, writes };
}

export function canonical(text, size) {
  const all = text.split(" ");
  const sets = Array.from({ length: all.length / size }, (_, i) => all.slice(i * size, (i + 1) * size));
  return sets
    .map((set) => set.sort().join(" "))
    .sort()
    .join(" | ");
}

/** Polls until the assertion holds, however slow the machine. */
export function eventually(read) {
  return expect.poll(read, { timeout: 100_000, interval: 10 });
}
