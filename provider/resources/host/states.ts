import { type Host, hasCode } from "../../../sdk";
import { Refusal } from "../../errors";
import type { Context } from "../../lifecycle/lifecycle";
import type { Args } from "./schema";
import { heldBricks, requireSpareable } from "./volumes";
import { isArriving, isServing, limitOf, peersOf, reach, type Sighting, settled } from "./waits";

const PROBE_ATTEMPTS = 3;

/** Joining, leaving and maintenance each depend on the states of the cluster's other hosts, so they take turns. */
export function inTurn<T>({ run }: Context, clusterId: string, work: () => Promise<T>): Promise<T> {
  return run.inTurn(`hosts of ${clusterId}`, work);
}

/**
 * Call it in the cluster's turn, before a host sets out to join. oVirt 4 probes a host from any other that reads `up`
 * (`InitGlusterCommandHelper.initGlusterPeerProcess`), so two that arrive together can form a pool of their own.
 */
async function awaitArrivals(context: Context, clusterId: string, args: Args): Promise<void> {
  if (await context.api.hosts.areUpBeforeJoining())
    await peersOf(context, clusterId, args, (peers) => !peers.some(isArriving));
}

/** Sends a write that needs a member of the pool to probe from, which the first of several new hosts is not yet. */
export async function throughPeer<T>(
  context: Context,
  clusterId: string,
  args: Args,
  write: () => Promise<T>,
): Promise<T> {
  await awaitArrivals(context, clusterId, args);
  const canProbe = (peers: Sighting[]): boolean => peers.some(isServing);
  for (let attempt = 1; ; attempt++) {
    try {
      return await write();
    } catch (error) {
      if (!hasCode(error, "no-up-host") || attempt === PROBE_ATTEMPTS) throw error;
      if (!canProbe(await peersOf(context, clusterId, args, canProbe))) throw error;
    }
  }
}

/** Call it in the cluster's turn, so that two hosts cannot each count on the other for a quorum. */
export async function enterMaintenance(context: Context, host: Host, args: Args, holdsBricks: boolean): Promise<Host> {
  if (host.status === "maintenance") return host;
  // A host that is still joining needs one that is up to probe it.
  const peers = (await peersOf(context, host.clusterId, args)).map((peer) => peer.host);
  // A host that is not serving has no quorum left to cost.
  if (holdsBricks && host.status === "up" && !args.ignoreQuorum)
    await requireSpareable(context, host, peers, limitOf(args));
  await context.api.host(host.id).deactivate();
  return reach(context, host.id, args, "maintenance");
}

export async function activate(context: Context, id: string, args: Args): Promise<Host> {
  await awaitArrivals(context, args.clusterId, args);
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
