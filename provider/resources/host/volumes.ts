import type { Api, Host } from "../../../sdk";
import { healInfoCommand, statusCommand } from "../../bricks/commands";
import { awaitHeals } from "../../bricks/heal";
import { among, namesOf, redundancyGroups, shapeOf } from "../../bricks/layout";
import { currentBricks } from "../../bricks/probe";
import { handleOf, type LiveBrick, type Snapshot } from "../../bricks/site";
import { Refusal } from "../../errors";
import type { Context } from "../../lifecycle/lifecycle";
import type { Watch } from "../../lifecycle/watch";
import { quoted } from "../../words";

/** The volumes with a brick on the host. The API offers no shorter way to them than through every volume. */
async function volumesOn(api: Api, host: Host): Promise<Snapshot[]> {
  const volumes = await api.cluster(host.clusterId).volumes.list();
  const snapshots = await Promise.all(
    volumes.map(async (volume) => ({
      volume,
      shape: shapeOf(volume),
      bricks: await handleOf(api, volume).bricks.list(),
    })),
  );
  return snapshots.filter(({ bricks }) => bricks.some(({ hostId }) => hostId === host.id));
}

/** Why the host cannot leave its cluster, if it holds bricks. The console would say so only after maintenance began. */
export async function heldBricks(api: Api, host: Host): Promise<string | undefined> {
  const names = (await volumesOn(api, host)).map(({ volume }) => quoted(volume.name));
  if (names.length === 0) return undefined;
  return `The host holds bricks of volume ${names.join(", ")}. Move them to other hosts first, or delete that volume.`;
}

/** Whether a group of bricks still takes writes with only `up` of them, by Gluster's client-side rules. */
export function hasQuorum<B>({ shape, volume }: Pick<Snapshot, "shape" | "volume">, group: B[], up: B[]): boolean {
  if (shape.disperseCount) return up.length >= shape.disperseCount - shape.redundancyCount;
  const type = volume.options["cluster.quorum-type"] ?? (group.length > 2 ? "auto" : "none");
  if (type === "fixed") return up.length >= Math.max(1, Number(volume.options["cluster.quorum-count"]) || 1);
  if (type !== "auto") return up.length > 0;
  return up.length * 2 > group.length || (up.length * 2 === group.length && up[0] === group[0]);
}

/** Throws unless every started volume keeps its quorum without the host, and waits until no file is on it alone. */
export async function requireSpareable(
  context: Context,
  host: Host,
  peers: readonly Host[],
  limit: Watch<unknown>["limit"],
): Promise<void> {
  const started = (await volumesOn(context.api, host)).filter(({ volume }) => volume.status === "up");
  // A brick's status lags behind its host's, and stays `up` during maintenance.
  const serving = new Set(peers.filter(({ id, status }) => status === "up" && id !== host.id).map(({ id }) => id));
  const isOwn = ({ hostId }: LiveBrick): boolean => hostId === host.id;
  for (const live of started) {
    for (const group of redundancyGroups(live).filter((each) => each.some(isOwn))) {
      const others = await currentBricks(
        context.api,
        live.volume,
        group.filter(({ hostId }) => serving.has(hostId)),
      );
      const up = among(
        group,
        others.filter(({ status }) => status === "up"),
      );
      if (hasQuorum(live, group, up)) continue;
      const unsure = others.find(({ doubt }) => doubt);
      if (unsure) {
        throw new Refusal(
          `Maintenance may cost volume ${quoted(live.volume.name)} its quorum: ${unsure.name} is not known to be up, ` +
            `as ${unsure.doubt}. Try again later, or check ${statusCommand(live.volume.name)} and set ignoreQuorum: true.`,
        );
      }
      throw new Refusal(
        `Maintenance would cost volume ${quoted(live.volume.name)} its quorum: ${up.length} of the set ` +
          `${namesOf(group)} would be up. Bring the other hosts back first, or set ignoreQuorum: true.`,
      );
    }
  }
  const redundant = started.filter(({ shape }) => shape.replicaCount > 1 || shape.disperseCount > 0);
  if (redundant.length > 0 && !(await context.api.features()).heals) {
    const commands = redundant.map(({ volume }) => healInfoCommand(volume.name)).join(", ");
    return context.say(`this console does not report pending heals, so they are not waited for; check ${commands}`);
  }
  for (const live of redundant) {
    const own = live.bricks.filter((brick) => isOwn(brick) && brick.status === "up");
    await awaitHeals(context, live, own, limit);
  }
}
