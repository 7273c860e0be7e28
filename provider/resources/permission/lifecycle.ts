import { z } from "zod";
import type { Scope } from "../../../sdk";
import { type Failure, Refusal } from "../../errors";
import type { Lifecycle, Review } from "../../lifecycle/lifecycle";
import { release } from "../built-in";
import { findListed } from "../listed";
import { BUILT_IN_ADMIN, sameName } from "../principal";
import { IRREVOCABLE, isIrrevocable, SUPER_USER, USER_PROFILE_EDITOR } from "./engine";

const id = z.string().min(1);

const schema = z.object({
  roleId: id,
  userId: id.optional(),
  groupId: id.optional(),
  // Never implied: an id that came out undefined must not widen a grant to the whole console.
  system: z.boolean().default(false),
  dataCenterId: id.optional(),
  clusterId: id.optional(),
  hostId: id.optional(),
  networkId: id.optional(),
});

type Args = z.infer<typeof schema>;

const OBJECTS = ["dataCenter", "cluster", "host", "network"] as const;

function scopeOf(args: Partial<Args>): Scope {
  for (const type of OBJECTS) {
    const id = args[`${type}Id`];
    if (id) return { type, id };
  }
  return { type: "system" };
}

function label(args: Partial<Args>): string {
  const { roleId, userId, groupId, system } = args;
  const scope = scopeOf(args);
  const holder = (userId && `to user ${userId}`) || (groupId && `to group ${groupId}`);
  const place = scope.id ? `on ${scope.type} ${scope.id}` : system && "on the system";
  return ["the grant", roleId && `of role ${roleId}`, holder, place].filter(Boolean).join(" ");
}

async function check({ draft, isGiven, old, context }: Review<Args>): Promise<Failure[]> {
  const failures: Failure[] = [];
  if (isGiven("userId") === isGiven("groupId")) {
    failures.push({ property: "userId", reason: "Give exactly one of userId and groupId." });
  }
  const keys = OBJECTS.map((type) => `${type}Id` as const);
  const given = keys.filter(isGiven);
  // `system` is absent from the draft only while it is unknown.
  if (draft.system !== undefined && given.length + Number(draft.system) !== 1) {
    const reason = `Say where the role is granted, with exactly one of ${keys.join(", ")} and system: true.`;
    failures.push({ property: given.at(-1) ?? "system", reason });
  }
  const isNew = !old && draft.roleId !== USER_PROFILE_EDITOR && failures.length === 0;
  if (isNew && (await isIrrevocable(async () => (await context()).api, draft))) {
    (await context()).say(`${IRREVOCABLE} Grant the role to another group, unless it is meant to stay for good.`);
  }
  return failures;
}

export const permissionLifecycle: Lifecycle<Args, object> = {
  kind: "Permission",
  schema,
  identity: schema.keyof().options,
  label,
  replaces: schema.keyof().options,
  check,

  async find(context, args) {
    const scope = scopeOf(args);
    const own = await findListed(
      context,
      `grants on ${scope.id ?? "the system"}`,
      context.api.permissions.on(scope),
      ({ roleId, userId, groupId }) => roleId === args.roleId && userId === args.userId && groupId === args.groupId,
    );
    return own?.id;
  },

  async create({ api }, args) {
    const { roleId, userId, groupId } = args;
    return (await api.permissions.on(scopeOf(args)).create({ roleId, userId, groupId })).id;
  },

  // A grant never changes: it is there or it is not.
  observe: async ({ api }, id) => ((await api.permissions.exists(id)) ? {} : undefined),
  apply: async () => false,

  async remove(context, { id, state }) {
    const { api } = context;
    const holder = state.roleId === SUPER_USER && state.userId ? await api.users.find(state.userId) : undefined;
    if (holder && sameName(holder.userName, BUILT_IN_ADMIN)) return release(context, "the built-in administrator's");
    if (await isIrrevocable(async () => api, state)) {
      if (state.roleId === USER_PROFILE_EDITOR) return release(context, "the engine's own");
      throw new Refusal(
        `${IRREVOCABLE} To take the access away, remove the role's permits. ` +
          "To leave the grant on the console, first run pulumi up with Pulumi's retainOnDelete option on it.",
      );
    }
    await api.permissions.on(scopeOf(state)).remove(id);
  },
};
