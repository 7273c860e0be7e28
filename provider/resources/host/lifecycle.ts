import type { Host } from "../../../sdk";
import { Refusal } from "../../errors";
import { differAsSets, patchOf } from "../../lifecycle/compare";
import type { Change, Context, Lifecycle } from "../../lifecycle/lifecycle";
import { checkAddressText } from "../../text/review";
import { IF_RENAMED, quoted } from "../../words";
import { type Args, type Outputs, schema } from "./schema";
import { activate, enterMaintenance, inTurn, removeHost, requireNoBricks, throughPeer } from "./states";
import { applyTags, spelled } from "./tags";
import { heldBricks } from "./volumes";
import { fellShort, isPassing, isServing, reach, settled, sight } from "./waits";

function sameAddress(a: string, b: string): boolean {
  return a.toLowerCase() === b.toLowerCase();
}

/** Brings a host that is new, or whose installation failed, into the pool. */
async function install(context: Context, change: Change<Args, Outputs, Host>): Promise<Host> {
  const { id, args, origin, detail } = change;
  if (origin === "created") return reach(context, id, args, "up");
  if (origin === "updated" && detail.status === "up") return detail;
  const seen = await sight(context, detail, args);
  if (isServing(seen)) return detail;
  const host = await settled(context, id, args);
  // Adopting a host on its way in is how a killed create goes on, and fails as that would have.
  if (origin === "adopted" && isPassing(seen) && host.status === "non_operational" && !args.maintenance)
    throw await fellShort(context, host, "up");
  if (host.status !== "install_failed" || (origin === "updated" && !change.isDue("status"))) return host;
  context.say("installing again");
  if (host.sshPort !== args.sshPort) await context.api.hosts.update(id, { sshPort: args.sshPort });
  await context.api.host(id).install({ rootPassword: args.rootPassword });
  // On oVirt 4 a reinstalled host ends in maintenance.
  const installed = await settled(context, id, args);
  return installed.status === "maintenance" ? installed : reach(context, id, args, "up");
}

/** Makes the changes that the console takes only in maintenance, and leaves the host in the declared state. */
async function service(context: Context, id: string, args: Args, mustBeUp: boolean): Promise<void> {
  const { api } = context;
  let host = await settled(context, id, args);
  const moves = host.clusterId !== args.clusterId;
  if (moves) await requireNoBricks(context, host);
  if (moves || host.sshPort !== args.sshPort || args.maintenance)
    host = await enterMaintenance(context, host, args, !moves);
  if (host.sshPort !== args.sshPort) await api.hosts.update(id, { sshPort: args.sshPort });
  if (moves)
    await throughPeer(context, args.clusterId, args, () => api.hosts.update(id, { clusterId: args.clusterId }));
  if (args.maintenance || host.status === "up") return;
  if (host.status === "maintenance" || (mustBeUp && host.status === "non_operational"))
    await activate(context, id, args);
  else if (mustBeUp) await reach(context, id, args, "up");
}

async function apply(context: Context, change: Change<Args, Outputs, Host>): Promise<false | undefined> {
  const { id, state, args, origin } = change;
  const host = await install(context, change);
  const patch = patchOf(state, args, ["name", "comment"]);
  if (patch) await context.api.hosts.update(id, patch);
  const wroteTags = await applyTags(context.api, id, state.tags, args.tags);

  const isInPlace = host.clusterId === args.clusterId && host.sshPort === args.sshPort;
  if (isInPlace && host.status === (args.maintenance ? "maintenance" : "up")) {
    return patch || wroteTags || host !== change.detail ? undefined : false;
  }
  // Should this fail unseen, the next diff must not take our own maintenance for somebody else's.
  if (!isInPlace) change.remember({ maintenance: true });
  // Both turns are taken in one order, so that two hosts which trade places cannot block each other.
  const clusters = [...new Set([host.clusterId, args.clusterId])].sort();
  const work = (): Promise<void> => service(context, id, args, origin === "resumed");
  await clusters.reduce((inner, cluster) => () => inTurn(context, cluster, inner), work)();
  return undefined;
}

export const hostLifecycle: Lifecycle<Args, Outputs, Host> = {
  kind: "Host",
  schema,
  identity: ["name"],
  label: ({ name = "" }) => `host ${quoted(name)}`,
  replaces: ["address"],
  // Another address may lead to the same machine.
  collides: () => true,
  transient: ["rootPassword"],
  compare: {
    address: ({ address: live }, { address: declared }) =>
      sameAddress(live, declared) ? [] : [{ property: "address", declared, live }],
    tags: (state, args) => differAsSets("tags", args.tags, state.tags),
  },
  pending: ({ status }) => (status === "install_failed" ? [{ property: "status", declared: "up", live: status }] : []),
  apply,

  async check(review) {
    const { draft, old, replacing, context } = review;
    const faults = await checkAddressText(review);
    if (faults.length > 0) return faults;
    const property = replacing[0] ?? (old && patchOf(old, draft, ["clusterId"]) ? "clusterId" : undefined);
    if (!old || !property) return [];
    const { api } = await context();
    const host = await api.hosts.findByName(old.name);
    const reason = host && (await heldBricks(api, host));
    return reason ? [{ property, reason: `${reason} ${IF_RENAMED}` }] : [];
  },

  find: async ({ api }, { name }) => (await api.hosts.findByName(name))?.id,

  async adopt(context, { detail: host }, args) {
    if (!sameAddress(host.address, args.address)) {
      throw new Refusal(`The host of that name has the address ${host.address}. Declare that, or choose another name.`);
    }
    if (host.clusterId !== args.clusterId) await requireNoBricks(context, host);
  },

  // In turn, because the console lets simultaneous hosts into an empty cluster without making them peers.
  create: (context, args) =>
    inTurn(context, args.clusterId, async () => {
      const { name, address, clusterId, rootPassword, comment, sshPort } = args;
      const spec = { name, address, clusterId, rootPassword, comment, sshPort };
      return (await throughPeer(context, clusterId, args, () => context.api.hosts.create(spec))).id;
    }),

  async observe({ api }, id, known) {
    const host = await api.hosts.find(id);
    if (!host) return undefined;
    const { name, clusterId, address, comment, sshPort, status } = host;
    const maintenance = status === "maintenance" || status === "preparing_for_maintenance";
    const tags = known.tags && spelled(await api.host(id).tags.list(), known.tags);
    return { detail: host, name, clusterId, address, comment, sshPort, status, maintenance, tags };
  },

  remove: (context, { state, detail }) => removeHost(context, detail, state),
};
