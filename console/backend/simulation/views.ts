import { isArbiter } from "../layout";
import type { BrickDetails, Volume } from "../pool";
import { brickStatus } from "./disks";
import { advanceHeal } from "./heals";
import { advanceTask, progressOf } from "./tasks";
import type { SimulatedVolume, World } from "./world";

/** Brings a volume up to the present. Whatever reads or changes one does this first. */
export function advance(world: World, volume: SimulatedVolume): SimulatedVolume {
  advanceTask(world, volume);
  advanceHeal(world, volume);
  return volume;
}

/** The volume as Gluster would report it. */
export function viewOf(world: World, volume: SimulatedVolume): Volume {
  const { id, name, started, replicaCount, arbiterCount, stripeCount, disperseCount, redundancyCount, task } = volume;
  return {
    ...{ id, name, started, replicaCount, arbiterCount, stripeCount, disperseCount, redundancyCount },
    transports: [...volume.transports],
    options: new Map(volume.options),
    bricks: volume.bricks.map((brick, index) => ({
      host: brick.host,
      path: brick.path,
      hostUuid: world.host(brick.host)?.uuid ?? "",
      arbiter: isArbiter(volume, index),
      status: brickStatus(world, volume, brick),
    })),
    task:
      task && started
        ? {
            id: task.id,
            kind: task.kind,
            status: task.status,
            bricks: [...task.bricks],
            progress: progressOf(world, task),
          }
        : undefined,
  };
}

// Of an idle brick process of GlusterFS 10.
const MALLOC = {
  arena: 3649536,
  ordblks: 46,
  smblks: 26,
  hblks: 8,
  hblkhd: 2105344,
  usmblks: 0,
  fsmblks: 1488,
  uordblks: 3196688,
  fordblks: 452848,
  keepcost: 816,
};
const POOL_USE = { hotCount: 0, coldCount: 1024, paddedSize: 108, allocCount: 0, maxAlloc: 0, poolMisses: 0 };

export function detailsOf(world: World, volume: SimulatedVolume, full: boolean): BrickDetails[] {
  return volume.bricks.flatMap((brick, index) => {
    if (brickStatus(world, volume, brick) !== "up") return [];
    const { capacity, used } = world.folder(brick);
    return {
      host: brick.host,
      path: brick.path,
      port: 49152 + index,
      pid: 2000 + index,
      // Each simulated brick has its own capacity, so each must look like its own file system.
      device: `/dev/mapper/bricks${brick.path.replaceAll("-", "--").replaceAll("/", "-")}`,
      fsName: "xfs",
      mountOptions: "rw,noatime,inode64",
      capacity: world.settings.capacityHidden
        ? undefined
        : { total: capacity, free: Math.max(0, capacity - used), blockSize: 4096 },
      clients: full ? [{ host: brick.host, port: 1023 - index, bytesRead: used, bytesWritten: 0 }] : [],
      malloc: full ? { ...MALLOC } : {},
      memoryPools: full ? [{ name: `${volume.name}-server:fd_t`, ...POOL_USE, maxStdAlloc: 0 }] : [],
    };
  });
}
