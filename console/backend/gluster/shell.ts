import { refuse } from "../layout";

/** Comes before a script's own output, so that whatever a login script prints can be dropped. */
export const OUTPUT_MARK = "--- pulumi-gluster ---\n";

export function quote(word: string): string {
  if (word.includes("\0")) refuse("A NUL character cannot be passed to a host");
  return `'${word.replaceAll("'", `'\\''`)}'`;
}

/**
 * The line that runs `script` with `args` as `$1`, `$2` and so on. Scripts are constants of this program, and all
 * other text goes in `args`, so no shell ever reads it as code.
 */
export function commandLine(script: string, args: string[]): string {
  const prologue = `export LC_ALL=C PATH="$PATH:/usr/sbin:/usr/local/sbin"; echo ${quote(OUTPUT_MARK.trim())}`;
  return ["exec", "sh", "-c", ...[`${prologue}\n${script}`, "sh", ...args].map(quote)].join(" ");
}
