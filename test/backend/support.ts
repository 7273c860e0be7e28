import { setTimeout as sleep } from "node:timers/promises";
import type { BackendStorage, Pool } from "../../console/backend";
import type { GlusterNode } from "../../tools/gluster-pool";

export function memoryStorage(): BackendStorage & { rows: Map<string, string> } {
  const rows = new Map<string, string>();
  return {
    rows,
    get: (key) => rows.get(key),
    set: (key, value) => void rows.set(key, value),
    delete: (key) => void rows.delete(key),
    entries: (prefix) => [...rows].filter(([key]) => key.startsWith(prefix)),
  };
}

/** For `expect.poll` on real hosts, where each look costs a command. The limit only catches a hang. */
export const PATIENTLY = { timeout: 600_000, interval: 1500 };

/** Mounts a small disk, on which bricks fill up. */
export async function smallDisk(node: GlusterNode, folder: string, bytes: number) {
  await node.run('mkdir -p "$1" && mount -t tmpfs -o "size=$2" tmpfs "$1"', folder, String(bytes));
}

/** For `pkill -f` and `pgrep -f`: the process of the brick at `$1`. */
const BRICK_PROCESS = '"^/usr/sbin/glusterfsd .* --brick-name $1 "';

/** Kills one brick's process. */
export async function killBrick(node: GlusterNode, path: string) {
  await node.run(`pkill -KILL -f ${BRICK_PROCESS}`, path);
}

/** Freezes one brick's process for a while, so that a task which starts meanwhile connects to the others first. */
export async function stallBrick(node: GlusterNode, path: string, seconds: number) {
  const script = `pid=$(pgrep -f ${BRICK_PROCESS})
    kill -STOP $pid
    { sleep "$2"; kill -CONT $pid; } >/dev/null 2>&1 &`;
  await node.run(script, path, String(seconds));
}

/** Gives the id of a task that has completed. A busy glusterd now and then takes a finished task for a failed one. */
export async function completeTask(pool: Pool, volume: string, start: () => Promise<string>) {
  for (let attempt = 1; attempt <= 10; attempt++) {
    const id = await start();
    const look = async () => (await pool.volume(volume))!.task?.status;
    let status = await look();
    for (; status === "running"; status = await look()) await sleep(PATIENTLY.interval);
    if (status === "completed") return id;
  }
  throw new Error(`The task on volume ${volume} keeps failing`);
}

/** How many files of `writeFiles` have data in a brick's folder. */
export async function filesOn(node: GlusterNode, path: string) {
  return Number(await node.run('find "$1" -name "file-*" -size +0 | wc -l', path));
}

/** Gluster's barrier keeps bricks from finishing an unlink, so a migration stalls at its first file until released. */
export async function holdMigrations(node: GlusterNode, volume: string) {
  await node.gluster("volume", "set", volume, "features.barrier-timeout", "1200");
  await node.gluster("volume", "barrier", volume, "enable");
  return () => node.gluster("volume", "barrier", volume, "disable");
}

/** Appends to a file of `writeFiles` through a mount that is gone a moment later. */
export async function appendAndUnmount(node: GlusterNode, volume: string, text: string) {
  const script = `mount=$(mktemp -d); glusterfs --volfile-server=localhost --volfile-id="$1" "$mount"
    echo "$2" | dd of="$mount/a/file-1" oflag=append conv=notrunc,fsync; umount "$mount"`;
  await node.run(script, volume, text);
}
