import { randomUUID } from "node:crypto";
import { type Enrolment, type HostIdentity, isBackendError } from "../backend";
import { type Context, hostsOf, members, noUpServer, poolOf, upHosts } from "../context";
import { conflict, found, invalid, locked } from "../fault";
import { lockOn } from "../locks";
import type { Host, HostStatus } from "../store/records";
import { forgetVolume } from "../sync/volumes";
import { audit, recorded } from "./audit";
import { backendFault, perform } from "./perform";
import { revokeAllOn } from "./permissions";
import { checkAddress, checkName, checkRange, checkTexts, given, nameTaken } from "./rules";

export const defaultHostPort = 54321;
const idle: HostStatus[] = [
  "maintenance",
  "non_responsive",
  "down",
  "unassigned",
  "install_failed",
  "pending_approval",
];

export interface Credentials extends Omit<Enrolment, "address"> {
  usesKey: boolean;
}

export function entering(status: HostStatus, statusDetail?: string): Pick<Host, "status" | "statusDetail" | "since"> {
  return { status, statusDetail, since: Date.now() };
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

function checkUnique(ctx: Context, host: Pick<Host, "id" | "name" | "address">, action: string): void {
  const hosts = ctx.store.hosts.all();
  if (nameTaken(hosts, host)) {
    throw invalid(`Cannot ${action}. The Host name is already in use, please choose a unique name and try again.`);
  }
  if (hosts.some(({ id, address }) => id !== host.id && address.toLowerCase() === host.address.toLowerCase())) {
    throw conflict(`Cannot ${action}. Host with the same address already exists.`);
  }
}

function checkCluster(ctx: Context, clusterId: string, action: string): void {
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

function holdsBricks(ctx: Context, host: Host): boolean {
  const volumes = ctx.store.volumes.by("cluster", host.clusterId);
  return volumes.some(({ bricks }) => bricks.some(({ hostUuid }) => hostUuid === host.uuid));
}

/** Takes the host out of its pool, as `record` takes it out of its cluster. */
function leaveCluster(ctx: Context, old: Host, action: string, force: boolean, record: () => void): Promise<string> {
  const { clusterId } = old;
  return ctx.locks.hold([lockOn.peers(clusterId)], () => {
    const host = found(ctx.store.hosts.get(old.id));
    const noneUp = upHosts(ctx, clusterId).length === 0;
    const waived = force && noneUp;
    const last = hostsOf(ctx, clusterId).length === 1;
    if (!waived && holdsBricks(ctx, host)) throw conflict(`Cannot ${action}. Server having Gluster volume.`);
    if (!waived && !last && noneUp) throw noUpServer(ctx, clusterId, action);
    const detach = !waived && host.peered && members(ctx, clusterId).length > 1;
    return perform(
      ctx,
      { action, job: `Removing Host ${host.name} from its Cluster`, about: { host }, failed: 4021 },
      async () => detach && poolOf(ctx, clusterId).detach(host.address, { force }),
      () => {
        if (last) {
          for (const volume of ctx.store.volumes.by("cluster", clusterId)) forgetVolume(ctx, volume);
          for (const hook of ctx.store.hooks.by("cluster", clusterId)) ctx.store.hooks.delete(hook.id);
        }
        record();
      },
    );
  });
}

function moveHost(ctx: Context, host: Host, clusterId: string): Promise<string> {
  const action = "edit Host";
  checkCluster(ctx, clusterId, action);
  if (hostsOf(ctx, clusterId).length > 0 && upHosts(ctx, clusterId).length === 0)
    throw noUpServer(ctx, clusterId, action);
  return leaveCluster(ctx, host, action, false, () => {
    checkCluster(ctx, clusterId, action);
    ctx.store.hosts.patch(host.id, { clusterId, peered: false });
    const text = `Host ${host.name} was moved to Cluster ${ctx.store.clusters.get(clusterId)?.name}.`;
    audit(ctx, 43, text, { host, clusterId });
  });
}

export interface HostChanges extends Partial<Pick<Host, "name" | "comment" | "address" | "clusterId" | "port">> {
  sshPort?: number;
}

export function updateHost(ctx: Context, id: string, { sshPort, ...changes }: HostChanges): Promise<Host> {
  const action = "edit Host";
  return ctx.locks.hold([lockOn.host(id)], async () => {
    const old = found(ctx.store.hosts.get(id));
    const { name, comment, address, clusterId, port } = { ...old, ...given(changes) };
    const ssh = { ...old.ssh, port: sshPort ?? old.ssh.port };
    checkName("Host", name);
    checkAddress(address);
    checkTexts({ comment });
    checkRange("SSH port", sshPort, 1, 65_535);
    const disruptive = clusterId !== old.clusterId || address !== old.address || ssh.port !== old.ssh.port;
    if (disruptive && !idle.includes(old.status)) {
      throw conflict(
        `Cannot ${action}. Host parameters cannot be modified while Host is operational. Please switch Host to Maintenance mode first.`,
      );
    }
    if (address !== old.address && old.status !== "install_failed") {
      throw invalid("Host Address can not be modified due to Security restrictions. Remove the Host and add it again.");
    }
    if (port !== old.port)
      throw invalid(`Cannot ${action}. Port number cannot be changed without reinstalling the Host.`);
    checkUnique(ctx, { id, name, address }, action);

    if (clusterId !== old.clusterId) await moveHost(ctx, old, clusterId);
    if (ssh.port !== old.ssh.port && address === old.address) {
      await enrol(ctx, address, { usesKey: true, sshPort: ssh.port, user: ssh.user }, action);
    }
    checkUnique(ctx, { id, name, address }, action);
    return recorded(ctx, 43, `Host ${name} was updated.`, { host: { id, name, clusterId } }, () =>
      found(ctx.store.hosts.patch(id, { name, comment, address, ssh })),
    );
  });
}

export function removeHost(ctx: Context, host: Host, force: boolean): Promise<string> {
  const action = "remove Host";
  if (ctx.locks.isHeld(lockOn.host(host.id))) throw locked(action);
  return ctx.locks.hold([lockOn.host(host.id), lockOn.address(host.address)], async () => {
    if (![...idle, "non_operational"].includes(host.status)) {
      throw conflict(`Cannot ${action}. Host is operational. Please switch Host to Maintenance mode first.`);
    }
    const jobId = await leaveCluster(ctx, host, action, force, () => {
      forgetHost(ctx, host);
      audit(ctx, 44, `Host ${host.name} was removed.`, { host });
    });
    await ctx.backend.forget(host.address);
    return jobId;
  });
}

export function forgetHost(ctx: Context, host: Host): void {
  revokeAllOn(ctx, host.id);
  ctx.store.hosts.delete(host.id);
}
