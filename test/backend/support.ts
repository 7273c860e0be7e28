import type { BackendStorage } from "../../console/backend";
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

/** For `expect.poll` on real hosts, where each look costs a command. */
export const PATIENTLY = { timeout: 200_000, interval: 500 };

/** Mounts a small disk, on which bricks fill up. */
export async function smallDisk(node: GlusterNode, folder: string, bytes: number) {
  await node.run('mkdir -p "$1" && mount -t tmpfs -o "size=$2" tmpfs "$1"', folder, String(bytes));
}

/** Kills one brick's process. */
export async function killBrick(node: GlusterNode, path: string) {
  await node.run('pkill -KILL -f "^/usr/sbin/glusterfsd .* --brick-name $1 "', path);
}
