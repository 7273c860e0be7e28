import type { HostNetwork } from "../../../sdk";
import { Refusal } from "../../errors";
import { differ, differAsSets } from "../../lifecycle/compare";
import type { Change, Context } from "../../lifecycle/lifecycle";
import { quoted } from "../../words";
import { sparingBuiltIns } from "../built-in";
import { ifPresent } from "../listed";
import { asManagement } from "../management-network";
import { hasUncommittedChange } from "./history";
import { type Args, check, type Outputs, protocolOf, schema } from "./schema";

type Settings = Omit<Args, "hostId" | "networkId">;

/** The live settings, with as much of the bond as `declared` speaks of. A network that is not there has no `nic`. */
function settingsOf(live: HostNetwork | undefined, declared: Settings): Settings {
  const fixed = live?.bootProtocol === "static" ? live : undefined;
  const options = Object.entries(live?.bond?.options ?? {});
  return {
    nic: live?.nic ?? "",
    bondSlaves: declared.bondSlaves && (live?.bond?.slaves ?? []),
    bondOptions: Object.fromEntries(options.filter(([name]) => Object.hasOwn(declared.bondOptions, name))),
    bootProtocol: live?.bootProtocol ?? "none",
    address: fixed?.address ?? "",
    netmask: fixed?.netmask ?? "",
    gateway: fixed?.gateway ?? "",
  };
}

function isSame(a: Settings, b: Settings): boolean {
  const plain = (["nic", "bondOptions", "address", "netmask", "gateway"] as const).flatMap((key) =>
    differ(key, a[key], b[key]),
  );
  return protocolOf(a) === protocolOf(b) && [...plain, ...differAsSets("", a.bondSlaves, b.bondSlaves)].length === 0;
}

/** A change and its commit are one turn, so that no commit saves another resource's half-made change. */
function inTurn(context: Context, hostId: string, change: () => Promise<unknown>): Promise<void> {
  return context.run.inTurn(`networks of host ${hostId}`, async () => {
    await change();
    await context.api.host(hostId).networks.commit();
  });
}

/** An update keeps what somebody else has changed, and one write sets everything, so the two must fit together. */
function requireCoherent(args: Args): void {
  const { nic, bondSlaves = [], address, netmask, gateway } = args;
  const isAddressed = protocolOf(args) === "static" ? address && netmask : !(address || netmask || gateway);
  const isBonded = bondSlaves.length > 0 || Object.keys(args.bondOptions).length > 0;
  if (nic && isAddressed && (!isBonded || (bondSlaves.length > 1 && nic.startsWith("bond")))) return;
  throw new Refusal(
    "Somebody has changed it on the host in a way that this edit does not fit. Run pulumi up --refresh.",
  );
}

async function apply(
  context: Context,
  { state, args, origin, detail: live, remember }: Change<Args, Outputs, HostNetwork | undefined>,
): Promise<false | undefined> {
  const { hostId, networkId, nic, bondSlaves: slaves, bondOptions: options, address, netmask, gateway } = args;
  // Any other origin commits even if all is in place: a run may have been killed just before its commit.
  const isSettled =
    origin === "adopted" && isSame(settingsOf(live, args), args) && !(await hasUncommittedChange(context.api, hostId));
  if (!isSettled) {
    const without = Object.keys(state.bondOptions).filter((name) => !Object.hasOwn(options, name));
    requireCoherent(args);
    const bond = slaves?.length ? { slaves, options, without } : undefined;
    const spec = { networkId, nic, bond, bootProtocol: protocolOf(args), address, netmask, gateway };
    remember({ committed: false });
    await inTurn(context, hostId, () => context.api.host(hostId).networks.set(spec));
  }
  remember({ committed: true });
  return isSettled ? false : undefined;
}

function idOf({ hostId, networkId }: Args): string {
  return `${hostId}/${networkId}`;
}

export const hostNetworkLifecycle = sparingBuiltIns<Args, Outputs, HostNetwork | undefined>(
  async ({ api }, { state }) =>
    asManagement(await api.cluster((await api.hosts.get(state.hostId)).clusterId).networks.find(state.networkId)),
  {
    kind: "HostNetwork",
    schema,
    identity: ["hostId", "networkId"],
    label: ({ hostId, networkId }) =>
      hostId && networkId ? `network ${networkId} of host ${hostId}` : "a network of a host",
    replaces: ["hostId", "networkId"],
    collides: (old, { hostId, address }) => hostId === old.hostId || (old.address !== "" && address === old.address),
    compare: {
      bondSlaves: (state, args) => differAsSets("bondSlaves", args.bondSlaves, state.bondSlaves),
      bootProtocol: (state, args) => differ("bootProtocol", protocolOf(args), protocolOf(state)),
    },
    pending: (state, args) => (isSame(state, args) ? differ("committed", true, state.committed) : []),
    check,
    apply,

    find: async ({ api }, args) => (await api.host(args.hostId).networks.find(args.networkId)) && idOf(args),

    // Setting a network takes several writes, so they are left to `apply`, whose failure keeps the state.
    async create({ api }, args) {
      const names = (await api.host(args.hostId).nics.list()).map(({ name }) => name);
      const absent = (args.bondSlaves ?? [args.nic]).find((name) => !names.includes(name));
      if (absent) throw new Refusal(`The host has no NIC ${quoted(absent)}. Choose among ${names.join(", ")}.`);
      return idOf(args);
    },

    async observe({ api }, _id, known) {
      const networks = await ifPresent(api.host(known.hostId).networks.list());
      if (!networks) return undefined;
      const live = networks.find(({ networkId }) => networkId === known.networkId);
      // A removal that was not committed is undone by the next reboot, so the network is not gone yet.
      if (!live && known.committed && !(await hasUncommittedChange(api, known.hostId))) return undefined;
      const settings = settingsOf(live, known);
      // Whatever changed since our last commit may be the work of a run that was killed before its own.
      const committed = known.committed === true && isSame(settings, known);
      return { detail: live, ...settings, currentAddress: live?.address ?? "", committed };
    },

    remove: (context, { state: { hostId, networkId } }) =>
      inTurn(context, hostId, () => context.api.host(hostId).networks.remove(networkId)),
  },
);
