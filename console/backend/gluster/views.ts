import { isArbiter, parseBrick } from "../layout";
import type { Brick, BrickDetails, Task, Volume } from "../pool";
import { type NodeReply, type StatusReply, taskStatus, type VolumeReply } from "./replies";

/** A volume, with the names that Gluster's commands take for its bricks. */
export interface NamedVolume extends Volume {
  bricks: (Brick & { glusterName: string })[];
}

const STARTED = 1;

export function isStarted(info: VolumeReply): boolean {
  return info.status === STARTED;
}

/** `addressOf` gives the enrolled address of a glusterd id. Without `status`, a started volume's bricks are unknown. */
export function volumeOf(
  info: VolumeReply,
  status: StatusReply | undefined,
  addressOf: (uuid: string) => string | undefined,
): NamedVolume {
  const { id, name, replicaCount, arbiterCount, stripeCount, disperseCount, redundancyCount } = info;
  const started = isStarted(info);
  const bricks = info.bricks.map(({ name: glusterName, hostUuid }, index): NamedVolume["bricks"][number] => {
    const { host, path } = parseBrick(glusterName);
    const node = nodeOf(status, { hostUuid, path });
    return {
      glusterName,
      host: addressOf(hostUuid) ?? host,
      path,
      hostUuid,
      arbiter: isArbiter(info, index),
      status: node?.status === STARTED ? "up" : node || !started ? "down" : "unknown",
    };
  });
  return {
    ...{ id, name, started, replicaCount, arbiterCount, stripeCount, disperseCount, redundancyCount, bricks },
    transports: info.transport,
    options: new Map(info.options.map((option) => [option.name, option.value])),
    task: status && taskOf(status, bricks),
  };
}

export function nodeOf(
  status: StatusReply | undefined,
  brick: Pick<Brick, "hostUuid" | "path">,
): NodeReply | undefined {
  return status?.node.find((node) => node.peerid === brick.hostUuid && node.path === brick.path);
}

function taskOf({ tasks }: StatusReply, bricks: NamedVolume["bricks"]): Task | undefined {
  const task = tasks.find(({ type }) => type === "Rebalance" || type === "Remove brick");
  if (!task) return undefined;
  const leaving = task.params.map((name) => {
    // The task keeps a brick as it was typed, which may be by another name of its host.
    const typed = parseBrick(name);
    const samePath = bricks.filter(({ path }) => path === typed.path.replace(/\/+$/, ""));
    const exact = samePath.find(({ glusterName }) => parseBrick(glusterName).host === typed.host);
    const { host, path } = exact ?? (samePath.length === 1 ? samePath[0] : undefined) ?? typed;
    return { host, path };
  });
  const kind = task.type === "Rebalance" ? "rebalance" : "migration";
  return { id: task.id, kind, status: taskStatus(task.status), bricks: leaving };
}

export function detailsOf(brick: Brick, detail: NodeReply, clients?: NodeReply, memory?: NodeReply): BrickDetails {
  const { sizeTotal: total, sizeFree: free, blockSize = 0 } = detail;
  const malloc = Object.entries(memory?.memStatus?.mallinfo ?? {}).filter(([name]) => name !== "#text");
  return {
    host: brick.host,
    path: brick.path,
    port: detail.port ?? 0,
    pid: detail.pid ?? 0,
    device: detail.device,
    fsName: detail.fsName,
    mountOptions: detail.mntOptions,
    capacity: total && free !== undefined ? { total, free, blockSize } : undefined,
    clients: (clients?.clientsStatus ?? []).map(({ hostname, bytesRead, bytesWrite }) => {
      const colon = hostname.lastIndexOf(":");
      return {
        host: hostname.slice(0, colon),
        port: Number(hostname.slice(colon + 1)),
        bytesRead,
        bytesWritten: bytesWrite,
      };
    }),
    malloc: Object.fromEntries(malloc.map(([name, value]) => [name, Number(value)])),
    memoryPools: (memory?.memStatus?.mempool ?? []).map(({ padddedSizeOf, ...pool }) => ({
      ...pool,
      paddedSize: padddedSizeOf,
    })),
  };
}
