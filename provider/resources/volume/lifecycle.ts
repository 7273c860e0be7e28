import { hasCode } from "../../../sdk";
import { replanning } from "../../bricks/contention";
import { keepsBrick } from "../../bricks/declaration";
import { requireCopiesBeforeOptions } from "../../bricks/feasibility";
import { isRebalanceOutstanding } from "../../bricks/history";
import { among, bare, describeShape, sameSets, setSize, setsOf, shapeOf, without } from "../../bricks/layout";
import { compareBricks, owedWork, volumeLabel } from "../../bricks/ledger";
import { leaveSharedSets } from "../../bricks/ownership";
import { observeSnapshot } from "../../bricks/read-ahead";
import { reshape } from "../../bricks/reshape";
import { openSite, type Site, type Snapshot } from "../../bricks/site";
import { awaitTurn } from "../../bricks/tasks";
import { Refusal } from "../../errors";
import { differ, differAsSets } from "../../lifecycle/compare";
import type { Change, Context, Difference, Lifecycle } from "../../lifecycle/lifecycle";
import { volumeFaults } from "../../text/review";
import { IF_RENAMED, quoted } from "../../words";
import { applyOptions } from "./apply-options";
import { check } from "./check";
import { membersInEvents } from "./group";
import { HIDDEN_REASON, requireComparable, uncheckedOptions, withRecordedOptions } from "./hidden-options";
import { mountSource } from "./mount-source";
import { compareOptions, listedName, observeOptions, SHARD_HAZARD, turnsShardingOff } from "./options";
import { type Args, type Outputs, schema } from "./schema";

function compareCount(count: keyof ReturnType<typeof shapeOf>): (state: Args, args: Args) => Difference[] {
  return (state, args) => differ(count, shapeOf(args)[count], shapeOf(state)[count]);
}

/** Gluster cannot end a migration on a stopped volume, so none may be open when it stops. */
function stop(site: Site): Promise<void> {
  return replanning(site, [site.ledger.migrating ?? []], async () => {
    await awaitTurn(site);
    await site.handle.stop();
  });
}

/** A run that was cut off just behind a group leaves its values in declared options, which is no outside change. */
async function optionsToWrite({ api }: Context, change: Change<Args, Outputs, Snapshot>): Promise<Args["options"]> {
  const { args, declared, origin, detail: live } = change;
  const mayBeCutOff = declared.options.group !== undefined && (origin === "resumed" || change.isDue("options.group"));
  if (!mayBeCutOff || compareOptions(args.options, declared.options).length === 0) return args.options;
  const members = await membersInEvents(api, live.volume);
  const overridden = Object.entries(declared.options).filter(([name]) =>
    members.includes(listedName(live.volume.options, name)),
  );
  return { ...args.options, ...Object.fromEntries(overridden) };
}

async function apply(context: Context, change: Change<Args, Outputs, Snapshot>): Promise<false | undefined> {
  const { state, args, origin, detail: live, remember } = change;
  const bricks = await leaveSharedSets(context.run, live, state.bricks, args.bricks);
  const site = openSite(context, live.volume, args, { ...state, bricks }, remember);
  const isNew = origin === "created" || origin === "adopted";
  const declared = { shape: shapeOf(args), bricks: args.bricks };
  if (args.deletionProtection) remember({ deletionProtection: true });
  if (origin === "adopted" && setsOf(live).length > 1 && (await isRebalanceOutstanding(site))) {
    site.say("sets were added and no rebalance followed. Adopting writes nothing, so run one when it suits you");
  }
  const isEdited =
    describeShape(live.shape) !== describeShape(declared.shape) ||
    compareBricks(state.bricks, declared, live.shape).length > 0;
  const reshapes = origin === "resumed" || owedWork(site.ledger).length > 0 || (!isNew && isEdited);

  // A group that somebody has changed is absent from the live options, but is not dropped unless a diff showed that.
  const sparesGroup = state.groupOptions && args.options.group === undefined && !change.isDue("options.group");
  const held = sparesGroup ? { ...state, groupOptions: undefined } : state;
  const before = isNew ? { options: {} } : held;
  requireComparable(live.volume, before.options, args.options);
  if (reshapes && change.isDue("options")) await requireCopiesBeforeOptions(site, live, args.bricks);

  // Options come first, so that a volume never serves clients without its access rules.
  const wroteOptions = await applyOptions({
    api: context.api,
    say: context.say,
    volume: withRecordedOptions(live.volume, before),
    before,
    declared: await optionsToWrite(context, change),
    isFresh: origin === "created",
    remember: sparesGroup ? (values) => remember({ ...values, groupOptions: state.groupOptions }) : remember,
  });
  if (args.started && !state.started) await site.handle.start();
  if (reshapes) await reshape(site, declared, origin === "resumed");
  if (!args.started && state.started) await stop(site);
  remember({ options: args.options, overwritten: undefined });
  return wroteOptions || reshapes || args.started !== state.started ? undefined : false;
}

export const volumeLifecycle: Lifecycle<Args, Outputs, Snapshot> = {
  kind: "Volume",
  schema,
  identity: ["clusterId", "name"],
  label: volumeLabel,
  replaces: ["name", "clusterId", "transports"],
  collides: (old, { clusterId, bricks }) => clusterId === old.clusterId && keepsBrick(old.bricks, bricks),
  // Preview plans a change of layout from the live one, and says what it will do.
  together: ["bricks", "replicaCount", "arbiterCount", "disperseCount", "redundancyCount", "stripeCount"],
  isProtected: (state) => state.deletionProtection,
  compare: {
    bricks: (state, args) => compareBricks(state.bricks, { shape: shapeOf(args), bricks: args.bricks }, shapeOf(state)),
    options: (state, args) => compareOptions(state.options, args.options),
    transports: (state, args) => differAsSets("transports", args.transports ?? ["tcp"], state.transports ?? ["tcp"]),
    arbiterCount: compareCount("arbiterCount"),
    disperseCount: compareCount("disperseCount"),
    redundancyCount: compareCount("redundancyCount"),
    stripeCount: compareCount("stripeCount"),
  },
  // A stopped volume can do none of it, and starting it is an update.
  pending: (state) => (state.status === "up" ? owedWork(state) : []),
  check,
  apply,

  find: async ({ api }, { clusterId, name }) => (await api.cluster(clusterId).volumes.findByName(name))?.id,

  adopt(_context, { state, detail: live }, args) {
    const shape = shapeOf(args);
    // Sets that are not declared may be a BrickSet's, so they are no difference.
    const declaredSets = setsOf(live).filter((set) => among(set, args.bricks).length > 0);
    const isSame =
      describeShape(live.shape) === describeShape(shape) &&
      sameSets(declaredSets.flat(), args.bricks, setSize(shape)) &&
      differAsSets("transports", args.transports ?? ["tcp"], state.transports ?? ["tcp"]).length === 0;
    if (!isSame) {
      const sets = setsOf(live).map((set) => `[${set.map(({ name }) => name).join(", ")}]`);
      throw new Refusal(
        `Cannot adopt volume ${quoted(args.name)}: its layout differs. It is ${describeShape(live.shape)} over ` +
          `${live.volume.transports.join(" and ")}, with the sets ${sets.join(" ")}. Declare it as it is, and reshape it afterwards.`,
      );
    }
    if (turnsShardingOff({}, args.options, live.volume.options)) throw new Refusal(SHARD_HAZARD);
    requireComparable(live.volume, {}, args.options);
  },

  async create({ api }, args) {
    // `check` lets text pass that a volume to adopt holds, and `--replace` has deleted that volume by now.
    const [fault] = volumeFaults(args);
    if (fault) throw new Refusal(fault.reason);
    const { name, bricks, transports } = args;
    const spec = { name, bricks, transports, ...shapeOf(args), force: args.force };
    try {
      return (await api.cluster(args.clusterId).volumes.create(spec)).id;
    } catch (error) {
      if (!hasCode(error, "refused") || !/used by the volume/i.test(error.detail)) throw error;
      throw new Refusal(`${error.message} Choose other folders. ${IF_RENAMED}`, { cause: error });
    }
  },

  async observe(context, id, known) {
    const live = await observeSnapshot(context, known.clusterId, id);
    if (!live) return undefined;
    const { volume, shape } = live;
    const unchecked = uncheckedOptions(known, volume);
    if (unchecked.length > 0) context.say(`not compared: ${unchecked.join(", ")}, as ${HIDDEN_REASON}`);
    const isPlainTcp = volume.transports.every((transport) => transport === "tcp");
    return {
      detail: live,
      name: volume.name,
      type: volume.type,
      status: volume.status,
      started: volume.status === "unknown" ? known.started : volume.status === "up",
      replicaCount: shape.replicaCount,
      // State is kept small: what is unused is left out.
      arbiterCount: shape.arbiterCount || undefined,
      disperseCount: shape.disperseCount || undefined,
      redundancyCount: shape.redundancyCount || undefined,
      stripeCount: shape.stripeCount || undefined,
      transports: isPlainTcp ? undefined : volume.transports,
      bricks: bare(among(live.bricks, known.bricks)),
      otherBricks: bare(without(live.bricks, known.bricks)),
      ...(await observeOptions(context.api, known, withRecordedOptions(volume, known))),
      mountSource: await mountSource(context.api, live),
    };
  },

  async remove(context, { state, detail: live }) {
    if (state.deletionProtection) {
      throw new Refusal(
        "deletionProtection is on, so the volume and its bricks are untouched. " +
          "To delete it, keep it in the program and first run pulumi up with deletionProtection: false.",
      );
    }
    const site = openSite(context, live.volume, state, state, () => {});
    // Looking for tasks lists every job, so it is done only when one is known or turns out to be in the way.
    if (live.volume.status !== "down") {
      if (state.migrating) await awaitTurn(site);
      await site.handle.stop().catch((error: unknown) => (hasCode(error, "busy") ? stop(site) : Promise.reject(error)));
    }
    await context.api.cluster(state.clusterId).volumes.remove(live.volume.id);
  },
};
