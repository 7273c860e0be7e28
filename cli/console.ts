import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { type Command, InvalidArgumentError, Option } from "commander";
import type { ConsoleOptions } from "../console";
import { profileNames } from "../console/profiles";
import { decodeText, printable } from "../console/text";
import { keepHeapSmall } from "./heap";

interface Flags extends Pick<ConsoleOptions, "port" | "host" | "profile" | "backend" | "extensions" | "testControls"> {
  data: string;
  directory?: string;
  pace: number;
  name?: string[];
  brickRoot?: string[];
  cert?: string;
  key?: string;
  ca?: string;
}

interface UserFlags {
  group?: string[];
  firstName?: string;
  lastName?: string;
  email?: string;
}

type ConsoleModule = typeof import("../console");

function wholeNumber(most: number): (text: string) => number {
  return (text) => {
    if (!/^\d+$/.test(text) || Number(text) > most)
      throw new InvalidArgumentError(`Give a whole number from 0 to ${most}.`);
    return Number(text);
  };
}

const collect = (value: string, earlier: string[] = []): string[] => [...earlier, value];

/** Loads the console only now, so that the other commands start without it. */
async function withConsole(
  command: Command,
  work: (module: ConsoleModule, flags: Flags) => Promise<void>,
): Promise<void> {
  const module = await import("../console/index.js");
  try {
    await work(module, command.optsWithGlobals<Flags>());
  } catch (error) {
    if (!(error instanceof module.ConsoleError)) throw error;
    command.error(error.message);
  }
}

async function serve({ startConsole, ConsoleError }: ConsoleModule, flags: Flags): Promise<void> {
  const { data, directory, pace, name, brickRoot, cert, key, ca, ...rest } = flags;
  if (!cert !== !key || (ca && !cert))
    throw new ConsoleError("Give --cert and --key together, and --ca only with them.");
  keepHeapSmall();
  const stopped = new Promise((resolve) => process.once("SIGINT", resolve).once("SIGTERM", resolve));
  const password = process.env.GLUSTER_CONSOLE_PASSWORD || undefined;
  const running = await startConsole({
    ...rest,
    dataDir: data,
    directoryFile: directory,
    paceMs: pace,
    names: name,
    brickRoots: brickRoot,
    certificate: cert && key ? { certFile: cert, keyFile: key, caFile: ca } : undefined,
    password,
    logRequests: rest.testControls ?? false,
    onError: (error) => console.error(error instanceof ConsoleError ? error.message : error),
  });
  if (!password && running.password)
    console.log(`Password of ${running.username}, shown only this once: ${running.password}`);
  console.log(`CA certificate: ${running.caFile}`);
  console.log(`Console ready at ${running.url}`);
  await stopped;
  await running.close();
}

async function addUser(
  module: ConsoleModule,
  flags: Flags,
  name: string,
  { group, ...details }: UserFlags,
): Promise<void> {
  if (process.stdin.isTTY) throw new module.ConsoleError(`Cannot add ${name}: pipe the password to standard input.`);
  const password = decodeText(await buffer(process.stdin)).replace(/\r?\n$/, "");
  const file = flags.directory ?? join(flags.data, module.directoryFileName);
  await module.addDirectoryUser(file, { ...details, name, password, groups: group });
  console.log(`${printable(name)} is in ${file}. To log in, they need a role with the permit login.`);
}

export function addConsoleCommand(program: Command): void {
  const command = program
    .command("console")
    .description("serve the Console API over HTTPS; GLUSTER_CONSOLE_PASSWORD sets the password of admin@internal")
    .requiredOption("--data <folder>", "where the console keeps its state and its CA")
    .option("--port <number>", "0 picks a free one", wholeNumber(65_535), 8443)
    .option("--host <address>", "the address to listen on", "127.0.0.1")
    .addOption(new Option("--profile <name>", "whose behaviour to have").choices(profileNames).default("guide"))
    .addOption(
      new Option("--backend <name>", "simulated hosts, or real ones")
        .choices(["simulation", "gluster"])
        .default("simulation"),
    )
    .option("--brick-root <folder>", "confine new bricks to this folder of the hosts; may be repeated", collect)
    .option("--pace <ms>", "how long the simulation takes over a host or a task", wholeNumber(3_600_000), 1000)
    .option(
      "--extensions",
      "serve arbiter and dispersed volumes, brick replacement, heal counts, and batched options and bricks",
    )
    .option("--no-extensions", "serve only the original API")
    .option("--directory <file>", "the users and groups (default: directory.json in the data folder)")
    .option("--name <name>", "a further name or address for the certificate; may be repeated", collect)
    .option("--cert <file>", "your own certificate with its chain, in PEM")
    .option("--key <file>", "its private key")
    .option("--ca <file>", "the CA that clients are offered with it")
    .option("--test-controls", "let admin@internal drive the simulation and inject faults over HTTPS")
    .action(() => withConsole(command, serve));

  command
    .command("add-user <name@domain>")
    .description("add a user to the directory, or change one; the password is read from standard input")
    .option("--group <name>", "a group of the user's domain; may be repeated", collect)
    .option("--first-name <text>")
    .option("--last-name <text>")
    .option("--email <address>")
    .action((name: string, user: UserFlags) =>
      withConsole(command, (module, flags) => addUser(module, flags, name, user)),
    );

  command
    .command("backup <folder>")
    .description("copy the data folder to a new folder, also while the console runs")
    .action((target: string) =>
      withConsole(command, async ({ backUp }, { data }) => {
        backUp(data, target);
        console.log(`Backed up ${data} to ${target}`);
      }),
    );
}
