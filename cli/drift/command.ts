import { keepHeapSmall } from "../heap";
import { pulumi } from "../pulumi";
import type { Io } from "../terminal";

export interface DriftOptions {
  stack?: string;
  state?: string;
  format: "text" | "json" | "markdown";
  strict?: boolean;
  skipBrickProbes?: boolean;
}

/** What Pulumi is printing about the stack. */
export interface StackOutput {
  state: Promise<Buffer>;
  history: Promise<Buffer>;
}

/** How far back the last `pulumi up` is looked for. */
const MOST_UPDATES = 100;

function askPulumi(stack: string | undefined, { env }: Io): StackOutput {
  const history = pulumi(["stack", "history", "--json", `--page-size=${MOST_UPDATES}`], stack, env);
  // It is awaited only once the state has been read.
  history.catch(() => {});
  return { state: pulumi(["stack", "export"], stack, env), history };
}

/** Prints the report, and resolves to the exit status. */
export async function drift(options: DriftOptions, io: Io): Promise<number> {
  keepHeapSmall();
  // Loading the provider takes about as long as Pulumi's export, so the export starts first.
  const output = options.state === undefined ? askPulumi(options.stack, io) : undefined;
  const [{ reportDrift }] = await Promise.all([import("./run.js"), output?.state.catch(() => {})]);
  return reportDrift(options, output, io);
}
