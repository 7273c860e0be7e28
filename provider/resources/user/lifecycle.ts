import { z } from "zod";
import type { Lifecycle } from "../../lifecycle/lifecycle";
import { quoted } from "../../words";
import { release } from "../built-in";
import { BUILT_IN_ADMIN, differAsNames, requireNoGrants, sameName } from "../principal";

const schema = z.object({
  userName: z
    .string()
    .regex(/^.+@[^@]+$/, "must be login@domain")
    .refine((name) => !name.endsWith("-authz"), 'must be written as the user logs in, without "-authz"'),
  revokeGrantsOnDelete: z.boolean().default(false),
});

interface Outputs {
  firstName: string;
  lastName: string;
  email: string;
}

export const userLifecycle: Lifecycle<z.infer<typeof schema>, Outputs> = {
  kind: "User",
  schema,
  identity: ["userName"],
  label: ({ userName = "" }) => `user ${quoted(userName)}`,
  replaces: ["userName"],
  compare: { userName: (state, args) => differAsNames("userName", args.userName, state.userName) },

  find: async ({ api }, { userName }) => (await api.users.findByName(userName))?.id,
  create: async ({ api }, { userName }) => (await api.users.create({ userName })).id,

  async observe({ api }, id) {
    const user = await api.users.find(id);
    return user && { userName: user.userName, firstName: user.firstName, lastName: user.lastName, email: user.email };
  },

  apply: async () => false,

  async remove(context, { id, state }) {
    const { api } = context;
    if (sameName(state.userName, BUILT_IN_ADMIN)) return release(context, "the built-in administrator");
    if (sameName(state.userName, api.username)) return release(context, "the account that this stack logs in with");
    if (!state.revokeGrantsOnDelete) await requireNoGrants(context, api.user(id));
    await api.users.remove(id);
  },
};
