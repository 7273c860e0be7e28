import { isBackendError, type PoolSnapshot } from "../backend";
import { audit } from "../commands/audit";
import { forgetHost } from "../commands/host-changes";
import { type Context, members, poolOf } from "../context";
import { lockOn } from "../locks";
import type { Host, Volume } from "../store/records";
import { absorbVolume, volumeVanished } from "./volumes";

/**
 * A host that was detached or wiped answers too, as a pool of one with no volumes. Believing it would read as every
 * volume deleted, so a snapshot counts only if most of our hosts are in it, or it has a volume that we know.
 */
function isOurs(ctx: Context, hosts: Host[], { peers, volumes }: PoolSnapshot): boolean {
  const present = hosts.filter(({ uuid }) => peers.some((peer) => peer.uuid === uuid));
  return present.length * 2 > hosts.length || volumes.some(({ id }) => ctx.store.volumes.get(id));
}

async function trustedSnapshot(ctx: Context, clusterId: string, hosts: Host[]): Promise<PoolSnapshot | undefined> {
  const snapshot = await poolOf(ctx, clusterId).snapshot();
  if (isOurs(ctx, hosts, snapshot)) return snapshot;
  const others = hosts.filter(({ uuid }) => !snapshot.peers.some((peer) => peer.uuid === uuid));
  const second = await ctx.backend.pool(others.map(({ address }) => address)).snapshot();
  if (isOurs(ctx, hosts, second)) return second;
  // Split evenly: with no volume at stake either half will do.
  return ctx.store.volumes.by("cluster", clusterId).length === 0 ? snapshot : undefined;
}

/** Gives the hosts whose records went. */
function absorbPeers(ctx: Context, hosts: Host[], { peers }: PoolSnapshot): Host[] {
  const gone: Host[] = [];
  for (const { id, uuid, clusterId } of hosts) {
    const host = ctx.store.hosts.get(id);
    if (host?.clusterId !== clusterId || peers.some((peer) => peer.uuid === uuid)) continue;
    if (host.status === "up") {
      forgetHost(ctx, host);
      const text = `Detected server ${host.name} detached outside the console, and removed it.`;
      audit(ctx, 4033, text, { host, severity: "warning" });
      gone.push(host);
    } else ctx.store.hosts.patch(id, { peered: false });
  }
  return gone;
}

/**
 * Copies a cluster's volumes, tasks and peers from Gluster. It takes no lock, so a slow host holds up no command; it
 * leaves alone whatever a command touched while it was reading. A read that fails changes nothing.
 */
export function syncPool(ctx: Context, clusterId: string): Promise<void> {
  const { store } = ctx;
  return ctx.locks.watch(async (touched) => {
    const hosts = members(ctx, clusterId);
    if (hosts.length === 0 || !store.clusters.get(clusterId)?.glusterService) return;
    const snapshot = await trustedSnapshot(ctx, clusterId, hosts).catch(unlessBackend);
    if (!snapshot || members(ctx, clusterId).length === 0) return;
    const settled = ({ name }: { name: string }): boolean => !touched.has(lockOn.volume(clusterId, name));
    const gone = store.transaction(() => {
      for (const live of snapshot.volumes) if (settled(live)) absorbVolume(ctx, clusterId, live);
      // While hosts come and go, the one that answered may be one that has just left.
      if (touched.has(lockOn.peers(clusterId))) return [];
      const listed = new Set(snapshot.volumes.map(({ id }) => id));
      for (const volume of store.volumes.by("cluster", clusterId)) {
        if (!listed.has(volume.id) && settled(volume)) volumeVanished(ctx, volume);
      }
      return absorbPeers(ctx, hosts, snapshot);
    });
    for (const { address } of gone) await ctx.backend.forget(address);
  });
}

/** Follows a running task more closely than the whole pool can be read. */
export function syncVolume(ctx: Context, { id, name, clusterId }: Volume): Promise<void> {
  return ctx.locks.watch(async (touched) => {
    const live = await poolOf(ctx, clusterId).volume(name).catch(unlessBackend);
    const before = ctx.store.volumes.get(id);
    if (live?.id === id && before && !touched.has(lockOn.volume(clusterId, name))) {
      absorbVolume(ctx, clusterId, live);
      if (ctx.store.volumes.get(id) !== before) ctx.locks.touch(lockOn.volume(clusterId, name));
    }
  });
}

/** A host that does not answer is the host monitor's to report. Anything else is a fault of ours. */
export function unlessBackend(error: unknown): undefined {
  if (!isBackendError(error)) throw error;
  return undefined;
}
