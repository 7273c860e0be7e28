// A.1 of the Console Developer Guide: connecting, finding an object, and waiting for its state.
import { type Api, type ConnectOptions, connect, type Volume, waitFor } from "pulumi-gluster/sdk";

/** Runs `work` in a session that is closed afterwards, whatever happens. */
export async function withConsole<T>(options: ConnectOptions, work: (api: Api) => Promise<T>): Promise<T> {
  const api = await connect(options);
  try {
    return await work(api);
  } finally {
    await api.close();
  }
}

/** The object of this name in any collection, or an error. */
export async function named<T>(
  collection: { findByName(name: string): Promise<T | undefined> },
  name: string,
): Promise<T> {
  const found = await collection.findByName(name);
  if (!found) throw new Error(`Nothing is named "${name}".`);
  return found;
}

/** Hosts and jobs have waiters of their own; `waitFor` serves for anything else. */
export function waitForVolumeStatus(api: Api, volume: Volume, status: Volume["status"]): Promise<Volume> {
  return waitFor({
    what: `volume "${volume.name}" to be ${status}`,
    poll: () => api.cluster(volume.clusterId).volumes.get(volume.id),
    done: (live) => live.status === status,
    timeoutMs: 120_000,
  });
}
