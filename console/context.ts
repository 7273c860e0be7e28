import type { Directory } from "./auth/directory";
import type { Backend, Pool } from "./backend";
import { conflict } from "./fault";
import type { Imitation } from "./imitation";
import type { Lags } from "./imitation/lags";
import type { Locks } from "./locks";
import type { Profile } from "./profiles";
import type { Host, User } from "./store/records";
import type { Store } from "./store/store";

/** What a command or a sync works with. */
export interface Context {
  store: Store;
  backend: Backend;
  directory: Directory;
  locks: Locks;
  profile: Profile;
  imitation: Imitation;
  lags: Lags;
  /** Whether arbiter and dispersed volumes, brick replacement, heal counts and batched options are served. */
  extensions: boolean;
  /** Absent for what the console does by itself. */
  user?: User;
  correlationId?: string;
}

export function hostsOf(ctx: Context, clusterId: string): Host[] {
  return ctx.store.hosts.by("cluster", clusterId);
}

export function upHosts(ctx: Context, clusterId: string): Host[] {
  return hostsOf(ctx, clusterId).filter((host) => host.status === "up" && !host.joining);
}

/** The hosts of a cluster that have joined its pool, those that are up first. */
export function members(ctx: Context, clusterId: string): Host[] {
  return hostsOf(ctx, clusterId)
    .filter((host) => host.peered)
    .sort((a, b) => Number(b.status === "up") - Number(a.status === "up"));
}

export function poolOf(ctx: Context, clusterId: string): Pool {
  return ctx.backend.pool(members(ctx, clusterId).map((host) => host.address));
}

/** The pool, for a command that needs a host to run on. */
export function servingPool(ctx: Context, clusterId: string, action: string): Pool {
  if (upHosts(ctx, clusterId).length === 0) throw noUpServer(ctx, clusterId, action);
  return poolOf(ctx, clusterId);
}

export function noUpServer(ctx: Context, clusterId: string, action: string): Error {
  return conflict(`Cannot ${action}. No up server found in ${ctx.store.clusters.get(clusterId)?.name}.`);
}
