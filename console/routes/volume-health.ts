import { setsOf } from "../commands/layout";
import { poolOf, servingPool } from "../context";
import type { ApiRequest } from "../http/request";
import { unlessBackend } from "../sync/pool";
import type { Doc } from "../xml/documents";
import { paths } from "./common";
import { inV4, list, type Route } from "./route";
import { diskFigures, owned, statisticsRoutes } from "./statistics";

import { onVolume, volumeOf } from "./volumes";

/** A set holds as much as its smallest data brick, times the fragments that carry data. */
async function volumeStatistics(request: ApiRequest): Promise<Doc<"statistic">[]> {
  const volume = volumeOf(request);
  const details = await poolOf(request.ctx, volume.clusterId).brickDetails(volume.name).catch(unlessBackend);
  const sizes = setsOf(volume).map((set) =>
    set.flatMap(({ host, path, arbiter }) =>
      arbiter ? [] : (details?.find((one) => one.host === host && one.path === path)?.capacity ?? []),
    ),
  );
  if (sizes.some((set) => set.length === 0)) return [];
  const sum = (key: "total" | "free"): number =>
    sizes.reduce((bytes, set) => bytes + Math.min(...set.map((size) => size[key])), 0) *
    (volume.disperseCount - volume.redundancyCount || 1);
  const { href, id } = request.resource(paths.volume, volume.clusterId, volume.id);
  const figures = diskFigures({ total: sum("total"), free: sum("free"), used: sum("total") - sum("free") });
  return owned(href, { gluster_volume: { href, id } }, figures);
}

async function heals(request: ApiRequest): Promise<Doc<"heal">[]> {
  const { id, name, clusterId, bricks } = volumeOf(request);
  const rows = await servingPool(request.ctx, clusterId, "read heal information").heals(name);
  return bricks.map((brick) => {
    const row = rows.find(({ host, path }) => host === brick.host && path === brick.path);
    return {
      brick: request.reference(paths.brick, clusterId, id, brick.id),
      pending: row?.pending,
      split_brain: row?.splitBrain,
    };
  });
}

export const volumeHealthRoutes: Route[] = [
  ...statisticsRoutes(paths.volume, onVolume, volumeStatistics, inV4),
  list(`${paths.volume}/heals`, "heal", onVolume, heals, { when: ({ extensions }) => extensions }),
];
