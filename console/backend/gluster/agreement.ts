import { isBackendError } from "../errors";
import type { Brick } from "../pool";
import { mustRun, type Ssh } from "./ssh";
import type { NamedVolume } from "./views";

/** A longer backlog is not looked through, and so proves nothing. */
const MOST_ENTRIES = 200_000;
const LOOK_TIMEOUT_MS = 600_000;

/** Prints the ids of the entries that the brick `$1` lists for a heal, `$2` at most. */
const PENDING = `set -e; cd "$1/.glusterfs/indices"
ids=$(ls -f xattrop && { [ ! -d dirty ] || ls -f dirty; })
echo "$ids" | grep -E '^[0-9a-f-]{36}$' | head -n "$2"`;

/**
 * Sets `$marks` to a line for each attribute that is not zero, of the entries on standard input as the brick `$1` has
 * them. An entry may have been deleted since it was listed; any other complaint fails the script.
 */
const MARKS = `set -e; cd "$1/.glusterfs"
found=$(LC_ALL=C xargs -r getfattr -d -e hex -m '^trusted[.](afr|ec)[.]' 2>&1 || true)
if echo "$found" | grep -vE '^(# file: |trusted[.]|$)|: No such file or directory$' >&2; then exit 1; fi
marks=$(echo "$found" | awk '/^# file: / { entry = $3 } /^trusted.*=0x0*[1-9a-f]/ { print entry, $0 }')`;

/**
 * Prints a digest of the marks that are equal on bricks which took part in the same writes, and then the bricks that
 * this one blames. Fragments have a version and a size. A copy counts the writes that another has missed in
 * `trusted.afr.<that brick's id>`, but only after a delay: if the client goes first, `dirty` is the only trace.
 */
const ACCOUNT = `${MARKS}
echo "$marks" | grep -E ' trusted[.](afr[.]dirty|ec[.](dirty|version|size))=' | LC_ALL=C sort | sha256sum
echo "$marks" | sed -n 's/^.* trusted[.]afr[.]\\(.*\\)=.*/\\1/p' | sort -u`;

/** Prints the name under which other bricks blame the brick `$3` of the host `$2` in the volume `$1`. */
const BRICK_ID = `for file in "/var/lib/glusterd/vols/$1/bricks/"*; do
  if grep -qxF "uuid=$2" "$file" && grep -qxF "path=$3" "$file"; then sed -n 's/^brick-id=//p' "$file"; fi
done`;

/**
 * Whether these bricks of one set hold the same files. While a brick is down, Gluster's counts cannot say: the others
 * list what it has missed just as they list what they lack themselves. The entries' attributes tell the two apart.
 */
export async function bricksAgree(ssh: Ssh, volume: NamedVolume, bricks: Brick[]): Promise<boolean> {
  const onEach = (script: string, values: (brick: Brick) => string[], input?: Buffer): Promise<string[]> =>
    Promise.all(
      bricks.map(async (brick) => {
        const output = await mustRun(ssh.shell(brick.host), script, values(brick), {
          input,
          timeoutMs: LOOK_TIMEOUT_MS,
        });
        return output.toString().trim();
      }),
    );
  try {
    const lists = await onEach(PENDING, ({ path }) => [path, String(MOST_ENTRIES + 1)]);
    const ids = new Set(lists.flatMap((list) => list.split("\n")).filter(Boolean));
    if (ids.size > MOST_ENTRIES) return false;
    const handles = Buffer.from([...ids].map((id) => `${id.slice(0, 2)}/${id.slice(2, 4)}/${id}\n`).join(""));

    const accounts = (await onEach(ACCOUNT, ({ path }) => [path], handles)).map((account) => account.split("\n"));
    if (new Set(accounts.map(([digest]) => digest)).size > 1) return false;
    if (volume.disperseCount) return true;
    const names = await onEach(BRICK_ID, ({ hostUuid, path }) => [volume.name, hostUuid, path]);
    return names.every((name) => /^\S+$/.test(name) && !accounts.flat().includes(name));
  } catch (error) {
    if (isBackendError(error)) return false;
    throw error;
  }
}
