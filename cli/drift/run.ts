import { pulumi } from "../pulumi";
import { type Deployment, parseState, readStateFile } from "../state/file";
import { openStack, type Stack } from "../state/stack";
import { readUpdates } from "../state/updates";
import { type Io, painter, printable } from "../terminal";
import type { DriftOptions, StackOutput } from "./command";
import { compareStack } from "./compare";
import { markdownReport } from "./markdown";
import { textReport } from "./text";

const EXIT_STATUS = { clean: 0, error: 1, drift: 2 };

async function load(
  { stack, state = "-" }: DriftOptions,
  exporting: Promise<Buffer> | undefined,
  io: Io,
): Promise<Stack> {
  if (!exporting) return openStack(parseState(await readStateFile(state), state === "-" ? "the input" : state), io.env);
  const parse = (saved: Buffer): Deployment => parseState(saved, "what pulumi stack export printed");
  const exportSecrets = (): Promise<Deployment> =>
    pulumi(["stack", "export", "--show-secrets"], stack, io.env).then(parse);
  return openStack(parse(await exporting), io.env, exportSecrets);
}

export async function reportDrift(options: DriftOptions, output: StackOutput | undefined, io: Io): Promise<number> {
  const stack = await load(options, output?.state, io);
  const report = await compareStack(stack, io.env, options, output && readUpdates(output.history));
  const lines = {
    text: () => textReport(report, painter(io.colour)),
    markdown: () => markdownReport(report),
    json: () => JSON.stringify(report, null, 2).split("\n").map(printable),
  }[options.format]();
  io.out(`${lines.join("\n")}\n`);
  for (const { message } of report.errors) io.err(`error: ${printable(message)}\n`);
  return EXIT_STATUS[report.result];
}
