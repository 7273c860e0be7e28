import { z } from "zod";
import { permitName } from "../../../sdk";
import { type Failure, Refusal } from "../../errors";
import { differAsSets, patchOf } from "../../lifecycle/compare";
import type { Context, Review } from "../../lifecycle/lifecycle";
import { hasUnknown } from "../../lifecycle/unknown";
import { nearest } from "../../suggest";
import { quoted } from "../../words";
import { sparingBuiltIns } from "../built-in";
import { findListed } from "../listed";

const schema = z.object({
  name: z.string().min(1).max(126),
  description: z.string().max(4000).default(""),
  administrative: z.boolean().default(false),
  permits: z.array(z.string().min(1).transform(permitName)),
});

type Args = z.infer<typeof schema>;

interface Outputs {
  builtIn: boolean;
}

async function find(context: Context, { name }: Partial<Args>): Promise<string | undefined> {
  return (await findListed(context, "roles", context.api.roles, (role) => role.name === name))?.id;
}

async function permitsOf({ api }: Context, id: string): Promise<string[]> {
  return (await api.role(id).permits.list()).map(({ name }) => name).sort();
}

async function check({ draft, old, context: logIn }: Review<Args>): Promise<Failure[]> {
  const held = old && old.administrative === draft.administrative ? old.permits : [];
  const added = (draft.permits ?? []).filter((permit) => !hasUnknown(permit) && !held.includes(permit));
  if (added.length === 0) return [];
  const context = await logIn();
  const catalogue = await context.api.permits();
  const names = catalogue.map(({ name }) => name);
  const strange = added.filter((permit) => !names.includes(permit));
  // A role can hold permits that a Gluster-only console leaves out of its catalogue.
  const id = strange.length > 0 ? await find(context, old ?? draft) : undefined;
  const existing = id ? await permitsOf(context, id) : [];
  const reasons = strange
    .filter((permit) => !existing.includes(permit))
    .map((permit) => `The console has no permit ${quoted(permit)}. Did you mean ${nearest(permit, names, 1)}?`);
  const forAdmins = catalogue.filter(({ name, administrative }) => administrative && added.includes(name));
  if (draft.administrative === false && forAdmins.length > 0) {
    const list = forAdmins.map(({ name }) => name).join(", ");
    reasons.push(`Only an administrative role can have ${list}. Set administrative: true.`);
  }
  return reasons.map((reason) => ({ property: "permits", reason }));
}

export const roleLifecycle = sparingBuiltIns<Args, Outputs, undefined>(
  async (_context, { state }) => (state.builtIn ? "a built-in role" : undefined),
  {
    kind: "Role",
    schema,
    identity: ["name"],
    label: ({ name = "" }) => `role ${quoted(name)}`,
    replaces: ["administrative"],
    compare: { permits: (state, args) => differAsSets("permits", args.permits, state.permits) },
    check,
    find,

    adopt(_context, { state: { administrative } }, args) {
      if (administrative === args.administrative) return;
      throw new Refusal(
        `The role of that name has administrative: ${administrative}, which cannot change. ` +
          "Declare that, or choose another name.",
      );
    },

    // The console makes no role without a permit, but lets `apply` take the last one away.
    create: async ({ api }, { name, description, administrative, permits }) =>
      (await api.roles.create({ name, description, administrative, permits: permits.length ? permits : ["login"] })).id,

    async observe(context, id) {
      const role = await context.api.roles.find(id);
      if (!role) return undefined;
      const { name, description, administrative, mutable } = role;
      return { name, description, administrative, builtIn: !mutable, permits: await permitsOf(context, id) };
    },

    async apply({ api }, { id, state, args }) {
      const patch = patchOf(state, args, ["name", "description"]);
      const added = [...new Set(args.permits)].filter((permit) => !state.permits.includes(permit));
      const dropped = state.permits.filter((permit) => !args.permits.includes(permit));
      if (patch) await api.roles.update(id, patch);
      // Additions first: the stack's own account may hold this role.
      for (const permit of added) await api.role(id).permits.add(permit);
      for (const permit of dropped) await api.role(id).permits.remove(permit);
      return patch || added.length + dropped.length > 0 ? undefined : false;
    },

    remove: ({ api }, { id }) => api.roles.remove(id),
  },
);
