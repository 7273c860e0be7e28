import type { Host, HostStatus, JoinState, JoinWatch } from "../../../sdk";
import { Refusal } from "../../errors";
import type { Context } from "../../lifecycle/lifecycle";
import { type Watch, watch } from "../../lifecycle/watch";
import type { Args } from "./schema";

/** States on the way into the pool. */
const ARRIVING: readonly HostStatus[] = ["installing", "installing_os", "initializing", "reboot", "unassigned"];
/** States that a host leaves by itself. `unknown` is a reply that had no status. */
const PASSING: readonly HostStatus[] = [...ARRIVING, "connecting", "preparing_for_maintenance", "unknown"];
const COMPLAINTS_SHOWN = 3;

/** A reading of a host, with how far it has got in joining the pool. */
export interface Sighting {
  host: Host;
  join: JoinState;
}

export function isArriving({ host, join }: Sighting): boolean {
  return join === "joining" || ARRIVING.includes(host.status);
}

export function isPassing({ host, join }: Sighting): boolean {
  return join === "joining" || PASSING.includes(host.status);
}

export function isServing({ join }: Sighting): boolean {
  return join === "joined" || join === "presumed";
}

function stateOf({ host, join }: Sighting): string {
  return join === "joining" ? "up but not yet in the pool" : host.status;
}

export function limitOf({ timeoutMinutes = 30 }: Args): Watch<unknown>["limit"] {
  return { setting: "timeoutMinutes", minutes: timeoutMinutes };
}

/** All resources share one watch for each host, so that its events are read only until it has joined. */
export async function sight({ api, run }: Context, host: Host, args: Args): Promise<Sighting> {
  const joins: JoinWatch = await run.once(`joining of ${host.id} at ${api.url}`, async () => api.hosts.joinWatch());
  return { host, join: await joins.stateOf(host, limitOf(args).minutes * 60_000) };
}

/** Waits until the host is in a state that lasts, whichever that is. */
export async function settled(context: Context, id: string, args: Args): Promise<Host> {
  const { host, join } = await watch(context, {
    subject: "The change of state",
    limit: limitOf(args),
    poll: async () => sight(context, await context.api.hosts.get(id), args),
    done: (seen) => !isPassing(seen),
    progress: stateOf,
  });
  if (join === "presumed")
    context.say("it has stayed up, but no event that this user can read says that it joined the pool");
  return host;
}

export async function reach(context: Context, id: string, args: Args, goal: HostStatus): Promise<Host> {
  const host = await settled(context, id, args);
  if (host.status === goal) return host;
  throw await fellShort(context, host, goal);
}

/** The error for a host that came to rest in another state than `goal`, in the console's own words if it has any. */
export async function fellShort({ api }: Context, host: Host, goal: HostStatus): Promise<Refusal> {
  // The host's state is the news, and must not give way to a failure to read why.
  const complaints = await api.hosts.complaints(host).catch(() => []);
  const said = complaints.slice(-COMPLAINTS_SHOWN).map(({ description }) => description.trim().replace(/\.?$/, "."));
  const cause = said.length
    ? `The console says: ${said.join(" ")} Mend that`
    : "The console's events for it give the cause; mend that";
  return new Refusal(
    `The host is ${host.status}${host.statusDetail && ` (${host.statusDetail})`}, not ${goal}. ${cause} and run pulumi up again.`,
  );
}

/** The cluster's hosts, once `isEnough` holds or none of them is still changing state. */
export function peersOf(
  context: Context,
  clusterId: string,
  args: Args,
  isEnough = (_: Sighting[]) => false,
): Promise<Sighting[]> {
  return watch(context, {
    subject: "The change on other hosts",
    limit: limitOf(args),
    poll: async () => {
      const hosts = (await context.api.hosts.list()).filter((host) => host.clusterId === clusterId);
      return Promise.all(hosts.map((host) => sight(context, host, args)));
    },
    done: (peers) => isEnough(peers) || !peers.some(isPassing),
    progress: (peers) => peers.map((peer) => `${peer.host.name} is ${stateOf(peer)}`).join(", "),
  });
}
