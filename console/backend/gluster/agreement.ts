import { isBackendError } from "../errors";
import type { Brick } from "../pool";
import { mustRun, type Ssh } from "./ssh";
import type { NamedVolume } from "./views";

/** A longer backlog is not looked through, and so proves nothing. */
const MOST_ENTRIES = 200_000;
const LOOK_TIMEOUT_MS = 600_000;

/** Prints the ids of the entries that the brick `$1` lists for a heal, `$2` at most. */
const PENDING = `set -e; cd "$1/.glusterfs/indices/xattrop"; ids=$(ls -f); echo "$ids" | grep -E '^[0-9a-f-]{36}$' | head -n "$2"`;

/**
 * Prints the attributes that match `$2` of the entries on standard input, as the brick `$1` has them. An entry may
 * have been deleted since it was listed; any other complaint fails the script.
 */
const ATTRIBUTES = `set -e; cd "$1/.glusterfs"
found=$(LC_ALL=C xargs -r getfattr -d -e hex -m "$2" 2>&1 || true)
if echo "$found" | grep -vE '^(# file: |trusted[.]|$)|: No such file or directory$' >&2; then exit 1; fi`;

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

    if (volume.disperseCount) {
      // Fragments that took part in the same writes have the same version and size (`ec_heal_data_find_direction`).
      const script = `${ATTRIBUTES}\necho "$found" | grep -v '^getfattr' | sha256sum`;
      return new Set(await onEach(script, ({ path }) => [path, "^trusted[.]ec[.](version|size)$"], handles)).size === 1;
    }
    // A copy counts the writes that another has missed in `trusted.afr.<that brick's id>`.
    const names = await onEach(BRICK_ID, ({ hostUuid, path }) => [volume.name, hostUuid, path]);
    const script = `${ATTRIBUTES}\necho "$found" | sed -n 's/^trusted[.]afr[.]\\(.*\\)=0x0*[1-9a-f].*/\\1/p' | sort -u`;
    const blamed = (await onEach(script, ({ path }) => [path, "^trusted[.]afr[.]"], handles)).join("\n").split("\n");
    return names.every((name) => /^\S+$/.test(name) && !blamed.includes(name));
  } catch (error) {
    if (isBackendError(error)) return false;
    throw error;
  }
}
