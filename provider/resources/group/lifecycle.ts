import { z } from "zod";
import type { Lifecycle } from "../../lifecycle/lifecycle";
import { quoted } from "../../words";
import { release } from "../built-in";
import { differAsNames, requireNoGrants, sameName } from "../principal";

const schema = z.object({
  name: z.string().regex(/^[^@/]+$/, "must be the group's own name, with no path, and its domain goes in domain"),
  domain: z.string().refine((name) => !name.endsWith("-authz"), 'must be written as users log in, without "-authz"'),
  revokeGrantsOnDelete: z.boolean().default(false),
});

export const groupLifecycle: Lifecycle<z.infer<typeof schema>, object> = {
  kind: "Group",
  schema,
  identity: ["name", "domain"],
  label: ({ name = "" }) => `group ${quoted(name)}`,
  replaces: ["name", "domain"],
  compare: {
    name: (state, args) => differAsNames("name", args.name, state.name),
    domain: (state, args) => differAsNames("domain", args.domain, state.domain),
  },

  check: ({ draft: { name, domain } }) =>
    name && domain === "" && !sameName(name, "Everyone")
      ? [{ property: "domain", reason: "Only the group Everyone has no domain. Name the group's directory." }]
      : [],

  find: async ({ api }, { name, domain }) => (await api.groups.findByName(name, { domain }))?.id,
  create: async ({ api }, { name, domain }) => (await api.groups.create({ name, domain })).id,

  async observe({ api }, id) {
    const group = await api.groups.find(id);
    return group && { name: group.name, domain: group.domain };
  },

  apply: async () => false,

  async remove(context, { id, state }) {
    if (state.domain === "") return release(context, "the built-in group of all users");
    if (!state.revokeGrantsOnDelete) await requireNoGrants(context, context.api.group(id));
    await context.api.groups.remove(id);
  },
};
