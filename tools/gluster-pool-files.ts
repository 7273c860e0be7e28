import type { GlusterNode } from "./gluster-pool";

/** Each use mounts afresh, so that no cache of an earlier layout can answer for the bricks. */
const MOUNTED = `
mount=$(mktemp -d)
glusterfs --volfile-server=localhost --volfile-id="$1" "$mount"
cd "$mount"
`;

/** Writes random files through a FUSE mount, in two folders, and keeps their checksums on the node. It stays mounted. */
export async function writeFiles(node: GlusterNode, volume: string, count: number, bytes = 4096): Promise<void> {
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
export async function intactFiles(node: GlusterNode, volume: string): Promise<number> {
  const script = `${MOUNTED}
trap 'cd /; umount -l "$mount"' EXIT
{ find a "b c" -type f -exec sha256sum {} + || true; } | sort -u | { grep -cxFf "/root/$1.sums" || true; }`;
  return Number(await node.run(script, volume));
}
