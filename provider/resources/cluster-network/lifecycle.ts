import { z } from "zod";
import type { ClusterNetwork as Attachment } from "../../../sdk";
import { patchOf } from "../../lifecycle/compare";
import { sparingBuiltIns } from "../built-in";
import { asManagement } from "../management-network";

const schema = z.object({
  clusterId: z.string().min(1),
  networkId: z.string().min(1),
  required: z.boolean().default(false),
  display: z.boolean().default(false),
});

type Args = z.infer<typeof schema>;

/** The console gives an attachment its network's id, which is the same in every cluster. */
function idOf({ clusterId, networkId }: Args): string {
  return `${clusterId}/${networkId}`;
}

export const clusterNetworkLifecycle = sparingBuiltIns<Args, object, Attachment>(
  async (_context, { detail }) => asManagement(detail),
  {
    kind: "ClusterNetwork",
    schema,
    identity: ["clusterId", "networkId"],
    label: ({ clusterId, networkId }) =>
      clusterId && networkId ? `network ${networkId} of cluster ${clusterId}` : "a network of a cluster",
    replaces: ["clusterId", "networkId"],

    check({ draft: { clusterId, networkId, display }, run }) {
      if (!display || !clusterId || !networkId) return [];
      const other = run.claim(`display network of ${clusterId}`, networkId);
      const reason = `A cluster has one display network, and the program also names ${other}. Choose one.`;
      return other === networkId ? [] : [{ property: "display", reason }];
    },

    find: async ({ api }, args) => (await api.cluster(args.clusterId).networks.find(args.networkId)) && idOf(args),

    async create({ api }, args) {
      const { clusterId, networkId, required, display } = args;
      await api.cluster(clusterId).networks.create({ networkId, required, display });
      return idOf(args);
    },

    async observe({ api }, _id, { clusterId, networkId }) {
      const live = await api.cluster(clusterId).networks.find(networkId);
      return live && { detail: live, required: live.required, display: live.display };
    },

    async apply({ api }, { state, args }) {
      const patch = patchOf(state, args, ["required", "display"]);
      if (!patch) return false;
      await api.cluster(args.clusterId).networks.update(args.networkId, patch);
      return undefined;
    },

    remove: ({ api }, { state }) => api.cluster(state.clusterId).networks.remove(state.networkId),
  },
);
