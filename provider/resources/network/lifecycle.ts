import { z } from "zod";
import type { Network as LiveNetwork } from "../../../sdk";
import { Refusal } from "../../errors";
import { patchOf } from "../../lifecycle/compare";
import { quoted } from "../../words";
import { sparingBuiltIns } from "../built-in";
import { dataCenterIdOf, findDataCenter } from "../data-center";
import { asAnyManagement } from "../management-network";

const schema = z.object({
  name: z.string().regex(/^(?!bond)./, 'must not be empty or start with "bond"'),
  description: z.string().max(4000).default(""),
  comment: z.string().default(""),
  vlanId: z.number().int().min(0).max(4094).optional(),
  mtu: z
    .number()
    .int()
    .refine((bytes) => bytes === 0 || bytes >= 68, "must be at least 68, or 0 for the hosts' own")
    .default(0),
  dataCenter: z.string().min(1).optional(),
});

type Args = z.infer<typeof schema>;

const CANNOT_MOVE = "A network cannot move to another data center. Declare a new network there, or undo the change.";

export const networkLifecycle = sparingBuiltIns<Args, { dataCenterId: string }, LiveNetwork>(
  (context, { detail }) => asAnyManagement(context, detail),
  {
    kind: "Network",
    schema,
    identity: ["name"],
    label: ({ name = "" }) => `network ${quoted(name)}`,
    computed: ["dataCenter"],

    async check({ draft, old, context }) {
      if (!old?.dataCenter || !patchOf(old, draft, ["dataCenter"])) return [];
      const before = await findDataCenter(await context(), old.dataCenter);
      const moves = before && before.id !== (await dataCenterIdOf(await context(), draft.dataCenter));
      return moves ? [{ property: "dataCenter", reason: CANNOT_MOVE }] : [];
    },

    find: async (context, { name, dataCenter }) =>
      (await context.api.networks.findByName(name, { dataCenterId: await dataCenterIdOf(context, dataCenter) }))?.id,

    async create(context, { name, description, comment, vlanId, mtu, dataCenter }) {
      const spec = { name, description, comment, vlanId, mtu, dataCenterId: await dataCenterIdOf(context, dataCenter) };
      return (await context.api.networks.create(spec)).id;
    },

    async observe(context, id, known) {
      const live = await context.api.networks.find(id);
      if (!live) return undefined;
      const { name, description, comment, vlanId, mtu, dataCenterId } = live;
      const byId = known.dataCenter === dataCenterId;
      const dataCenter = byId ? dataCenterId : (await findDataCenter(context, dataCenterId))?.name;
      return { detail: live, name, description, comment, vlanId, mtu, dataCenter, dataCenterId };
    },

    async apply(context, { id, state, args }) {
      if (args.dataCenter && (await dataCenterIdOf(context, args.dataCenter)) !== state.dataCenterId) {
        throw new Refusal(CANNOT_MOVE);
      }
      const patch = patchOf(state, args, ["name", "description", "comment", "mtu"]);
      const vlanId = state.vlanId === args.vlanId ? undefined : (args.vlanId ?? null);
      if (!patch && vlanId === undefined) return false;
      await context.api.networks.update(id, { ...patch, vlanId });
      return undefined;
    },

    remove: ({ api }, { id }) => api.networks.remove(id),
  },
);
