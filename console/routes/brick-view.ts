import { brickName } from "../commands/bricks";
import type { Context } from "../context";
import type { Brick, Volume } from "../store/records";
import type { Doc } from "../xml/documents";

/** What the store knows of a brick, without links. */
export function brickFacts(ctx: Context, volume: Volume, brick: Brick): Doc<"brick"> {
  return {
    id: brick.id,
    name: brickName(ctx, volume.clusterId, brick),
    // A brick on a peer that has not been added yet is listed under Gluster's id for it: a layout is never partial.
    server_id: ctx.store.hosts.by("uuid", brick.hostUuid)[0]?.id ?? brick.hostUuid,
    brick_dir: brick.path,
    status: brick.status,
    arbiter: ctx.extensions ? brick.arbiter : undefined,
  };
}
