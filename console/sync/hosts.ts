import { type BackendError, isBackendError } from "../backend";
import { audit } from "../commands/audit";
import { entering } from "../commands/hosts";
import { readNics } from "../commands/nics";
import { type Context, members, poolOf } from "../context";
import { lockOn } from "../locks";
import type { Host, HostStatus, Severity } from "../store/records";
import { syncHooks } from "./hooks";
import { syncPool, unlessBackend } from "./pool";

type Notice = [code: number, text: string, severity?: Severity];

/** Does nothing if a command has moved the host on meanwhile. */
function move(ctx: Context, host: Host, changes: Partial<Host>, notice?: Notice): void {
  const now = ctx.store.hosts.get(host.id);
  if (now?.status !== host.status || now.since !== host.since) return;
  ctx.store.transaction(() => {
    ctx.store.hosts.patch(host.id, changes);
    if (notice) audit(ctx, notice[0], `Host ${host.name} ${notice[1]}`, { host, severity: notice[2] });
  });
}

function fail(ctx: Context, host: Host, { code, message }: BackendError): void {
  const [status, detail, notice]: [HostStatus, string | undefined, Notice] =
    host.status === "installing"
      ? ["install_failed", undefined, [505, `failed to install: ${message}`, "error"]]
      : code === "unreachable" || code === "auth-failed" || code === "host-key-changed"
        ? ["non_responsive", undefined, [12, `is non responsive: ${message}`, "error"]]
        : code === "not-installed"
          ? ["non_operational", "gluster_command_failed", [517, `is non operational: ${message}`, "warning"]]
          : ["non_operational", ctx.profile.probeFailure, [4436, `could not join the pool: ${message}`, "error"]];
  if (status !== host.status) move(ctx, host, { ...entering(status, detail), install: undefined }, notice);
}

async function install(ctx: Context, host: Host): Promise<void> {
  const machine = ctx.backend.host(host.address);
  const { reboot = false, activate = true } = host.install ?? {};
  await machine.install({ reboot });
  const [facts, nics] = await Promise.all([machine.facts(), readNics(ctx, host)]);
  const next = reboot ? entering("reboot") : afterInstall(activate);
  move(ctx, host, { ...next, facts, nics }, [504, "was installed."]);
}

function afterInstall(activate: boolean): Partial<Host> {
  return { ...entering(activate ? "initializing" : "maintenance"), install: undefined };
}

/** A host shows as up only once it is in the pool and what it brings along is listed. */
async function bringUp(ctx: Context, host: Host): Promise<void> {
  const { store, locks } = ctx;
  await ctx.backend.host(host.address).ping();
  const first = await locks.hold([lockOn.peers(host.clusterId)], async () => {
    const now = store.hosts.get(host.id);
    if (now?.clusterId !== host.clusterId || now.peered || !store.clusters.get(host.clusterId)?.glusterService)
      return false;
    const alone = members(ctx, host.clusterId).length === 0;
    if (!alone) await poolOf(ctx, host.clusterId).probe(host.address);
    store.hosts.patch(host.id, { peered: true });
    return alone;
  });
  if (first) await syncPool(ctx, host.clusterId);
  if (!ctx.imitation.hosts.findsHooksLate) await syncHooks(ctx, host.clusterId, [host]);
  move(ctx, host, entering("up"), [13, "is up."]);
}

function initialize(ctx: Context, host: Host): Promise<void> | void {
  return ctx.imitation.hosts.upBeforeProbe ? move(ctx, host, { ...entering("up"), joining: true }) : bringUp(ctx, host);
}

/** What the console does next for a host that is on its way somewhere. A restart picks up from the stored status. */
const steps: Partial<Record<HostStatus, (ctx: Context, host: Host) => Promise<void> | void>> = {
  installing: install,
  reboot: (ctx, host) => move(ctx, host, afterInstall(host.install?.activate ?? true)),
  initializing: initialize,
  unassigned: initialize,
  preparing_for_maintenance: (ctx, host) => move(ctx, host, entering("maintenance"), [15, "is in Maintenance mode."]),
};

export function isInTransit(host: Host): boolean {
  return host.status in steps || host.joining === true;
}

/** Takes the host one step on its way, or checks that it still answers, or tries to get it back. */
export async function syncHost(ctx: Context, id: string): Promise<void> {
  const host = ctx.store.hosts.get(id);
  if (!host) return;
  try {
    if (host.joining) await bringUp(ctx, host);
    else if (host.status === "up") await ctx.backend.host(host.address).ping();
    else if (host.status === "non_responsive" || host.status === "non_operational") await bringUp(ctx, host);
    else await steps[host.status]?.(ctx, host);
  } catch (error) {
    if (!isBackendError(error)) throw error;
    // A glusterd that is busy has not failed, and is asked again at the next look.
    if (error.code !== "busy") fail(ctx, host, error);
  }
}

export function syncNics(ctx: Context, id: string): Promise<void> {
  return ctx.locks.watch(async (touched) => {
    const host = ctx.store.hosts.get(id);
    if (host?.status !== "up" && host?.status !== "maintenance") return;
    const nics = await readNics(ctx, host).catch(unlessBackend);
    if (nics && !touched.has(lockOn.nics(id))) ctx.store.hosts.patch(id, { nics });
  });
}

/** Reads again what is otherwise read only when a host is installed. */
export async function refreshHost(ctx: Context, host: Host): Promise<void> {
  ctx.store.hosts.patch(host.id, { facts: await ctx.backend.host(host.address).facts() });
  await syncNics(ctx, host.id);
}
