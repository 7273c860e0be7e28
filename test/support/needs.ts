import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { describe, test } from "vitest";
import { refuseInFastTier, repoRoot } from "../../tools/workshop";

/** Reference material that is not ours to ship, such as recorded replies of real servers. */
export const sharedDir = join(repoRoot, "..", "shared");

const installed = (command: string) => () =>
  spawnSync(command, ["--version"]).error ? `${command} is not installed` : undefined;

/** Provides an engine's base images while the file is collected, which no time limit applies to. */
function containerProblem() {
  refuseInFastTier("containers", "slow");
  const script = join(repoRoot, "dist/tools/base-image.js");
  const { status, stderr } = spawnSync(process.execPath, [script], { encoding: "utf8" });
  return status === 0 ? undefined : stderr.slice(Math.max(0, stderr.indexOf("Cannot provide"))).trim();
}

/** Each gives the reason why the need is not met here, or undefined. */
const problems = {
  containers: containerProblem,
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
