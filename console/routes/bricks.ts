import type { BrickDetails } from "../backend";
import { addBricks, type BrickChoice, replaceBrick } from "../commands/bricks";
import type { NewBrick } from "../commands/layout";
import { removeBricks, startMigration, stopMigration } from "../commands/tasks";
import { Fault, found } from "../fault";
import type { ApiRequest } from "../http/request";
import type { Brick } from "../store/records";
import type { Doc } from "../xml/documents";
import { brickFacts } from "./brick-view";
import { paths, required } from "./common";
import { readBrickDetails } from "./live-reads";
import { action, add, get, inV3, inV4, list, type Outcome, type Route, remove } from "./route";
import { brickFigures, owned, statisticsRoutes } from "./statistics";
import { arbitersIn, manipulateVolume, newBricksIn, onVolume, volumeOf } from "./volumes";

type ActionRequest = ApiRequest<Doc<"action">>;

function brickOf(request: ApiRequest): Brick {
  return found(volumeOf(request).bricks.find(({ id }) => id === request.ids.brick));
}

function statisticsOf(request: ApiRequest, brick: Brick, details: BrickDetails | undefined): Doc<"statistic">[] {
  const { href, id } = request.resource(paths.brick, request.ids.cluster, request.ids.volume, brick.id);
  return details ? owned(href, { brick: { href, id } }, brickFigures(details, request.ctx.imitation.tasks)) : [];
}

function detailsView({ port, pid, device, mountOptions, fsName, clients, memoryPools }: BrickDetails): Doc<"brick"> {
  return {
    port,
    pid,
    device,
    mnt_options: mountOptions,
    fs_name: fsName,
    gluster_clients: {
      gluster_client: clients.map((client) => ({
        host_name: client.host,
        client_port: client.port,
        bytes_read: client.bytesRead,
        bytes_written: client.bytesWritten,
      })),
    },
    memory_pools: {
      memory_pool: memoryPools.map((pool) => ({
        name: pool.name,
        hot_count: pool.hotCount,
        cold_count: pool.coldCount,
        padded_size: pool.paddedSize,
        alloc_count: pool.allocCount,
        max_alloc: pool.maxAlloc,
        pool_misses: pool.poolMisses,
        max_stdalloc: pool.maxStdAlloc,
      })),
    },
  };
}

async function brickViews(
  request: ApiRequest,
  bricks: Brick[],
  detailed = request.allContent,
): Promise<Doc<"brick">[]> {
  const { ctx, ids } = request;
  const volume = volumeOf(request);
  const withStatistics = request.wantsStatistics("bricks");
  const details = detailed || withStatistics ? await readBrickDetails(ctx, volume, bricks) : [];
  return bricks.map((brick, index) => {
    const live = details[index];
    return {
      ...request.resource(paths.brick, ids.cluster, volume.id, brick.id),
      ...(detailed && live && detailsView(live)),
      ...brickFacts(ctx, volume, brick),
      gluster_volume: request.reference(paths.volume, ids.cluster, volume.id),
      statistics: withStatistics ? { statistic: statisticsOf(request, brick, live) } : undefined,
    };
  });
}

/** Version 3 has the counts in the body, and version 4 in the query. */
function countIn(
  request: ApiRequest,
  bricks: Doc<"bricks"> | undefined,
  name: `${"replica" | "stripe" | "arbiter"}_count`,
): number | undefined {
  return request.profile.dialect === 4 ? request.number(name) : bricks?.[name];
}

async function grow(request: ApiRequest<Doc<"bricks">>): Promise<Doc<"bricks">> {
  const { body, profile } = request;
  const added = await addBricks(request.ctx, volumeOf(request), newBricksIn(body.brick), {
    replicaCount: countIn(request, body, "replica_count"),
    stripeCount: countIn(request, body, "stripe_count"),
    arbiterCount: arbitersIn(request, countIn(request, body, "arbiter_count")),
    force: request.flag("force"),
  });
  // The bricks are added, so an imitated engine's failing read must not fail the request.
  const detailed = (request.allContent || profile.showsAddedBrickDetails) && !request.ctx.imitation.tasks.brickDetails;
  return { brick: await brickViews(request, added, detailed) };
}

function shrink(request: ApiRequest, bricks: Doc<"bricks"> | undefined): Promise<Outcome> {
  const choices = (bricks?.brick ?? []).map(({ id, name }) => {
    required(id ?? name, "GlusterBrick", "id|name", "remove");
    return { id: id?.toLowerCase(), name };
  });
  const how = {
    replicaCount: countIn(request, bricks, "replica_count"),
    force: request.flag("force") ?? false,
    assumeHealed: request.flag("assume_healed"),
  };
  return removeBricks(request.ctx, volumeOf(request), choices, how);
}

/** These actions need each brick's name, and pass over one that has no colon. An engine goes by the id, if given. */
function namedIn({ body, ctx }: ActionRequest, operation: string): BrickChoice[] {
  return (required(body.bricks, "Action", "bricks", operation).brick ?? [])
    .map(({ id, name }) => ({
      id: ctx.imitation.tasks.engine && id?.toLowerCase(),
      name: required(name, "GlusterBrick", "name", operation),
    }))
    .filter(({ name }) => name.includes(":"));
}

function replace(request: ActionRequest): Promise<string> {
  if (!request.ctx.extensions)
    throw new Fault(503, "Operation Failed", "The replace brick operation is not supported.");
  const [brick] = newBricksIn([required(request.body.brick, "Action", "brick.serverId, brick.brickDir", "replace")]);
  return replaceBrick(request.ctx, volumeOf(request), brickOf(request).id, brick as NewBrick, {
    force: request.body.force,
    assumeHealed: request.flag("assume_healed"),
  });
}

const collection = `${paths.volume}/bricks`;
const bare = { bare: true };

export const brickRoutes: Route[] = [
  list(collection, "brick", onVolume, (request) => brickViews(request, volumeOf(request).bricks)),
  add(collection, "bricks", manipulateVolume, grow),
  remove(collection, manipulateVolume, (request) => shrink(request, request.body), { ...inV3, takes: "bricks" }),
  remove(collection, manipulateVolume, (request) => shrink(request, request.body.bricks), { ...inV4, takes: "action" }),
  action(
    `${collection}/migrate`,
    manipulateVolume,
    (request) => startMigration(request.ctx, volumeOf(request), namedIn(request, "migrate")),
    bare,
  ),
  ...(["stopmigrate", "activate"] as const).map((name) =>
    action(
      `${collection}/${name}`,
      manipulateVolume,
      async (request) => {
        await stopMigration(request.ctx, volumeOf(request), namedIn(request, name), name === "activate");
      },
      bare,
    ),
  ),
  get(paths.brick, "brick", onVolume, async (request) => found((await brickViews(request, [brickOf(request)]))[0])),
  remove(paths.brick, manipulateVolume, (request) => shrink(request, { brick: [{ id: brickOf(request).id }] }), {
    showsJob: true,
  }),
  action(`${paths.brick}/replace`, manipulateVolume, replace, bare),
  ...statisticsRoutes(paths.brick, onVolume, async (request) => {
    const brick = brickOf(request);
    return statisticsOf(request, brick, (await readBrickDetails(request.ctx, volumeOf(request), [brick]))[0]);
  }),
];
