import { setTimeout as sleep } from "node:timers/promises";
import type { Api, Volume } from "../../sdk";
import { messageOf } from "../workshop";
import { belongsTo, type Spares } from "./settings";
import { openShell } from "./shell";

// Clearing up goes by name and uses the SDK alone, because it must work when the provider or the stack's state is at fault.

export interface Leftover {
  label: string;
  remove(): Promise<unknown>;
}

/** What a run uses under a name that is not its own. The run made sure beforehand that the console lacked it. */
export type Borrowed = Pick<Spares, "user" | "group" | "hook">;

/** Long enough for an engine to notice that a task has ended. */
const ATTEMPTS = 60;

/** For a step that only makes way: the removal that follows reports whatever is still wrong. */
const ignore = (): void => {};

async function removeVolume(api: Api, { id, clusterId, status, replicaCount, disperseCount }: Volume): Promise<void> {
  const volume = api.cluster(clusterId).volume(id);
  const tasks = await volume.tasks().catch(() => []);
  if (tasks.some(({ kind }) => kind === "rebalance")) await volume.stopRebalance().catch(ignore);
  if (tasks.some(({ kind }) => kind === "migration")) {
    // A job does not name its bricks. The suite only ever migrates the first set, or all the others.
    const bricks = await volume.bricks.list();
    const size = disperseCount || replicaCount || 1;
    const stop = (from: number, to?: number): Promise<void> => volume.bricks.stopMigration(bricks.slice(from, to));
    await stop(0, size)
      .catch(() => stop(size))
      .catch(ignore);
  }
  if (status !== "down") await volume.stop({ force: true });
  await api.cluster(clusterId).volumes.remove(id);
}

async function removeHost(api: Api, id: string, ownNetworks: string[]): Promise<void> {
  const host = api.host(id);
  for (const { networkId } of await host.networks.list().catch(() => [])) {
    if (!ownNetworks.includes(networkId)) continue;
    await host.networks.remove(networkId);
    await host.networks.commit();
  }
  await host.deactivate().then(() => host.waitForMaintenance({ timeoutMs: 300_000 }), ignore);
  await api.hosts.remove(id);
}

/** What the console still holds of a run, in groups. A group can be removed once those before it are gone. */
export async function leftovers(api: Api, run: string, borrowed: Borrowed): Promise<Leftover[][]> {
  const own = async <T extends { name: string }>(all: { list(): Promise<T[]> }): Promise<T[]> =>
    (await all.list()).filter(({ name }) => belongsTo(run, name));
  const each = <T extends { name: string }>(noun: string, all: T[], remove: (one: T) => Promise<unknown>): Leftover[] =>
    all.map((one) => ({ label: `${noun} "${one.name}"`, remove: () => remove(one) }));

  const [clusters, networks] = [await own(api.clusters), await own(api.networks)];
  const inClusters: Leftover[] = [];
  for (const { volumes, hooks } of clusters.map(({ id }) => api.cluster(id))) {
    const hook = borrowed.hook && (await hooks.findByName(borrowed.hook));
    const disabled = hook && hook.status === "disabled" ? [hook] : [];
    inClusters.push(
      ...each("volume", await own(volumes), (volume) => removeVolume(api, volume)),
      ...each("the disabling of hook", disabled, ({ id }) => hooks.enable(id)),
    );
  }
  const user = borrowed.user && (await api.users.findByName(borrowed.user));
  const group = borrowed.group && (await api.groups.findByName(borrowed.group));
  const networkIds = networks.map(({ id }) => id);
  return [
    inClusters,
    each("host", await own(api.hosts), ({ id }) => removeHost(api, id, networkIds)),
    [
      ...each("cluster", clusters, ({ id }) => api.clusters.remove(id)),
      ...each("network", networks, ({ id }) => api.networks.remove(id)),
      ...each("user", user ? [{ id: user.id, name: user.userName }] : [], ({ id }) => api.users.remove(id)),
      ...each("group", group ? [group] : [], ({ id }) => api.groups.remove(id)),
      ...each("role", await own(api.roles), ({ id }) => api.roles.remove(id)),
      ...each("tag", await own(api.tags), ({ id }) => api.tags.remove(id, { withChildren: true })),
    ],
  ].filter((objects) => objects.length > 0);
}

/** Removes what `find` gives until it gives nothing. Throws with the names and the reasons of what stays. */
export async function removeAll(find: () => Promise<Leftover[][]>, pauseMs = 5000): Promise<void> {
  for (let failures = 0; ; ) {
    const reasons: string[] = [];
    try {
      const groups = (await find()).filter((group) => group.length > 0);
      if (groups.length === 0) return;
      // With no more attempts left, all that can go is removed, whatever stays before it.
      for (const { label, remove } of failures < ATTEMPTS ? (groups[0] ?? []) : groups.flat()) {
        await remove().catch((error: unknown) => reasons.push(`${label}: ${messageOf(error)}`));
      }
    } catch (error) {
      reasons.push(messageOf(error));
    }
    if (failures++ >= ATTEMPTS && reasons.length > 0) throw new Error(["Cannot remove:", ...reasons].join("\n- "));
    if (reasons.length > 0) await sleep(pauseMs);
  }
}

/** Call it only once the run's volumes are gone. */
export async function removeBrickFolders(run: string, { hostShells = [], brickFolder }: Spares): Promise<void> {
  for (const prefix of hostShells) await (await openShell(prefix))('rm -rf -- "$1/$2"-*', brickFolder, run);
}
