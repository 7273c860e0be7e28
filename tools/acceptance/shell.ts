import { exec, messageOf } from "../workshop";
import { PREFIX } from "./settings";

/** Runs a bash script on another machine, with `args` as `$1`…, and gives its output. A failure throws. */
export type Shell = (script: string, ...args: string[]) => Promise<string>;

const TIMEOUT_MS = 600_000;

/** `prefix` is a command such as `ssh root@h1` or `docker exec c1`. */
export async function openShell(prefix: string): Promise<Shell> {
  const run = (words: string[]): Promise<string> =>
    exec("sh", ["-c", `exec ${prefix} "$@"`, "sh", ...words], { timeoutMs: TIMEOUT_MS });

  // ssh hands its words to a shell, which parses them again, while docker exec passes them on as they are.
  const echoed = await run(["echo", "'word'"]).then((output) => output.trim(), messageOf);
  if (echoed !== "word" && echoed !== "'word'") {
    throw new Error(`Cannot run a command through ${PREFIX}SHELL: ${echoed}\nIt must work with no prompt.`);
  }
  const quote = (word: string): string => (echoed === "word" ? `'${word.replaceAll("'", "'\\''")}'` : word);
  return (script, ...args) => run(["bash", "-eo", "pipefail", "-c", script, "bash", ...args].map(quote));
}
