import { Command, CommanderError, Option } from "commander";
import { Refusal } from "../provider/errors";
import { GlusterError } from "../sdk/errors";
import { addConsoleCommand } from "./console";
import { manifest } from "./manifest";
import { type Io, printable } from "./terminal";

/** The options by which `discover` and `status` find their console. */
function withConsoleOptions(command: Command): Command {
  return command
    .option("--cluster <name>", "only this cluster")
    .option(
      "-s, --stack <name>",
      "take the console from this stack's config; only an account or a CA in the variables wins over it",
    )
    .option("--connection <name>", "use this named connection")
    .addHelpText(
      "after",
      "\nThe console is named by GLUSTER_URL, GLUSTER_USERNAME, GLUSTER_PASSWORD and GLUSTER_CA_FILE.",
    );
}

/** Each command is loaded only when it runs: `console` works without Pulumi, and `drift` starts quickly. */
function addCommands(program: Command, io: Io, exitWith: (status: number) => void): void {
  addConsoleCommand(program);

  program
    .command("drift")
    .description("compare a stack with the live console, changing neither")
    .option("-s, --stack <name>", "a stack of the project in this folder (default: the selected one)")
    .addOption(new Option("--state <file>", "an exported state file, or - for standard input").conflicts("stack"))
    .addOption(
      new Option("--format <format>", "the report's form").choices(["text", "json", "markdown"]).default("text"),
    )
    .option("--strict", "count what nobody declared as drift")
    .option("--skip-brick-probes", "on a vendor's engine, take brick status from its list, which can be minutes old")
    .addHelpText("after", "\nExit status: 0 for no drift, 2 for drift, 1 for an error or a check that failed.")
    .action(async (options) => exitWith(await (await import("./drift/command.js")).drift(options, io)));

  withConsoleOptions(program.command("discover"))
    .description("write a Pulumi project that adopts what the console holds")
    .argument("[folder]", "where to write it", ".")
    .action(async (folder, options) => (await import("./discover/command.js")).discover(folder, options, io));

  withConsoleOptions(program.command("status"))
    .description("draw the pool: hosts, volumes, sets, capacity and running tasks")
    .action(async (options) => (await import("./status/command.js")).status(options, io));
}

/** Runs `pulumi-gluster` with these arguments, and resolves to its exit status. */
export async function run(args: readonly string[], io: Io): Promise<number> {
  let status = 0;
  const program = new Command("pulumi-gluster")
    .description("GlusterFS storage as code")
    .version(manifest.version)
    .configureOutput({ writeOut: io.out, writeErr: io.err })
    .showHelpAfterError("Add --help to see what is accepted.")
    .exitOverride();
  addCommands(program, io, (code) => {
    status = code;
  });
  try {
    await program.parseAsync(args, { from: "user" });
    return status;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode;
    // Anything unexpected is a bug of ours, and keeps its stack.
    const isExpected = error instanceof Refusal || error instanceof GlusterError;
    const lines = isExpected ? [error.message] : String((error as Error).stack ?? error).split("\n");
    io.err(`error: ${lines.map(printable).join("\n")}\n`);
    return 1;
  }
}
