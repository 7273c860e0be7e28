import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import Sqlite from "libsql";
import pLimit from "p-limit";
import { startConsole } from "../../console";
import { databaseFile } from "../../console/store/database";
import { connect } from "../../sdk";
import { scratchFolder } from "../support/pulumi";
import { deployedFleet, fleetProgram } from "./fleet";
import { OPTIONS } from "./measure";

/** One volume in a hundred is changed afterwards, so that `drift` has to search the events. */
export const driftedOf = (volumes: number) => Math.ceil(volumes / 100);

/**
 * A data folder of that size, and a stack that declares it. Pulumi would take hours over so many resources, so it
 * deploys one volume; the others are made through the SDK, and their state is a copy of that one's.
 */
export async function seed(volumes: number, events: number) {
  const dataDir = await scratchFolder();
  const server = await startConsole({ dataDir, paceMs: 0, disposable: true, logRequests: false });
  const stack = await deployedFleet(server, fleetProgram(1));
  const state = await stack.state();
  const first = state.deployment.resources.find(({ inputs }: any) => inputs?.__kind === "Volume");

  const api = await connect(server);
  const cluster = api.cluster(first.inputs.clusterId);
  const copyAs = async (n: number) => {
    const copy = JSON.parse(JSON.stringify(first).replaceAll("volume-0", `volume-${n}`));
    const { name, bricks, replicaCount } = copy.inputs;
    const { id } = await cluster.volumes.create({ name, bricks, replicaCount, options: OPTIONS });
    await cluster.volume(id).start();
    return { ...copy, id };
  };
  const limit = pLimit(8);
  const copies = await Promise.all(Array.from({ length: volumes - 1 }, (_, n) => limit(copyAs, n + 1)));
  for (const { id } of [first, ...copies].slice(0, driftedOf(volumes))) {
    await cluster.volume(id).setOptions({ "performance.cache-size": "32MB" });
  }
  await api.close();
  await server.close();
  padEvents(dataDir, volumes, events);

  state.deployment.resources.push(...copies);
  const stateFile = join(stack.dir, "state.json");
  await writeFile(stateFile, JSON.stringify(state, null, 4));
  return { dataDir, stack, stateFile, port: new URL(server.url).port, clusterId: first.inputs.clusterId };
}

/** Fills the log up to `total` with "volume started" events of the past day, spread over all the volumes. */
function padEvents(dataDir: string, volumes: number, total: number) {
  const database = new Sqlite(join(dataDir, databaseFile));
  database.exec(`
    WITH RECURSIVE counter(n) AS (SELECT count(*) FROM events UNION ALL SELECT n + 1 FROM counter WHERE n < ${total})
    INSERT INTO events (time, code, severity, description, origin, customId, userName, volumeName)
    SELECT ${Date.now() - 86_400_000} + n, 4004, 0, 'Gluster Volume volume-' || (n % ${volumes}) || ' started.', 'oVirt', -1,
           'admin@internal', 'volume-' || (n % ${volumes})
    FROM counter WHERE n < ${total};
    PRAGMA wal_checkpoint(TRUNCATE)`);
  database.close();
}
