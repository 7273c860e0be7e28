import { z } from "zod";
import { ROOT_TAG_ID } from "../../../sdk";
import { Refusal } from "../../errors";
import { patchOf } from "../../lifecycle/compare";
import type { Context } from "../../lifecycle/lifecycle";
import { quoted } from "../../words";
import { sparingBuiltIns } from "../built-in";
import { findListed } from "../listed";

const schema = z.object({
  name: z.string().regex(/^[\p{L}\p{N}._-]{1,50}$/u, 'a tag name is 1 to 50 letters, digits, ".", "_" and "-"'),
  description: z.string().max(4000).default(""),
  parentId: z.string().min(1).default(ROOT_TAG_ID),
});

/** A tag moved under its own descendant would be cut off from the tree, with all that lies between. */
async function requireNoLoop({ api }: Context, id: string, parentId: string): Promise<void> {
  const seen = new Set<string>();
  for (let above = parentId; above !== ROOT_TAG_ID && !seen.has(above); ) {
    if (above === id) throw new Refusal("parentId is the tag itself or one below it. Move that tag out first.");
    seen.add(above);
    above = (await api.tags.get(above)).parentId ?? ROOT_TAG_ID;
  }
}

export const tagLifecycle = sparingBuiltIns<z.infer<typeof schema>, object, undefined>(
  async (_context, { id }) => (id === ROOT_TAG_ID ? "the root tag" : undefined),
  {
    kind: "Tag",
    schema,
    identity: ["name"],
    label: ({ name = "" }) => `tag ${quoted(name)}`,

    find: async (context, { name }) =>
      (await findListed(context, "tags", context.api.tags, (tag) => tag.name === name))?.id,
    create: async ({ api }, { name, description, parentId }) =>
      (await api.tags.create({ name, description, parentId })).id,

    async observe({ api }, id) {
      const tag = await api.tags.find(id);
      return tag && { name: tag.name, description: tag.description, parentId: tag.parentId ?? ROOT_TAG_ID };
    },

    async apply(context, { id, state, args }) {
      const patch = patchOf(state, args, ["name", "description", "parentId"]);
      if (!patch) return false;
      if (patch.parentId) await requireNoLoop(context, id, patch.parentId);
      await context.api.tags.update(id, patch);
      return undefined;
    },

    remove: ({ api }, { id }) => api.tags.remove(id),
  },
);
