import { createHash } from "node:crypto";
import { posix } from "node:path";
import { BackendError } from "../errors";
import type { Hook, HookKey } from "../host";
import { refuse } from "../layout";
import { mustRun, type Shell } from "./ssh";

const ROOT = "/var/lib/glusterd/hooks/1";
const EMPTY_MD5 = createHash("md5").digest("hex");

/** A line with the checksum of each script, then the bare path of each that holds no text. */
const LIST = `
set -e
cd "$1"
set --
for file in */pre/* */post/*; do [ ! -f "$file" ] || set -- "$@" "$file"; done
[ $# -gt 0 ] || exit 0
md5sum -- "$@"
grep -IL '' -- "$@" || true`;

/** The script arrives under a name that Gluster does not run, and is put in place only once it is whole. */
const WRITE = `
set -e
mkdir -p "$(dirname "$1")"
new=$(mktemp "$(dirname "$1")/.new.XXXXXX")
trap 'rm -f "$new"' EXIT
cat > "$new"
[ "$(md5sum < "$new")" = "$2  -" ] || { echo "The script did not arrive whole" >&2; exit 1; }
chmod 755 "$new"
mv -f "$new" "$1"
shift 2
rm -f "$@"`;

export interface HookFile extends Hook {
  path: string;
}

/** Gluster runs the scripts whose names start with S. By custom, K or `disabled-` takes its place on the others. */
export function parseHookFiles(listing: string): HookFile[] {
  const lines = listing.split("\n");
  const files = lines.flatMap((line): HookFile[] => {
    const match = /^([\da-f]{32}) [ *](([^/]+)\/(pre|post)\/(S|K|disabled-|)([^/]+))$/s.exec(line);
    const [, checksum = "", path = "", command = "", stage, prefix, file = ""] = match ?? [];
    if (!match) return [];
    const binary = checksum !== EMPTY_MD5 && lines.includes(path);
    const hook = { command, file, checksum, binary, enabled: prefix === "S" };
    return [{ ...hook, stage: stage === "pre" ? "PRE" : "POST", path: posix.join(ROOT, path) }];
  });
  // Where a script is there twice, the copy that runs is the one that counts.
  return files.sort((a, b) => Number(b.enabled) - Number(a.enabled));
}

/** The hook scripts of one host. */
export class Hooks {
  constructor(protected readonly shell: Shell) {}

  async hooks(): Promise<Hook[]> {
    const files = await this.files();
    return files.filter((file) => files.find(isCopyOf(file)) === file).map(({ path: _, ...hook }) => hook);
  }

  async readHook(key: HookKey): Promise<Buffer> {
    return mustRun(this.shell, 'cat "$1"', [(await this.existing(key)).path]);
  }

  async writeHook(key: HookKey, content: Buffer, enabled: boolean): Promise<void> {
    const path = pathOf(key, enabled);
    const others = (await this.pathsOf(key)).filter((other) => other !== path);
    const checksum = createHash("md5").update(content).digest("hex");
    await mustRun(this.shell, WRITE, [path, checksum, ...others], { input: content, changes: true });
  }

  async enableHook(key: HookKey, enabled: boolean): Promise<void> {
    const hook = await this.existing(key);
    if (hook.enabled === enabled) return;
    await mustRun(this.shell, 'mv -f "$1" "$2"', [hook.path, pathOf(key, enabled)], { changes: true });
  }

  async removeHook(key: HookKey): Promise<void> {
    await mustRun(this.shell, 'rm -f "$@"', await this.pathsOf(key), { changes: true });
  }

  private async files(): Promise<HookFile[]> {
    return parseHookFiles((await mustRun(this.shell, LIST, [ROOT])).toString());
  }

  private async pathsOf(key: HookKey): Promise<string[]> {
    return (await this.files()).filter(isCopyOf(key)).map((file) => file.path);
  }

  private async existing(key: HookKey): Promise<HookFile> {
    const hook = (await this.files()).find(isCopyOf(key));
    if (!hook) throw new BackendError("not-found", `Hook ${key.file} is not on the host`);
    return hook;
  }
}

function isCopyOf(key: HookKey): (other: HookKey) => boolean {
  return (other) => other.command === key.command && other.stage === key.stage && other.file === key.file;
}

function pathOf({ command, stage, file }: HookKey, enabled: boolean): string {
  if (!/^\w[\w-]*$/.test(command) || !/^[^/\\\p{Cc}]+$/u.test(file)) {
    refuse(`${JSON.stringify(`${command}-${stage}-${file}`)} cannot be the name of a hook`);
  }
  return `${ROOT}/${command}/${stage.toLowerCase()}/${enabled ? "S" : "K"}${file}`;
}
