import { keepHeapSmall } from "../heap";
import { pulumi } from "../pulumi";
import type { Io } from "../terminal";

export interface DriftOptions {
  stack?: string;
  state?: string;
  format: "text" | "json" | "markdown";
  strict?: boolean;
}

/** Prints the report, and resolves to the exit status. */
export async function drift(options: DriftOptions, io: Io): Promise<number> {
  keepHeapSmall();
  // Loading the provider takes about as long as Pulumi's export, so the export starts first.
  const exporting = options.state === undefined ? pulumi(["stack", "export"], options.stack, io.env) : undefined;
  const [{ reportDrift }] = await Promise.all([import("./run.js"), exporting?.catch(() => {})]);
  return reportDrift(options, exporting, io);
}
