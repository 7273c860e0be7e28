import { BackendError } from "../errors";
import { brickName, overlap, refuse, refuseOverlap } from "../layout";
import type { BrickRef } from "../pool";
import { refuseUsedFolder, unsafe } from "../safety";
import { mustRun, type Ssh } from "./ssh";

/**
 * `files` prints the first file of a user in the current folder. Mode 1000 marks Gluster's pointers to files on other
 * bricks. `hidden` prints the first file that lives on only as Gluster's hard link to it.
 */
const FINDERS = `
set -e
files() { find . -path ./.glusterfs -prune -o ! -type d ! -perm 1000 -print -quit; }
hidden() { [ ! -d .glusterfs ] || find .glusterfs -path '.glusterfs/??/??/*' -type f -size +0 ! -perm 1000 -print -quit; }
`;

/** Prints a word for each fact about the folder `$1`. */
const INSPECT = `${FINDERS}
parent=$(dirname "$1")
[ -d "$parent" ] || { echo no-parent; exit; }
if [ -e "$1" ]; then
  [ -d "$1" ] || { echo used; exit; }
  cd -P "$1"
  parent=$(dirname "$PWD")
  found=$(files && hidden)
  [ -z "$found" ] || echo used
  [ "$(stat -c %d .)" = "$(stat -c %d ..)" ] || echo mount-point
  if [ -d .glusterfs ] || getfattr -n trusted.glusterfs.volume-id . >/dev/null 2>&1; then echo leftover; fi
fi
cd -P "$parent"
[ "$(stat -c %d .)" != "$(stat -c %d /)" ] || echo root-partition
while [ "$PWD" != / ]; do
  [ ! -d .glusterfs ] || echo used
  cd -P ..
done`;

/** Takes Gluster's marks off the folder `$1`, unless it holds a file or is a brick listed on standard input. */
const UNMARK = `${FINDERS}
cd -P "$1"
while IFS= read -r brick; do
  [ ! . -ef "$brick" ] || { echo "$1 is the same folder as the brick $brick" >&2; exit 1; }
done
found=$(files && hidden)
[ -z "$found" ] || { echo "$1 holds files" >&2; exit 1; }
rm -rf .glusterfs
find . -mindepth 1 -depth ! -name lost+found '(' -type d -empty -o -type f -perm 1000 ')' -delete
rmdir "$PWD" 2>/dev/null || for mark in $(getfattr -m '^trusted[.]' . | grep '^trusted'); do setfattr -x "$mark" .; done`;

/** Prints some names from the top of the brick `$1`. */
const SAMPLE = `cd "$1" && find . -mindepth 1 -maxdepth 1 ! -name '.glusterfs*' ! -name lost+found -print0 | head -z -n 100`;
/** Counts the names on standard input that the brick `$1` lacks. */
const LACKING = `cd "$1" && xargs -0 sh -c 'for name; do [ -e "$name" ] || [ -L "$name" ] || echo; done' sh | wc -l`;

const WALK_TIMEOUT_MS = 3_600_000;

/** Looks into brick folders, to make the checks that Gluster's `force` waives, and one that Gluster lacks. */
export class Folders {
  private readonly claimed = new Set<BrickRef>();

  constructor(private readonly ssh: Ssh) {}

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
        if (found.length === 0) return;
        const file = JSON.stringify(found.toString().slice(2, -1));
        unsafe(`${brickName(brick)} still holds files, such as ${file}. Stop the migration and start it again.`);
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

  private async prepare(bricks: BrickRef[], force: boolean, inUse: () => Promise<BrickRef[]>): Promise<void> {
    const folders = await Promise.all(
      bricks.map(async (brick) => {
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
