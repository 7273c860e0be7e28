import type { GlusterNode } from "../../tools/gluster-pool";
import type { Result, TestStack } from "../support/pulumi";

/** Real tasks on shared cores take minutes. The limit only catches a hang. */
export const SLOW = { timeout: 1_200_000 };

/** Gives the result of a Pulumi run, or fails with all that it printed. */
export async function succeeds(run: Promise<Result>) {
  const result = await run;
  if (result.code !== 0) throw new Error(`The run ended with status ${result.code}:\n${result.output}`);
  return result;
}

/** A volume as Gluster's own command line prints it, read with none of our parsers. Hosts appear as `s1`, `s2`… */
export async function glusterInfo(nodes: GlusterNode[], volume: string) {
  const text = await nodes[0]!.gluster("volume", "info", volume);
  const lines = [...text.matchAll(/^(.+?): (.*)$/gm)].map(([, key, value]) => [key!, value!] as const);
  const short = (address: string) => `s${nodes.findIndex((node) => node.address === address) + 1}`;
  return {
    fields: Object.fromEntries(lines),
    bricks: lines.filter(([key]) => /^Brick\d/.test(key)).map(([, name]) => name.replace(/^[^:]+/, short)),
  };
}

/** Runs `pulumi up`, and again if it says to: a busy glusterd now and then takes a finished task for a failed one. */
export async function upPatiently(stack: TestStack, attempts = 4): Promise<Result> {
  const result = await stack.up();
  const misjudged = result.code !== 0 && /ended as failed \(/.test(result.output);
  return misjudged && attempts > 1 ? upPatiently(stack, attempts - 1) : result;
}
