import { readFileSync } from "node:fs";
import { join } from "node:path";
import { repoRoot } from "../../tools/workshop";

export const manual = readFileSync(join(repoRoot, "docs/drift.md"), "utf8");

/** The manual's code blocks in one language, in order. */
export function blocks(language: string) {
  return [...manual.matchAll(new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\``, "gms"))].map(([, text]) => text);
}
