import type { Volume as LiveVolume } from "../backend";
import { audit } from "../commands/audit";
import { type Context, members, poolOf } from "../context";
import { lockOn } from "../locks";
import type { Brick, Volume } from "../store/records";
import { brickKey } from "../store/store";
import { unlessBackend } from "./pool";

/**
 * The volume as an imitated engine takes it in between two heavy refreshes. A brick that is new, or whose volume has
 * just been started or stopped, is taken to be as its volume is. A brick on a silent host becomes unknown
 * (`VdsEventListener.moveBricksToUnknown`), and every other keeps the status that it had.
 */
export function withListedStatus(ctx: Context, old: Volume | undefined, live: LiveVolume): LiveVolume {
  if (ctx.imitation.tasks.brickStatusPaces === undefined) return live;
  const listed = new Map(old?.started === live.started ? old.bricks.map((one) => [brickKey(one), one.status]) : []);
  const bricks = live.bricks.map((brick) => {
    const status = listed.get(brickKey(brick)) ?? (live.started ? "up" : "down");
    return { ...brick, status: status === "up" && brick.status === "unknown" ? brick.status : status };
  });
  return { ...live, bricks };
}

function reportChange(ctx: Context, volume: Volume, brick: Brick, status: Brick["status"]): void {
  const later = ctx.imitation.tasks.engine === "4.5";
  const cluster = later ? ` of cluster ${ctx.store.clusters.get(volume.clusterId)?.name}` : "";
  const change = `from ${brick.status.toUpperCase()} to ${status.toUpperCase()}${later ? " via cli" : ""}`;
  const text = `Detected change in status of brick ${brick.host}:${brick.path} of volume ${volume.name}${cluster} ${change}.`;
  audit(ctx, 4086, text, { volume, severity: "warning" });
}

/** An imitated engine's heavy refresh, which asks Gluster for the status of a cluster's bricks. */
export function refreshBrickStatus(ctx: Context, clusterId: string): Promise<void> {
  return ctx.locks.watch(async (touched) => {
    if (members(ctx, clusterId).length === 0) return;
    const snapshot = await poolOf(ctx, clusterId).snapshot().catch(unlessBackend);
    ctx.store.transaction(() => {
      for (const live of snapshot?.volumes ?? []) {
        const volume = ctx.store.volumes.get(live.id);
        if (!volume?.started || !live.started || touched.has(lockOn.volume(clusterId, live.name))) continue;
        const statuses = new Map(live.bricks.map((brick) => [brickKey(brick), brick.status]));
        const bricks = volume.bricks.map((brick) => {
          const status = statuses.get(brickKey(brick)) ?? brick.status;
          if (status === brick.status) return brick;
          reportChange(ctx, volume, brick, status);
          return { ...brick, status };
        });
        if (bricks.some((brick, index) => brick !== volume.bricks[index]))
          ctx.store.volumes.patch(volume.id, { bricks });
      }
    });
  });
}
