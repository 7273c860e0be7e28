import { relative } from "node:path";
import picomatch from "picomatch";
import type { TestProject } from "vitest/node";
import { providePulumi } from "../../tools/pulumi-cli";
import { pulumiFiles } from "./tiers.mts";

/** A first build of the Pulumi CLI outlasts a test's time limit, so a run that will need it provides it ahead. */
export default async function setup({ vitest, config }: TestProject) {
  const runsPulumi = picomatch([...pulumiFiles, "test/bench/*"]);
  if (vitest.state.getPaths().some((file) => runsPulumi(relative(config.root, file)))) await providePulumi();
}
