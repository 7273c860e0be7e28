import { execFile } from "node:child_process";
import { existsSync } from "node:fs";
import { dirname, isAbsolute, join } from "node:path";
import { promisify } from "node:util";
import { z } from "zod";
import type { Checkpoint } from "../lifecycle/engine";
import { UNKNOWN } from "../lifecycle/unknown";
import { type Command, readCommand } from "./command";

const EXPORT_LIMIT_MS = 300_000;
/** The type of a dynamic resource of ours, or of a plugin's. */
const OUR_TYPE = /^(?:pulumi-nodejs:dynamic\/gluster|gluster:index):(\w+)$/;
/** Pulumi marks a secret, like every other value that is not plain, with this key. */
const SIGNATURE_KEY = "4dabf18193072939515e22adb298388d";

const resourceSchema = z.object({
  urn: z.string(),
  type: z.string(),
  id: z.string().default(""),
  created: z.string().optional(),
  outputs: z.record(z.string(), z.unknown()).default({}),
  /** Only read by the program. */
  external: z.boolean().optional(),
  /** Deleted, and its replacement not made yet. */
  pendingReplacement: z.boolean().optional(),
  retainOnDelete: z.boolean().optional(),
  deletedWith: z.string().optional(),
});

const exportSchema = z.object({ deployment: z.object({ resources: z.array(resourceSchema).nullish() }) });

/** Picks our resources from what `pulumi stack export` prints. */
export function parseCheckpoint(text: string): Checkpoint {
  const document = JSON.parse(text, (_key, value) => (value?.[SIGNATURE_KEY] ? UNKNOWN : value));
  const resources = exportSchema.parse(document).deployment.resources ?? [];
  const root = resources.find(({ type }) => type === "pulumi:pulumi:Stack");
  const entries = resources.flatMap(({ type, id, outputs, external, pendingReplacement, ...options }) => {
    const kind = type.match(OUR_TYPE)?.[1];
    const isRetained = Boolean(options.retainOnDelete || options.deletedWith);
    return kind && !external && !pendingReplacement ? [{ kind, id, outputs, isRetained }] : [];
  });
  return { stackId: root && `${root.urn} ${root.created ?? ""}`, entries };
}

/** A provider starts in the folder of `main`, but the path of a local back end may be relative to the project's. */
function projectFolder(folder = process.cwd()): string | undefined {
  if (["yaml", "yml", "json"].some((ending) => existsSync(join(folder, `Pulumi.${ending}`)))) return folder;
  return dirname(folder) === folder ? undefined : projectFolder(dirname(folder));
}

/** Asks the same CLI for the state of the stack that it is running. An export takes no lock and opens no secret. */
export async function readCheckpoint(command: Command | undefined, env: NodeJS.ProcessEnv): Promise<Checkpoint> {
  if (!command) return { entries: [], problem: "the provider cannot tell which stack this is" };
  const [name = ""] = command.args;
  const program = [command.executable, name].find((path) => path && isAbsolute(path) && existsSync(path)) ?? "pulumi";
  const stack = readCommand(command, env).flags.get("stack");
  const args = ["stack", "export", "--non-interactive", "--color=never", ...(stack ? [`--stack=${stack}`] : [])];
  // These variables are flags of the run. One of them would have the export decrypt its secrets.
  const inherited = Object.entries(env).filter(([variable]) => !variable.startsWith("PULUMI_OPTION_"));
  try {
    const { stdout } = await promisify(execFile)(program, args, {
      cwd: command.cwd ?? projectFolder(),
      env: { ...Object.fromEntries(inherited), PULUMI_SKIP_UPDATE_CHECK: "true" },
      maxBuffer: Number.POSITIVE_INFINITY,
      timeout: EXPORT_LIMIT_MS,
      windowsHide: true,
    });
    return parseCheckpoint(stdout);
  } catch (error) {
    // A parser's own message would quote the state.
    const { stderr, code } = error as { stderr?: string; code?: unknown };
    const said = stderr?.match(/^error: (.*)/m)?.[1] ?? code ?? "its output is not a state";
    return { entries: [], problem: `pulumi stack export failed (${said})` };
  }
}
