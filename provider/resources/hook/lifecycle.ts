import { z } from "zod";
import { type HookConflict, hasCode, type Hook as LiveHook } from "../../../sdk";
import { Refusal } from "../../errors";
import type { Change, Context, Lifecycle } from "../../lifecycle/lifecycle";
import { watch } from "../../lifecycle/watch";
import { nearest } from "../../suggest";
import { quoted } from "../../words";
import { findListed } from "../listed";
import { addByHand, howHooksAreFound } from "./advice";

const schema = z.object({
  name: z.string().min(1),
  clusterId: z.string().min(1),
  enabled: z.boolean().default(true),
  addMissing: z.boolean().default(true),
  contentFrom: z.string().min(1).optional(),
  eraseOnDelete: z.boolean().default(false),
  timeoutMinutes: z.number().positive().optional(),
});

type Args = z.infer<typeof schema>;

interface Outputs {
  conflicts: HookConflict[];
  checksum: string;
  wasEnabled: boolean;
  /** Set while the status differs from `wasEnabled` through somebody else's change, which is not ours to undo. */
  changedOutside?: true;
}

const UNRESOLVED = {
  missing: "Some hosts lack the script: set addMissing: true, or put it there.",
  content: 'The hosts\' scripts differ: set contentFrom to "console" or to the host with the right one.',
  status: "It could not be set on every host: bring all hosts up.",
};

/** The API cannot create a hook. It lists those that it has seen on the hosts, and none before it first looks. */
async function locate(context: Context, { name, clusterId, timeoutMinutes = 10 }: Args): Promise<string> {
  const { api, say } = context;
  const cluster = api.cluster(clusterId);
  const isIt = (hook: LiveHook): boolean => hook.name === name;
  const listed = await findListed(context, `hooks of ${clusterId}`, cluster.hooks, isIt);
  if (listed) return listed.id;

  const syncing = await howHooksAreFound(api);
  let all = await cluster.hooks.list();
  if (all.length === 0) {
    say(`waiting for the console to list the cluster's hooks. ${syncing}`);
    // Nothing is at work meanwhile, so the end of this wait is not the time-out of a running task.
    const deadline = performance.now() + timeoutMinutes * 60_000;
    all = await watch(context, {
      subject: "The wait for the cluster's hooks",
      limit: { setting: "timeoutMinutes", minutes: timeoutMinutes },
      poll: () => cluster.hooks.list(),
      done: (found) => found.length > 0 || performance.now() >= deadline,
      progress: () => "none is listed yet",
    });
  }
  const hook = all.find(isIt);
  if (hook) return hook.id;
  if (all.length > 0) throw new Refusal(noSuchHook(name, all, syncing));
  const hasUpHost = (await cluster.hosts()).some(({ status }) => status === "up");
  throw new Refusal(
    `The console has listed no hook of the cluster (timeoutMinutes: ${timeoutMinutes}). ` +
      (hasUpHost ? "" : "No host of the cluster is up: bring one up, and give the hook dependsOn the hosts. ") +
      `${syncing} Then run pulumi up again.`,
  );
}

function noSuchHook(name: string, all: readonly LiveHook[], syncing: string): string {
  const names = all.map((each) => each.name);
  return (
    `The cluster has no such hook (nearest: ${nearest(name, names).join(", ")}). The API cannot create one: ` +
    `correct the name, or put the script on a host. ${syncing}`
  );
}

/** The id of the host whose script wins, or undefined for the console's copy. */
async function sourceOf({ api }: Context, { clusterId, contentFrom = "" }: Args): Promise<string | undefined> {
  if (contentFrom === "console") return undefined;
  const hosts = await api.cluster(clusterId).hosts();
  const host = hosts.find(({ id, name }) => id === contentFrom || name === contentFrom);
  if (host) return host.id;
  const names = hosts.map(({ name }) => name).join(", ");
  throw new Refusal(`The cluster has no host ${quoted(contentFrom)}. Set contentFrom to "console" or one of ${names}.`);
}

async function apply(context: Context, change: Change<Args, Outputs, LiveHook>): Promise<false | undefined> {
  const { id, state, args, remember } = change;
  const { hooks } = context.api.cluster(args.clusterId);
  remember({ wasEnabled: state.wasEnabled });
  // Undoing a declaration that never took effect must leave the script as it is.
  if (change.origin === "created") remember({ enabled: state.enabled, eraseOnDelete: false });
  const setStatus = (): Promise<void> => {
    remember({ enabled: args.enabled, changedOutside: undefined });
    return args.enabled ? hooks.enable(id) : hooks.disable(id);
  };
  // Conflicts that no diff has shown are only recorded, so that the next preview does.
  if (!change.isDue("conflicts")) {
    if (change.isDue("enabled")) await setStatus();
    return undefined;
  }
  let hook = change.detail;
  const after = async (write: Promise<void>): Promise<LiveHook> => write.then(() => hooks.get(id));
  // In this order, because a host can only be given content or a status for a script that it has.
  let canAdd = true;
  if (hook.conflicts.includes("missing") && args.addMissing) {
    try {
      hook = await after(hooks.resolve(id, { type: "add" }));
    } catch (error) {
      if (!hasCode(error, "unsupported")) throw error;
      canAdd = false;
    }
  }
  if (hook.conflicts.includes("content") && args.contentFrom) {
    const hostId = await sourceOf(context, args);
    // An engine copies a host's script to every other host, and fails half done where one lacks it.
    if (!hostId || !hook.conflicts.includes("missing")) hook = await after(hooks.resolve(id, { type: "copy", hostId }));
  }
  if (hook.conflicts.includes("status") || hook.status !== (args.enabled ? "enabled" : "disabled")) {
    hook = await after(setStatus());
  }
  if (hook.conflicts.length > 0) {
    const advice = {
      ...UNRESOLVED,
      ...(!canAdd && { missing: `${addByHand(hook, args.enabled)} ${await howHooksAreFound(context.api)}` }),
      ...(args.contentFrom && { content: "The hosts' scripts differ, and are made alike once every host has one." }),
    };
    throw new Refusal(`${hook.conflicts.map((conflict) => advice[conflict]).join(" ")} Then run pulumi up again.`);
  }
  remember({ eraseOnDelete: args.eraseOnDelete });
  return hook === change.detail ? false : undefined;
}

export const hookLifecycle: Lifecycle<Args, Outputs, LiveHook> = {
  kind: "Hook",
  schema,
  identity: ["clusterId", "name"],
  label: ({ name = "" }) => `hook ${quoted(name)}`,
  replaces: ["name", "clusterId"],
  pending: ({ conflicts = [] }) => (conflicts.length ? [{ property: "conflicts", declared: [], live: conflicts }] : []),
  apply,

  async check({ draft, replacing, context }) {
    const { name, clusterId } = draft;
    if (!name || !clusterId || replacing.length === 0) return [];
    // A replacement first restores the old hook, which a misspelt name must not bring about.
    const { api } = await context();
    const all = await api.cluster(clusterId).hooks.list();
    const isAbsent = all.length > 0 && !all.some((hook) => hook.name === name);
    return isAbsent ? [{ property: "name", reason: noSuchHook(name, all, await howHooksAreFound(api)) }] : [];
  },

  // A hook always exists already, so taking it is no adoption.
  find: async () => undefined,
  create: locate,

  async observe({ api }, id, known) {
    const hook = await api.cluster(known.clusterId).hooks.find(id);
    if (!hook) return undefined;
    const { conflicts, checksum, status } = hook;
    const enabled = status === "missing" ? known.enabled : status === "enabled";
    const wasEnabled = known.wasEnabled ?? enabled;
    const changedOutside =
      (enabled !== wasEnabled && (known.changedOutside ?? known.enabled === wasEnabled)) || undefined;
    return { detail: hook, enabled, conflicts, checksum, wasEnabled, changedOutside };
  },

  async remove({ api }, { id, state }) {
    const { hooks } = api.cluster(state.clusterId);
    if (state.eraseOnDelete) await hooks.remove(id);
    else if (state.enabled !== state.wasEnabled && !state.changedOutside)
      await (state.wasEnabled ? hooks.enable(id) : hooks.disable(id));
  },
};
