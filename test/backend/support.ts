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
export const PATIENTLY = { timeout: 240_000, interval: 500 };

/** Each use mounts afresh, so that no cache of an earlier layout can answer for the bricks. */
const MOUNTED = `
mount=$(mktemp -d)
glusterfs --volfile-server=localhost --volfile-id="$1" "$mount"
trap 'cd /; umount -l "$mount"' EXIT
cd "$mount"
`;

/** Writes random files through a FUSE mount, in two folders, and keeps their checksums on the node. */
export async function writeFiles(node: GlusterNode, volume: string, count: number, bytes = 4096) {
  const script = `${MOUNTED}
mkdir -p a "b c"
first=$(cat "/root/$1.sums" 2>/dev/null | wc -l || true)
for ((n = first; n < first + $2; n++)); do
  if ((n % 2)); then file="a/file-$n"; else file="b c/file-$n"; fi
  sum=$(head -c "$3" /dev/urandom | tee "$file" | sha256sum)
  echo "\${sum%% *}  $file" >> "/root/$1.sums"
done`;
  await node.run(script, volume, String(count), String(bytes));
}

/** How many of the files that `writeFiles` wrote are listed by a FUSE mount and have their checksum. */
export async function intactFiles(node: GlusterNode, volume: string) {
  const script = `${MOUNTED}
{ find a "b c" -type f -exec sha256sum {} + || true; } | sort -u | { grep -cxFf "/root/$1.sums" || true; }`;
  return Number(await node.run(script, volume));
}

/** Mounts a small disk, on which bricks fill up. */
export async function smallDisk(node: GlusterNode, folder: string, bytes: number) {
  await node.run('mkdir -p "$1" && mount -t tmpfs -o "size=$2" tmpfs "$1"', folder, String(bytes));
}

/** Kills one brick's process. */
export async function killBrick(node: GlusterNode, path: string) {
  await node.run('pkill -KILL -f "^/usr/sbin/glusterfsd .* --brick-name $1 "', path);
}
