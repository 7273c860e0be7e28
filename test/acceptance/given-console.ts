import { resolve } from "node:path";
import { Connections } from "../../provider/connections";
import { PREFIX, RUN_VARIABLE, readSpares } from "../../tools/acceptance/settings";
import { openShell, type Shell } from "../../tools/acceptance/shell";
import { type Candidate, FILE_COUNT, type Files, type Hosts } from "./subject";

/** Each use mounts afresh, so that no cache of an earlier layout can answer for the bricks. */
const MOUNTED = `
mount=$(mktemp -d)
trap 'cd /; umount "$mount" || umount -l "$mount" || true; rmdir "$mount"' EXIT
glusterfs --volfile-server="$1" --volfile-id="$2" "$mount"
cd "$mount"`;

const WRITE = `${MOUNTED}
mkdir -p files/a "files/b c"
for ((n = 0; n < $3; n++)); do
  if ((n % 2)); then file="files/a/$n"; else file="files/b c/$n"; fi
  sum=$(head -c 16384 /dev/urandom | tee "$file" | sha256sum)
  echo "\${sum%% *}  $file"
done
sync -f .`;

/** A file that cannot be read is left out, so that the comparison names it. */
const READ = `${MOUNTED}
find files -type f -exec sha256sum {} + || true`;

/** A heal may otherwise wait ten minutes for its daemon's next round. Both commands fail while the volume is locked. */
const HEALS = `
command -v gluster >/dev/null || { echo "gluster is not installed there, so heals cannot be waited for"; exit 1; }
gluster --mode=script volume heal "$1" >/dev/null 2>&1 || true
gluster --mode=script volume heal "$1" info || true`;

export function mountedFiles(shell: Shell, server: string): Files {
  const lines = (text) => text.split("\n").filter(Boolean).sort();
  return {
    write: async (volume) => lines(await shell(WRITE, server, volume, String(FILE_COUNT))),
    read: async (volume) => lines(await shell(READ, server, volume)),
    async isHealed(volume) {
      const counts = (await shell(HEALS, volume)).match(/(?<=^Number of entries: ).*/gm) ?? [];
      return counts.length > 0 && counts.every((count) => count === "0");
    },
  };
}

export function reachedHosts(shells: Shell[]): Hosts {
  return {
    // An empty file is only a pointer to the set that holds the data.
    countFiles: async ({ host, path }) => Number(await shells[host]('find "$1/files" -type f -size +0 | wc -l', path)),
    wipe: async ({ host, path }) => void (await shells[host]('rm -rf -- "$1"', path)),
    gluster: (args) => shells[0]('gluster --mode=script "$@"', ...args),
  };
}

/** The console that the GLUSTER_* variables name. */
export function givenConsole(variables: NodeJS.ProcessEnv): Candidate {
  return {
    title: `The console at ${variables.GLUSTER_URL}`,
    mayHaveExtensions: true,
    async open() {
      const spares = readSpares(variables);
      const env = Object.fromEntries(
        Object.entries(variables).filter(([name]) => name.startsWith("GLUSTER_") && !name.startsWith(PREFIX)),
      );
      // Pulumi runs in another folder.
      env.GLUSTER_CA_FILE &&= resolve(env.GLUSTER_CA_FILE);
      const api = await new Connections(() => undefined, env).api();
      const { clientShell, hostShells } = spares;
      return {
        ...{ api, spares, env, run: variables[RUN_VARIABLE]! },
        features: await api.features(),
        files: clientShell ? mountedFiles(await openShell(clientShell), spares.hosts[0]) : undefined,
        hosts: hostShells && reachedHosts(await Promise.all(hostShells.map(openShell))),
      };
    },
  };
}
