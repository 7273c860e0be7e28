import { type Host, type HostStatus, hasCode } from "../../../sdk";
import { Refusal } from "../../errors";
import type { Context } from "../../lifecycle/lifecycle";
import { type Watch, watch } from "../../lifecycle/watch";
import type { Args } from "./schema";
import { heldBricks, requireSpareable } from "./volumes";

/** States that a host leaves by itself. */
const PASSING: readonly HostStatus[] = [
  "installing",
  "installing_os",
  "initializing",
  "reboot",
  "unassigned",
  "connecting",
  "preparing_for_maintenance",
];

function isPassing({ status }: Host): boolean {
  return PASSING.includes(status);
}

function limitOf({ timeoutMinutes = 30 }: Args): Watch<unknown>["limit"] {
  return { setting: "timeoutMinutes", minutes: timeoutMinutes };
}

/** Joining, leaving and maintenance each depend on the states of the cluster's other hosts, so they take turns. */
export function inTurn<T>({ run }: Context, clusterId: string, work: () => Promise<T>): Promise<T> {
  return run.inTurn(`hosts of ${clusterId}`, work);
}

/** Waits until the host is in a state that lasts, whichever that is. */
export function settled(context: Context, id: string, args: Args): Promise<Host> {
  return watch(context, {
    subject: "The change of state",
    limit: limitOf(args),
    poll: () => context.api.hosts.get(id),
    done: (host) => !isPassing(host),
    progress: ({ status }) => status,
  });
}

export async function reach(context: Context, id: string, args: Args, goal: HostStatus): Promise<Host> {
  const host = await settled(context, id, args);
  if (host.status === goal) return host;
  throw new Refusal(
    `The host is ${host.status}${host.statusDetail && ` (${host.statusDetail})`}, not ${goal}. ` +
      "The console's events for it give the cause; mend that and run pulumi up again.",
  );
}

/** The cluster's hosts, once `isEnough` holds or none of them is still changing state. */
function peersOf(context: Context, clusterId: string, args: Args, isEnough = (_: Host[]) => false): Promise<Host[]> {
  return watch(context, {
    subject: "The change on other hosts",
    limit: limitOf(args),
    poll: async () => (await context.api.hosts.list()).filter((host) => host.clusterId === clusterId),
    done: (hosts) => isEnough(hosts) || !hosts.some(isPassing),
    progress: (hosts) => hosts.map(({ name, status }) => `${name} is ${status}`).join(", "),
  });
}

/** Sends a write that needs a host that is up to probe from, which the first of several new hosts is not yet. */
export async function throughPeer<T>(
  context: Context,
  clusterId: string,
  args: Args,
  write: () => Promise<T>,
): Promise<T> {
  try {
    return await write();
  } catch (error) {
    if (!hasCode(error, "no-up-host")) throw error;
    const hasUpHost = (hosts: Host[]): boolean => hosts.some(({ status }) => status === "up");
    if (!hasUpHost(await peersOf(context, clusterId, args, hasUpHost))) throw error;
    return write();
  }
}

/** Call it in the cluster's turn, so that two hosts cannot each count on the other for a quorum. */
export async function enterMaintenance(context: Context, host: Host, args: Args, holdsBricks: boolean): Promise<Host> {
  if (host.status === "maintenance") return host;
  // A host that is still joining needs one that is up to probe it.
  const peers = await peersOf(context, host.clusterId, args);
  // A host that is not serving has no quorum left to cost.
  if (holdsBricks && host.status === "up" && !args.ignoreQuorum)
    await requireSpareable(context, host, peers, limitOf(args));
  await context.api.host(host.id).deactivate();
  return reach(context, host.id, args, "maintenance");
}

export async function activate(context: Context, id: string, args: Args): Promise<Host> {
  await context.api.host(id).activate();
  return reach(context, id, args, "up");
}

export async function requireNoBricks({ api }: Context, host: Host): Promise<void> {
  const reason = await heldBricks(api, host);
  if (reason) throw new Refusal(reason);
}

/** Removes a host by way of maintenance. One at a time: with all in maintenance, none can be removed. */
export function removeHost(context: Context, { id, clusterId }: Host, args: Args): Promise<void> {
  const { api } = context;
  return inTurn(context, clusterId, async () => {
    const host = await settled(context, id, args);
    await requireNoBricks(context, host);
    if (host.status === "up" || host.status === "error") await enterMaintenance(context, host, args, false);
    try {
      await api.hosts.remove(id);
    } catch (error) {
      if (!hasCode(error, "no-up-host")) throw error;
      if ((await api.cluster(clusterId).volumes.list({ max: 1 })).length > 0) {
        if (host.status === "up") await activate(context, id, args);
        throw error;
      }
      context.say("no other host is up to detach it, so it stays their peer; the cluster has no volumes");
      await api.hosts.remove(id, { force: true });
    }
  });
}
