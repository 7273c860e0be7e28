import { type FenceAction, type IscsiPortal, isBackendError } from "../backend";
import { type Context, poolOf } from "../context";
import { conflict, Fault, found, invalid, locked } from "../fault";
import { lockOn } from "../locks";
import type { Host, HostStatus, Volume } from "../store/records";
import { audit, recorded } from "./audit";
import { type Credentials, enrol, entering } from "./hosts";
import { setsOf } from "./layout";
import { perform } from "./perform";

export function activateHost(ctx: Context, host: Host): Promise<string> {
  const action = "activate Host";
  if (ctx.locks.isHeld(lockOn.host(host.id))) throw locked(action);
  if (host.status === "up") throw conflict(`Cannot ${action}. Host in Up status.`);
  if (host.status === "non_responsive") throw conflict(`Cannot ${action}. Host is non responsive.`);
  if (!host.facts) throw conflict(`Cannot ${action}. Host has no unique id. Install it first.`);
  if (host.install) throw locked(action);
  return ctx.locks.hold([lockOn.host(host.id)], () =>
    perform(
      ctx,
      { action, job: `Activating Host ${host.name}`, about: { host }, failed: 18 },
      () => Promise.resolve(),
      () => {
        ctx.store.hosts.patch(host.id, entering("unassigned"));
        audit(ctx, 16, `Host ${host.name} was activated.`, { host });
      },
    ),
  );
}

function losesQuorum(volume: Volume, host: Host): boolean {
  const options = new Map(volume.options);
  const needed = { auto: Math.ceil(volume.replicaCount / 2), fixed: Number(options.get("cluster.quorum-count")) };
  const type = options.get("cluster.quorum-type");
  if (type !== "auto" && type !== "fixed") return false;
  return setsOf(volume)
    .filter((set) => set.some(({ hostUuid }) => hostUuid === host.uuid))
    .some(
      (set) => set.filter(({ hostUuid, status }) => hostUuid !== host.uuid && status === "up").length < needed[type],
    );
}

/** What API version 4 checks when it is asked to stop Gluster on a host. */
export async function checkGlusterCanStop(ctx: Context, host: Host): Promise<void> {
  const refusal = "Cannot switch Host to Maintenance mode.";
  if (!ctx.store.clusters.get(host.clusterId)?.glusterService)
    throw invalid(`${refusal} The Cluster has no Gluster service.`);
  for (const volume of ctx.store.volumes.by("cluster", host.clusterId)) {
    if (!volume.started || volume.replicaCount < 2 || !volume.bricks.some(({ hostUuid }) => hostUuid === host.uuid))
      continue;
    if (losesQuorum(volume, host)) throw conflict(`${refusal} Gluster quorum will be lost for volume ${volume.name}.`);
    const heals = await poolOf(ctx, host.clusterId).heals(volume.name);
    if (heals.some((heal) => heal.host === host.address && heal.pending)) {
      throw conflict(`${refusal} Unsynced entries are present in its bricks of volume ${volume.name}.`);
    }
  }
}

export function deactivateHost(ctx: Context, id: string): void {
  const host = found(ctx.store.hosts.get(id));
  const refusal = "Cannot switch Host to Maintenance mode.";
  const silent = host.status === "down" || host.status === "non_responsive";
  if (host.status === "maintenance") throw conflict(`${refusal} Host is already in Maintenance mode.`);
  if (!silent && !["up", "error", "non_operational", "preparing_for_maintenance"].includes(host.status)) {
    throw conflict(`${refusal} Host is not operational.`);
  }
  recorded(ctx, 600, `Host ${host.name} was switched to Maintenance mode.`, { host }, () =>
    ctx.store.hosts.patch(id, entering(silent ? "maintenance" : "preparing_for_maintenance")),
  );
}

export function installHost(
  ctx: Context,
  id: string,
  credentials: Credentials,
  { reboot, activate }: { reboot: boolean; activate?: boolean },
): Promise<void> {
  const action = "install Host";
  return ctx.locks.hold([lockOn.host(id)], async () => {
    const host = found(ctx.store.hosts.get(id));
    if (!["maintenance", "non_operational", "install_failed"].includes(host.status)) {
      throw conflict(`Cannot ${action}. Please move Host to Maintenance mode first.`);
    }
    const { sshPort = host.ssh.port, user = host.ssh.user } = credentials;
    const { uuid, fingerprint } = await enrol(ctx, host.address, { ...credentials, sshPort, user }, action);
    recorded(ctx, 509, `Installing Host ${host.name}.`, { host }, () =>
      ctx.store.hosts.patch(id, {
        ...entering("installing"),
        uuid,
        peered: host.peered && uuid === host.uuid,
        ssh: { port: sshPort, user, fingerprint },
        install: { reboot, activate: activate ?? host.status !== "maintenance" },
      }),
    );
  });
}

const afterFence: Record<string, [code: number, status: HostStatus]> = {
  start: [20, "maintenance"],
  stop: [22, "down"],
  restart: [41, "maintenance"],
};

/** `manual` is the operator's word that the host has been rebooted. Gives the power state. */
export async function fenceHost(ctx: Context, host: Host, type: FenceAction | "manual"): Promise<string | undefined> {
  const inService = !["maintenance", "down", "non_responsive"].includes(host.status);
  if (inService && type !== "start" && type !== "status") {
    const [verb, done] = type === "stop" ? ["Stop", "stopped"] : ["Restart", "restarted"];
    throw conflict(`Cannot perform ${verb} operation, Host has to be in Maintenance mode in order to be ${done}.`);
  }
  if (type === "manual") {
    audit(ctx, 500, `Host ${host.name} was confirmed to have been rebooted.`, { host });
    return undefined;
  }
  let power: string | undefined;
  await perform(
    ctx,
    { action: "fence Host", job: `Power management ${type} of Host ${host.name}`, about: { host }, failed: 497 },
    () => ctx.backend.host(host.address).fence(type),
    (result) => {
      power = result;
      const [code, status] = afterFence[type] ?? [];
      if (!code || !status) return;
      if (type === "stop" || host.status === "down") ctx.store.hosts.patch(host.id, entering(status));
      audit(ctx, code, `Power management ${type} of Host ${host.name} succeeded.`, { host });
    },
  );
  return power;
}

/** Logs in to the target, or without one lists the portal's targets. */
export async function useIscsi(ctx: Context, host: Host, portal: IscsiPortal, target?: string): Promise<string[]> {
  const machine = ctx.backend.host(host.address);
  try {
    if (target === undefined) return await machine.iscsiDiscover(portal);
    await machine.iscsiLogin(portal, target);
    return [];
  } catch (error) {
    if (!isBackendError(error, "refused", "not-found")) throw error;
    throw new Fault(
      400,
      "Operation Failed",
      target ? "Failed to login to iSCSI target" : "Failed discovery of iSCSI targets",
    );
  }
}
