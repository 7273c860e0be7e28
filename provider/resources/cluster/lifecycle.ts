import { z } from "zod";
import type { Cluster as LiveCluster } from "../../../sdk";
import { type Failure, Refusal } from "../../errors";
import { patchOf } from "../../lifecycle/compare";
import type { Context, Lifecycle } from "../../lifecycle/lifecycle";
import { compareVersions } from "../../version";
import { quoted } from "../../words";
import { dataCenterIdOf, findDataCenter } from "../data-center";

const schema = z.object({
  name: z.string().regex(/^[\p{L}\p{N}._-]{1,40}$/u, 'a cluster name is 1 to 40 letters, digits, ".", "_" and "-"'),
  description: z.string().max(4000).default(""),
  comment: z.string().default(""),
  version: z
    .string()
    .regex(/^\d+\.\d+$/, 'must be major.minor, such as "3.4"')
    .optional(),
  dataCenter: z.string().min(1).optional(),
});

type Args = z.infer<typeof schema>;

/** The changes that no console makes. */
async function impossible(
  context: Context,
  live: LiveCluster,
  { version, dataCenter }: Partial<Args>,
): Promise<Failure[]> {
  if (version && compareVersions(version, live.version) < 0) {
    const reason = `The cluster has version ${live.version}, which can only go up. Declare ${live.version} or later.`;
    return [{ property: "version", reason }];
  }
  if (dataCenter && (await findDataCenter(context, dataCenter))?.id !== live.dataCenterId) {
    const reason = "A cluster cannot move to another data center. Declare a new cluster there, or undo the change.";
    return [{ property: "dataCenter", reason }];
  }
  return [];
}

async function requirePossible(context: Context, live: LiveCluster, args: Args): Promise<void> {
  const [failure] = await impossible(context, live, args);
  if (failure) throw new Refusal(failure.reason);
}

export const clusterLifecycle: Lifecycle<Args, { dataCenterId: string }, LiveCluster> = {
  kind: "Cluster",
  schema,
  identity: ["name"],
  label: ({ name = "" }) => `cluster ${quoted(name)}`,
  computed: ["version", "dataCenter"],

  async check({ draft, old, context }) {
    if (!old || !patchOf(old, draft, ["version", "dataCenter"])) return [];
    const live = await (await context()).api.clusters.findByName(old.name);
    return live ? impossible(await context(), live, draft) : [];
  },

  find: async ({ api }, { name }) => (await api.clusters.findByName(name))?.id,
  adopt: (context, { detail }, args) => requirePossible(context, detail, args),

  async create(context, { name, description, comment, version, dataCenter }) {
    const dataCenterId = await dataCenterIdOf(context, dataCenter);
    return (await context.api.clusters.create({ name, description, comment, version, dataCenterId })).id;
  },

  async observe(context, id, known) {
    const live = await context.api.clusters.find(id);
    if (!live) return undefined;
    const { name, description, comment, version, dataCenterId } = live;
    const byId = !dataCenterId || known.dataCenter === dataCenterId;
    const dataCenter = byId ? dataCenterId : (await findDataCenter(context, dataCenterId))?.name;
    return { detail: live, name, description, comment, version, dataCenter, dataCenterId };
  },

  async apply(context, { id, state, args, origin, detail: live }) {
    await requirePossible(context, live, args);
    const patch = patchOf(state, args, ["name", "description", "comment", "version"]);
    // No diff shows the service, so only taking the cluster over turns it on.
    const glusterService = live.glusterService || origin === "updated" ? undefined : true;
    if (!patch && !glusterService) return false;
    await context.api.clusters.update(id, { ...patch, glusterService });
    return undefined;
  },

  remove: ({ api }, { id }) => api.clusters.remove(id),
};
