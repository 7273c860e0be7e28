import { type Context, hostsOf, members, noUpServer, poolOf, upHosts } from "../context";
import { conflict, found, invalid, locked } from "../fault";
import { lockOn } from "../locks";
import type { Host, HostStatus } from "../store/records";
import { forgetVolume } from "../sync/volumes";
import { audit, recorded } from "./audit";
import { checkCluster, checkUnique, enrol } from "./hosts";
import { perform } from "./perform";
import { revokeAllOn } from "./permissions";
import { checkAddress, checkName, checkRange, checkTexts, given } from "./rules";

const idle: HostStatus[] = [
  "maintenance",
  "non_responsive",
  "down",
  "unassigned",
  "install_failed",
  "pending_approval",
];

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
    if (address !== old.address) checkAddress(address);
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
