import { randomUUID } from "node:crypto";
import { type Enrolment, type HostIdentity, isBackendError } from "../backend";
import { type Context, hostsOf, upHosts } from "../context";
import { conflict, invalid } from "../fault";
import { lockOn } from "../locks";
import type { Host, HostStatus } from "../store/records";
import { recorded } from "./audit";
import { backendFault } from "./perform";
import { checkAddress, checkName, checkRange, checkTexts, nameTaken } from "./rules";

export const defaultHostPort = 54321;

export interface Credentials extends Omit<Enrolment, "address"> {
  usesKey: boolean;
}

export function entering(
  status: HostStatus,
  statusDetail?: string,
): Pick<Host, "status" | "statusDetail" | "since" | "joining"> {
  return { status, statusDetail, since: Date.now(), joining: undefined };
}

export async function enrol(
  ctx: Context,
  address: string,
  credentials: Credentials,
  action: string,
): Promise<HostIdentity> {
  const { usesKey, password, ...rest } = credentials;
  checkRange("SSH port", rest.sshPort, 1, 65_535);
  if (!usesKey && !password) throw invalid("Cannot install Host with empty password.");
  try {
    return await ctx.backend.enrol({ ...rest, address, password: usesKey ? undefined : password });
  } catch (error) {
    if (!isBackendError(error)) throw error;
    if (error.code !== "unreachable") throw backendFault(action, error);
    throw conflict(`Cannot ${action}. Connecting to host via SSH has failed. ${error.message}`);
  }
}

export function checkUnique(ctx: Context, host: Pick<Host, "id" | "name" | "address">, action: string): void {
  const hosts = ctx.store.hosts.all();
  if (nameTaken(hosts, host)) {
    throw invalid(`Cannot ${action}. The Host name is already in use, please choose a unique name and try again.`);
  }
  if (hosts.some(({ id, address }) => id !== host.id && address.toLowerCase() === host.address.toLowerCase())) {
    throw conflict(`Cannot ${action}. Host with the same address already exists.`);
  }
}

export function checkCluster(ctx: Context, clusterId: string, action: string): void {
  if (!ctx.store.clusters.get(clusterId)) throw invalid(`Cannot ${action}. Cluster ID is not valid.`);
}

/** A pool belongs to one cluster. The first host of a cluster brings its pool along; later ones must be of it or free. */
function checkPool(ctx: Context, clusterId: string, { uuid, peerUuids }: HostIdentity): void {
  const { hosts } = ctx.store;
  if (hosts.by("uuid", uuid).length > 0) throw conflict("Cannot add Host. Host with the same UUID already exists.");
  const known = peerUuids.flatMap((peer) => hosts.by("uuid", peer));
  const occupied = hostsOf(ctx, clusterId).length > 0;
  if (known.some((peer) => peer.clusterId !== clusterId) || (occupied && peerUuids.length > 0 && known.length === 0)) {
    throw conflict("Cannot add Host. The server is already part of another cluster. Detach it there first.");
  }
  if (occupied && upHosts(ctx, clusterId).length === 0) {
    throw conflict("Cannot add Host. There is no available server in the cluster to probe the new server.");
  }
}

export interface NewHost extends Pick<Host, "name" | "address" | "clusterId"> {
  comment?: string;
  port?: number;
  credentials: Credentials;
  install: NonNullable<Host["install"]>;
}

/** Returns once the host is recorded. The monitor installs it and brings it up. */
export function addHost(
  ctx: Context,
  { credentials, comment = "", port = defaultHostPort, ...rest }: NewHost,
): Promise<Host> {
  const action = "add Host";
  const fields = { ...rest, comment, port, id: randomUUID() };
  const check = (): void => {
    checkCluster(ctx, fields.clusterId, action);
    checkUnique(ctx, fields, action);
  };
  checkName("Host", fields.name);
  checkAddress(fields.address);
  checkTexts(fields);
  checkRange("Port", port, 1, 65_535);
  return ctx.locks.hold([lockOn.address(fields.address)], async () => {
    check();
    const identity = await enrol(ctx, fields.address, credentials, action);
    const host: Host = {
      ...fields,
      ...entering("installing"),
      uuid: identity.uuid,
      ssh: { port: credentials.sshPort ?? 22, user: credentials.user ?? "root", fingerprint: identity.fingerprint },
      peered: false,
      nics: [],
      tagIds: [],
    };
    try {
      // Others may have come while SSH was answering.
      check();
      checkPool(ctx, host.clusterId, identity);
      return recorded(ctx, 42, `Host ${host.name} was added.`, { host }, () => ctx.store.hosts.put(host));
    } catch (error) {
      await ctx.backend.forget(host.address);
      throw error;
    }
  });
}
