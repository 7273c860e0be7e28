import { isSecretOption } from "../auth/secret-options";
import { type NewBrick, typeOf, volumeTypes } from "../commands/layout";
import { type Option, resetOptions, setOptions, setProfiling } from "../commands/options";
import { checkBatch, oneOf } from "../commands/rules";
import { startRebalance, stopRebalance } from "../commands/tasks";
import { unknownVolume } from "../commands/volume-command";
import { createVolume, deleteVolume, startVolume, stopVolume } from "../commands/volumes";
import { Fault, invalid } from "../fault";
import type { ApiRequest } from "../http/request";
import { lagOf } from "../imitation/lags";
import { exactValues, type Fields, related } from "../search/match";
import type { Query } from "../search/parse";
import type { Cluster, Scope, Volume } from "../store/records";
import type { Store } from "../store/store";
import type { Doc } from "../xml/documents";
import { brickFacts } from "./brick-view";
import { clusterFields } from "./clusters";
import { bodyId, clusterOf, onCluster, paths, required } from "./common";
import { select, viewed } from "./listing";
import { action, add, get, inGuide, inV4, list, needs, type Route, remove } from "./route";

export const transports = ["tcp", "rdma"] as const;

export function volumeOf({ ctx, store, profile, ids, method }: ApiRequest): Volume {
  const volume = store.volumes.get(ids.volume);
  if (volume && (volume.clusterId === ids.cluster || profile.volumeListLeaks !== "never")) return volume;
  throw method === "GET"
    ? new Fault(404)
    : unknownVolume(ctx, `${method === "DELETE" ? "remove" : "manage"} Gluster Volume`);
}

export const onVolume = (request: ApiRequest): Scope => ({ type: "gluster_volume", id: volumeOf(request).id });
export const manipulateVolume = needs("manipulate_gluster_volume", onVolume);

function volumeFields(store: Store): Fields<Volume> {
  const cluster = ({ clusterId }: Volume): Cluster | undefined => store.clusters.get(clusterId);
  return {
    name: { text: ({ name }) => name },
    type: { enum: typeOf },
    transport_type: { enum: (volume) => volume.transports },
    replica_count: { number: ({ replicaCount }) => replicaCount },
    stripe_count: { number: ({ stripeCount }) => stripeCount },
    status: { enum: ({ started }) => (started ? "up" : "down") },
    cluster: { enum: (volume) => cluster(volume)?.name ?? "" },
    ...related("cluster", clusterFields(store), cluster),
  };
}

function optionViews({ access }: ApiRequest, { id, options }: Volume): Doc<"option">[] {
  const isHidden = (name: string): boolean =>
    isSecretOption(name) && !access.holds("manipulate_gluster_volume", { type: "gluster_volume", id });
  return options.map(([name, value]) => (isHidden(name) ? { name, hidden: true } : { name, value }));
}

function volumeView(request: ApiRequest, volume: Volume): Doc<"gluster_volume"> {
  const { extensions, profile } = request.ctx;
  // The engines label a volume with the cluster in the path, whichever it is really in.
  const clusterId = request.ids.cluster ?? volume.clusterId;
  if (request.method === "GET") request.ctx.lags.noteSeen(lagOf.options(volume.id));
  const dispersal = extensions || profile.dialect === 4;
  return {
    ...request.resource(paths.volume, clusterId, volume.id),
    name: volume.name,
    cluster: request.reference(paths.cluster, clusterId),
    volume_type: typeOf(volume),
    transport_types: { transport_type: volume.transports },
    replica_count: volume.replicaCount,
    stripe_count: volume.stripeCount,
    arbiter_count: extensions ? volume.arbiterCount : undefined,
    disperse_count: dispersal ? volume.disperseCount : undefined,
    redundancy_count: dispersal ? volume.redundancyCount : undefined,
    options: { option: optionViews(request, volume) },
    status: volume.started ? "up" : "down",
  };
}

function viewWithBricks(request: ApiRequest, volume: Volume): Doc<"gluster_volume"> {
  const brick = volume.bricks.map((each) => brickFacts(request.ctx, volume, each));
  return { ...volumeView(request, volume), bricks: { brick } };
}

/** Which clusters' volumes a list of `cluster` holds. */
function clustersListed({ profile, store, search }: ApiRequest, cluster: Cluster | undefined): Set<string> {
  const leaks = profile.volumeListLeaks;
  const holds = ({ id, name, description, comment }: Cluster): boolean =>
    !cluster ||
    id === cluster.id ||
    (search
      ? leaks !== "never"
      : leaks === "always" && [name, description, comment].some((text) => text.includes(cluster.name)));
  return new Set(
    store.clusters
      .all()
      .filter(holds)
      .map(({ id }) => id),
  );
}

function listVolumes(request: ApiRequest, cluster?: Cluster): Iterable<Doc<"gluster_volume">> {
  const { volumes } = request.store;
  const clusterIds = clustersListed(request, cluster);
  const candidates = (query: Query): readonly Volume[] => {
    const names = exactValues(query, "name")?.map((name) => name.toLowerCase());
    const rows = names ? [...new Set(names)].sort().flatMap((name) => volumes.by("name", name)) : volumes.all();
    return rows.filter(({ clusterId }) => clusterIds.has(clusterId));
  };
  const view = request.ctx.extensions && request.flag("with_bricks") ? viewWithBricks : volumeView;
  return viewed(request, select(request, candidates, volumeFields(request.store), "gluster_volume"), view);
}

export function newBricksIn(bricks: Doc<"brick">[] = []): NewBrick[] {
  return bricks.map(({ server_id, brick_dir }) => ({
    hostId: bodyId(required(server_id, "GlusterBrick", "serverId")),
    path: required(brick_dir, "GlusterBrick", "brickDir"),
  }));
}

export function arbitersIn({ ctx }: ApiRequest, count: number | undefined): number | undefined {
  if (count && !ctx.extensions) throw invalid("Cannot use arbiter bricks. They are not supported by this console.");
  return count;
}

function optionIn({ name, value }: Doc<"option">): Option {
  return [required(name, "Option", "name", "setOption"), required(value, "Option", "value", "setOption")];
}

async function create(request: ApiRequest<Doc<"gluster_volume">>): Promise<Doc<"gluster_volume">> {
  const { body } = request;
  const wanted = body.transport_types?.transport_type ?? ["tcp"];
  const volume = await createVolume(request.ctx, clusterOf(request), {
    name: required(body.name, "GlusterVolume", "name"),
    type: oneOf("GlusterVolumeType", required(body.volume_type, "GlusterVolume", "volumeType"), volumeTypes),
    bricks: newBricksIn(required(body.bricks, "GlusterVolume", "bricks").brick),
    transports: [...new Set(wanted.map((transport) => oneOf("TransportType", transport, transports)))],
    replicaCount: body.replica_count,
    stripeCount: body.stripe_count,
    arbiterCount: arbitersIn(request, body.arbiter_count),
    disperseCount: body.disperse_count,
    redundancyCount: body.redundancy_count,
    // Version 4 sees an option written with version 3's attributes as empty, and drops it.
    options: (body.options?.option ?? []).filter(({ name, value }) => (name ?? value) !== undefined).map(optionIn),
    force: request.flag("force") ?? false,
  });
  return volumeView(request, volume);
}

function setOption(request: ApiRequest<Doc<"action">>): Promise<string> {
  const { option, options } = request.body;
  const many = request.ctx.extensions ? (options?.option ?? []) : [];
  const all = [...(option ? [option] : []), ...many];
  required(all[0], "Action", "option.name, option.value", "setOption");
  checkBatch("options", all);
  return setOptions(request.ctx, volumeOf(request), all.map(optionIn));
}

function resetOption(request: ApiRequest<Doc<"action">>): Promise<string> {
  const { option, force } = request.body;
  if (request.profile.dialect === 4 && force === undefined) {
    throw new Fault(400, "Input validation failed.", "Parameter 'force' is mandatory but was not provided.");
  }
  return resetOptions(
    request.ctx,
    volumeOf(request),
    required(option?.name, "Option", "name", "resetOption"),
    force ?? false,
  );
}

const forced = ({ body }: ApiRequest<Doc<"action">>): boolean => body.force ?? false;
const collection = `${paths.cluster}/glustervolumes`;

export const volumeRoutes: Route[] = [
  list("/volumes", "gluster_volume", "filtered", (request) => listVolumes(request), {
    ...inGuide,
    unlinked: true,
    searchable: true,
  }),
  list(collection, "gluster_volume", "filtered", (request) => listVolumes(request, clusterOf(request)), {
    searchable: true,
  }),
  add(collection, "gluster_volume", needs("create_gluster_volume", onCluster), create),
  get(paths.volume, "gluster_volume", onVolume, (request) => volumeView(request, volumeOf(request))),
  remove(paths.volume, needs("delete_gluster_volume", onVolume), (request) =>
    deleteVolume(request.ctx, volumeOf(request)),
  ),
  action(`${paths.volume}/start`, manipulateVolume, (request) =>
    startVolume(request.ctx, volumeOf(request), forced(request)),
  ),
  action(`${paths.volume}/stop`, manipulateVolume, (request) =>
    stopVolume(request.ctx, volumeOf(request), forced(request)),
  ),
  action(`${paths.volume}/setoption`, manipulateVolume, setOption),
  action(`${paths.volume}/resetoption`, manipulateVolume, resetOption),
  action(`${paths.volume}/resetalloptions`, manipulateVolume, (request) =>
    resetOptions(request.ctx, volumeOf(request), undefined, forced(request)),
  ),
  action(`${paths.volume}/rebalance`, manipulateVolume, (request) =>
    startRebalance(request.ctx, volumeOf(request), {
      fixLayout: request.body.fix_layout ?? false,
      force: forced(request),
    }),
  ),
  action(`${paths.volume}/stoprebalance`, manipulateVolume, async (request) => {
    await stopRebalance(request.ctx, volumeOf(request));
  }),
  action(
    `${paths.volume}/startprofile`,
    manipulateVolume,
    (request) => setProfiling(request.ctx, volumeOf(request), true),
    inV4,
  ),
  action(
    `${paths.volume}/stopprofile`,
    manipulateVolume,
    (request) => setProfiling(request.ctx, volumeOf(request), false),
    inV4,
  ),
];
