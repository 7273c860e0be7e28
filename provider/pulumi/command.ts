// Pulumi's protocol does not tell a provider whether a run is an `up` or a `destroy`, or whether it leaves resources
// out. The command line of the CLI, which is an ancestor of this process, does.
import { execFile } from "node:child_process";
import { readFile, readlink } from "node:fs/promises";
import { win32 } from "node:path";
import { promisify } from "node:util";
import type { Scope } from "../lifecycle/engine";

/** A running process. Only Linux tells its working folder. */
export interface Command {
  args: string[];
  executable?: string;
  cwd?: string;
}

type Lookup = (pid: number) => Promise<(Command & { parent: number }) | undefined>;

/** A launcher script, a shell and a language host may stand between the CLI and a provider. */
const MOST_ANCESTORS = 8;

const ACTIONS: Record<string, "up" | "destroy"> = {
  up: "up",
  update: "up",
  preview: "up",
  pre: "up",
  watch: "up",
  destroy: "destroy",
  down: "destroy",
  dn: "destroy",
};

/** The flags under which Pulumi leaves resources unchecked, or undeleted (`isIncludedInOperation`). */
const LIMITS = ["target", "target-replace", "exclude", "exclude-protected"];

/** The short flags that take a value. The others can be run together, as in `-yt URN`. */
const SHORT: Record<string, string> = {
  t: "target",
  x: "exclude",
  s: "stack",
  m: "message",
  c: "config",
  p: "parallel",
  C: "cwd",
  v: "verbose",
};

/** The long flags whose value could pass for a command or another flag. */
const VALUED = [
  ...Object.values(SHORT),
  ...["target-replace", "replace", "color", "tracing", "tracing-header", "otel-traces", "profiling", "memprofilerate"],
];

const linuxProcess: Lookup = async (pid) => {
  const [status, line, executable, cwd] = await Promise.all([
    readFile(`/proc/${pid}/status`, "utf8"),
    readFile(`/proc/${pid}/cmdline`, "utf8"),
    ...["exe", "cwd"].map((link) => readlink(`/proc/${pid}/${link}`).catch(() => undefined)),
  ]);
  return { parent: Number(status.match(/^PPid:\s*(\d+)/m)?.[1]), args: line.split("\0").slice(0, -1), executable, cwd };
};

async function output(program: string, args: string[]): Promise<string> {
  return (await promisify(execFile)(program, args, { timeout: 60_000, windowsHide: true })).stdout.trim();
}

/** `ps` joins the arguments with spaces. A message that is split this way can add a flag, but cannot hide one. */
export const psProcess: Lookup = async (pid) => {
  const field = (name: string): Promise<string> => output("ps", ["-ww", "-o", `${name}=`, "-p", String(pid)]);
  const [parent, program, line] = await Promise.all([field("ppid"), field("comm"), field("args")]);
  // On macOS `comm` is the first argument, whole even if its path has spaces.
  const words = line.startsWith(`${program} `) ? [program, ...line.slice(program.length + 1).split(" ")] : undefined;
  return { parent: Number(parent), args: words ?? line.split(" ") };
};

/** Splits a Windows command line, in which quotes group words and `\"` is a quote. */
export function windowsArguments(line: string): string[] {
  const words = line.match(/(?:\\"|"(?:\\"|[^"])*"?|[^\s"])+/g) ?? [];
  return words.map((word) => word.replace(/\\"|"/g, (quote) => quote.slice(1)));
}

const windowsProcess: Lookup = async (pid) => {
  const query = `Get-CimInstance Win32_Process -Filter 'ProcessId=${pid}' | Select-Object ParentProcessId, CommandLine, ExecutablePath | ConvertTo-Json`;
  const found = JSON.parse(await output("powershell.exe", ["-NoProfile", "-NonInteractive", "-Command", query]));
  return { parent: found.ParentProcessId, args: windowsArguments(found.CommandLine), executable: found.ExecutablePath };
};

const LOOKUPS: Partial<Record<NodeJS.Platform, Lookup>> = { linux: linuxProcess, win32: windowsProcess };

/** The nearest ancestor that is the Pulumi CLI. Undefined if there is none, or the system does not say. */
export async function findCommand(
  lookUp: Lookup = LOOKUPS[process.platform] ?? psProcess,
  firstPid = process.ppid,
): Promise<Command | undefined> {
  for (let pid = firstPid, n = 0; pid > 0 && n < MOST_ANCESTORS; n++) {
    const found = await lookUp(pid).catch(() => undefined);
    if (!found) return undefined;
    if (/^pulumi(?!-(resource|language|gluster))/i.test(win32.basename(found.args[0] ?? ""))) return found;
    pid = found.parent;
  }
  return undefined;
}

/** A command's first word, and its flags by their long names. Pulumi also takes each flag from a variable. */
export function readCommand({ args }: Command, env: NodeJS.ProcessEnv): { verb?: string; flags: Map<string, string> } {
  const flags = new Map<string, string>();
  for (const name of [...LIMITS, "stack"]) {
    const value = env[`PULUMI_OPTION_${name.toUpperCase().replaceAll("-", "_")}`];
    if (value) flags.set(name, value);
  }
  let verb: string | undefined;
  for (let i = 1; i < args.length; i++) {
    const word = args[i] as string;
    const long = word.match(/^--([^=]+)(?:=(.*))?$/s);
    const short = word.match(/^-[deyfjrQ]*([txsmcpCv])=?(.+)?$/s);
    const name = long?.[1] ?? SHORT[short?.[1] ?? ""];
    if (name === undefined) {
      if (!word.startsWith("-")) verb ??= word;
      continue;
    }
    const attached = (long ?? short)?.[2];
    // A value that looks like a flag is read as one too, in case `ps` has lost an empty value before it.
    const next =
      attached === undefined && VALUED.includes(name) && !args[i + 1]?.startsWith("-") ? args[++i] : undefined;
    flags.set(name, attached ?? next ?? "true");
  }
  return { verb, flags };
}

export function scopeOf(command: Command | undefined, env: NodeJS.ProcessEnv): Scope {
  if (!command) return { action: "unknown", reason: "the provider cannot read Pulumi's command line on this system" };
  const { verb = "", flags } = readCommand(command, env);
  const action = Object.hasOwn(ACTIONS, verb) ? ACTIONS[verb] : undefined;
  if (!action) return { action: "unknown", reason: "this command is neither pulumi up nor pulumi destroy" };
  const limit = LIMITS.find((name) => flags.has(name) && !/^(false|0)$/i.test(flags.get(name) ?? ""));
  return { action, limitedBy: limit && `--${limit}` };
}
