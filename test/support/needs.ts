import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { describe, inject, test } from "vitest";
import { repoRoot } from "../../tools/workshop";

/** Reference material that is not ours to ship, such as recorded replies of real servers. */
export const sharedDir = join(repoRoot, "..", "shared");

const installed = (command: string) => () =>
  spawnSync(command, ["--version"]).error ? `${command} is not installed` : undefined;

/** Each gives the reason why the need is not met here, or undefined. */
const problems = {
  /** An engine that holds the base images. */
  containers: () => inject("containerProblem") ?? undefined,
  fuse: () => (existsSync("/dev/fuse") ? undefined : "this machine has no /dev/fuse"),
  shared: () => (existsSync(sharedDir) ? undefined : "there is no ../shared beside the checkout"),
  root: () => (process.getuid?.() === 0 ? undefined : "the tests do not run as root"),
  xmllint: installed("xmllint"),
  ansible: installed("ansible-playbook"),
};

/**
 * `needs("containers", "fuse").describe(name, body)`, and `.test` likewise. Where a need is not met, the suite is
 * reported as skipped with the reason, and its body never runs. CI must meet every need.
 */
export function needs(...wanted: (keyof typeof problems)[]) {
  const problem = wanted.map((need) => problems[need]()).find(Boolean);
  if (!problem) return { describe, test };
  if (process.env.CI === "true") throw new Error(`CI may skip nothing, but ${problem}.`);
  const skip = (name: string) => test(name, (context) => context.skip(problem));
  return { describe: skip as typeof describe, test: skip as typeof test };
}
