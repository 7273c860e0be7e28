import { execFile } from "node:child_process";
import { Refusal } from "../provider/errors";

/** Runs a Pulumi command that only reads, and resolves to what it prints. The command starts at once. */
export function pulumi(args: readonly string[], stack: string | undefined, env: NodeJS.ProcessEnv): Promise<Buffer> {
  const flags = ["--non-interactive", "--color=never", ...(stack === undefined ? [] : [`--stack=${stack}`])];
  const options = {
    env: { PULUMI_SKIP_UPDATE_CHECK: "true", ...env },
    encoding: "buffer",
    maxBuffer: Number.POSITIVE_INFINITY,
  } as const;
  return new Promise((resolve, reject) => {
    execFile("pulumi", [...args, ...flags], options, (error, stdout, stderr) => {
      if (!error) return resolve(stdout);
      const said = String(stderr)
        // Pulumi advises making a project, which is no help to somebody who wants to read one.
        .replace(/(no Pulumi\.yaml project file found).*/is, "$1. Run this in the project's folder.")
        .replace(/^error: /gm, "")
        .replace(/\s+/g, " ")
        .trim();
      const why =
        error.code === "ENOENT"
          ? "pulumi is not on the PATH. Install it: https://www.pulumi.com/docs/install/"
          : said || `it ended with ${error.signal ?? `status ${error.code}`}`;
      reject(new Refusal(`Cannot run pulumi ${args.join(" ")}: ${why}`));
    });
  });
}
