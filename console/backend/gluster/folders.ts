import type { Admission } from "../admission";
import { BackendError } from "../errors";
import { brickName, overlap, refuse, refuseOverlap } from "../layout";
import type { BrickRef } from "../pool";
import { refuseUnemptied, refuseUsedFolder } from "../safety";
import { SYSTEM_FOLDERS } from "../system-folders";
import { mustRun, type Ssh } from "./ssh";

/**
 * `files` prints a file of a user in the current folder, if it holds one. Gluster's pointers to files on other bricks
 * do not count: they have mode 1000 and the `linkto` attribute (`check_is_linkfile`), and must also pass the tests of
 * `find` that are given. `hidden` prints the first file that lives on only as Gluster's hard link to it.
 */
const FINDERS = `
set -e
files() {
  find . -path ./.glusterfs -prune -o -type d -o -type f -perm 1000 "$@" -exec sh -c '
    marked() { getfattr -n trusted.glusterfs.dht.linkto "$@" >/dev/null 2>&1; }
    marked "$@" || for file; do marked "$file" || { printf "%s\\n" "$file"; break; }; done' sh {} + -o -print -quit
}
hidden() { [ ! -d .glusterfs ] || find .glusterfs -path '.glusterfs/??/??/*' -type f -size +0 -print -quit; }
`;

/** Prints where each argument leads, whether or not it exists. */
const RESOLVE = 'realpath --canonicalize-missing --zero -- "$@"';

/**
 * Prints a word for each fact about the folder `$1`. A path that only passes through a brick counts as inside it,
 * since any client of that volume can change where a link there leads.
 */
const INSPECT = `${FINDERS}
parent=$(dirname "$1")
[ -d "$parent" ] || { echo no-parent; exit; }
if [ -e "$1" ]; then
  [ -d "$1" ] || { echo used; exit; }
  cd -P "$1"
  parent=$(dirname "$PWD")
  found=$(files -empty && hidden)
  [ -z "$found" ] || echo used
  [ "$(stat -c %d .)" = "$(stat -c %d ..)" ] || echo mount-point
  if [ -d .glusterfs ] || getfattr -n trusted.glusterfs.volume-id . >/dev/null 2>&1; then echo leftover; fi
fi
cd -P "$parent"
[ "$(stat -c %d .)" != "$(stat -c %d /)" ] || echo root-partition
above() { while [ "$PWD" != / ]; do [ ! -d .glusterfs ] || echo used; cd -P ..; done; }
above
step=$(dirname "$1")
while [ "$step" != / ]; do cd -P "$step"; above; step=$(dirname "$step"); done`;

/** Takes Gluster's marks off the folder `$1`, unless it holds a file or is a brick listed on standard input. */
const UNMARK = `${FINDERS}
cd -P "$1"
while IFS= read -r brick; do
  [ ! . -ef "$brick" ] || { echo "$1 is the same folder as the brick $brick" >&2; exit 1; }
done
found=$(files -empty && hidden)
[ -z "$found" ] || { echo "$1 holds files" >&2; exit 1; }
rm -rf .glusterfs
find . -mindepth 1 -depth ! -name lost+found '(' -type d -empty -o -type f -perm 1000 -empty ')' -delete
rmdir "$PWD" 2>/dev/null || for mark in $(getfattr -m '^trusted[.]' . | grep '^trusted'); do setfattr -x "$mark" .; done`;

/** Prints some names from the top of the brick `$1`. */
const SAMPLE = `cd "$1" && find . -mindepth 1 -maxdepth 1 ! -name '.glusterfs*' ! -name lost+found -print0 | head -z -n 100`;
/** Counts the names on standard input that the brick `$1` lacks. */
const LACKING = `cd "$1" && xargs -0 sh -c 'for name; do [ -e "$name" ] || [ -L "$name" ] || echo; done' sh | wc -l`;

const WALK_TIMEOUT_MS = 3_600_000;

/** Looks into brick folders, to make the checks that Gluster's `force` waives, and one that Gluster lacks. */
export class Folders {
  private readonly claimed = new Set<BrickRef>();

  constructor(
    private readonly ssh: Ssh,
    private readonly admission: Admission,
  ) {}

  /** Runs `command` once the folders are fit to become bricks. `inUse` lists every brick of the pool. */
  async use(
    bricks: BrickRef[],
    { force, inUse }: { force?: boolean; inUse: () => Promise<BrickRef[]> },
    command: () => Promise<unknown>,
  ): Promise<void> {
    // A brick in the making looks like a leftover, and must not be unmarked by a second command.
    const contested = bricks.find((brick) => [...this.claimed].some((other) => overlap(brick, other)));
    if (contested) throw new BackendError("busy", `Another command is making a brick of ${brickName(contested)}`);
    for (const brick of bricks) this.claimed.add(brick);
    try {
      await this.prepare(bricks, force ?? false, inUse);
      await command();
    } finally {
      for (const brick of bricks) this.claimed.delete(brick);
    }
  }

  /** Gluster can report a clean migration and still leave files behind, such as those written while it ran. */
  async checkEmptied(bricks: BrickRef[]): Promise<void> {
    await Promise.all(
      bricks.map(async (brick) => {
        const script = `${FINDERS}cd "$1"; [ -d .glusterfs ] || { echo "$1 is not a brick" >&2; exit 1; }; files`;
        const found = await mustRun(this.ssh.shell(brick.host), script, [brick.path], { timeoutMs: WALK_TIMEOUT_MS });
        if (found.length > 0) refuseUnemptied(brick, found.toString().slice(2, -1).split("\n./")[0] ?? "");
      }),
    );
  }

  /**
   * How many of the first names at the top of one brick another lacks. Gluster counts no pending heal for an empty
   * brick of a dispersed volume until its daemon has noticed it, and in rare cases it never does.
   */
  async lacking(source: BrickRef, copy: BrickRef): Promise<number> {
    const input = await mustRun(this.ssh.shell(source.host), SAMPLE, [source.path]);
    return Number(await mustRun(this.ssh.shell(copy.host), LACKING, [copy.path], { input }));
  }

  private async checkPlace(brick: BrickRef): Promise<void> {
    const asked = [brick.path, ...this.admission.roots, ...SYSTEM_FOLDERS];
    const output = await mustRun(this.ssh.shell(brick.host), RESOLVE, asked);
    const [path, ...rest] = output.toString().split("\0").slice(0, -1);
    if (!path || rest.length !== asked.length - 1) refuse(`Cannot tell where the brick ${brickName(brick)} leads.`);
    const roots = rest.splice(0, this.admission.roots.length);
    this.admission.checkPlace(brick, { path, roots, systemFolders: rest });
  }

  private async prepare(bricks: BrickRef[], force: boolean, inUse: () => Promise<BrickRef[]>): Promise<void> {
    const folders = await Promise.all(
      bricks.map(async (brick) => {
        await this.checkPlace(brick);
        const output = await mustRun(this.ssh.shell(brick.host), INSPECT, [brick.path]);
        return { brick, facts: new Set(output.toString().split("\n")) };
      }),
    );
    const live = folders.some(({ facts }) => facts.has("used") || facts.has("leftover")) ? await inUse() : [];
    for (const { brick, facts } of folders) {
      if (live.some((other) => overlap(brick, other))) refuseOverlap(brick);
      if (facts.has("used")) refuseUsedFolder(brick);
      checkPlacement(brickName(brick), facts, force);
    }
    for (const { brick } of folders.filter(({ facts }) => facts.has("leftover"))) {
      const neighbours = live.filter(({ host }) => host === brick.host).map(({ path }) => `${path}\n`);
      await mustRun(this.ssh.shell(brick.host), UNMARK, [brick.path], { input: Buffer.from(neighbours.join("")) });
    }
  }
}

function checkPlacement(brick: string, facts: Set<string>, force: boolean): void {
  if (facts.has("no-parent")) refuse(`The parent folder of brick ${brick} does not exist. Mount or create it first.`);
  if (force) return;
  if (facts.has("mount-point")) refuse(`The brick ${brick} is a mount point. Use a folder below it, or use force.`);
  if (facts.has("root-partition")) {
    refuse(`The brick ${brick} would be on the root partition. Check that its disk is mounted, or use force.`);
  }
}
