import { connect } from "node:net";
import { messageOf } from "../errors";
import { ASSUME_UNDECLARED, type Board, type Engine, LocalBoard } from "../lifecycle/engine";
import { readCheckpoint } from "./checkpoint";
import { findCommand, scopeOf } from "./command";
import { SharedBoard } from "./shared-board";

const WATCH_INTERVAL_MS = 1000;

/** Pulumi puts its flags first, and the value of `--tracing` is an address too (`buildPluginArguments`). */
export function engineAddress(args: readonly string[] = process.argv.slice(2)): string | undefined {
  return args.at(-1)?.match(/^[^\s/]+:\d+$/)?.[0];
}

/** What this process can learn of the run of the Pulumi CLI that started it. */
export function pulumiEngine(): Engine {
  let board: Board = new LocalBoard();
  let isolation: string | undefined;
  try {
    const address = engineAddress();
    if (address === undefined) throw new Error("Pulumi gave no engine address");
    const shared = new SharedBoard(address);
    process.once("exit", () => shared.leave());
    board = shared;
  } catch (error) {
    isolation = `the provider processes of this run cannot share a temporary folder (${messageOf(error)})`;
  }
  let found: ReturnType<typeof findCommand> | undefined;
  const command = (): ReturnType<typeof findCommand> => (found ??= findCommand());
  return {
    board,
    async scope() {
      const scope = scopeOf(await command(), process.env);
      return isolation && scope.action === "up" ? { action: "unknown", reason: isolation } : scope;
    },
    checkpoint: async () => readCheckpoint(await command(), process.env),
    assumesUndeclared: process.env[ASSUME_UNDECLARED] === "true",
  };
}

/** Only a refusal proves that the engine has gone: a busy machine can make any other attempt fail. */
function refuses(address: string): Promise<boolean> {
  const { hostname, port } = new URL(`tcp://${address}`);
  return new Promise((resolve) => {
    const socket = connect(Number(port), hostname.replace(/^\[|\]$/g, ""));
    socket.once("connect", () => {
      socket.destroy();
      resolve(false);
    });
    socket.once("error", (error: NodeJS.ErrnoException) => resolve(error.code === "ECONNREFUSED"));
  });
}

/**
 * Ties this process's life to the Pulumi engine's. A finished run sends SIGINT, but after `kill -9` of the CLI
 * nothing ends a provider, which would go on writing with nobody to record it.
 *
 * Returns the guard to await before every write. It never settles once the process is ending.
 */
export function followEngine(logOut: () => Promise<void>): () => Promise<void> {
  const address = engineAddress();
  let ending: Promise<never> | undefined;
  const end = (): Promise<never> => {
    // Pulumi kills us 5 s after its SIGINT, and the user waits that long unless we exit.
    setTimeout(() => process.exit(0), 3000);
    ending ??= logOut().then(() => process.exit(0));
    return ending;
  };
  const guard = async (): Promise<void> => {
    const isOrphan = address !== undefined && (await refuses(address));
    if (isOrphan || ending) await end();
  };
  // On Windows a run ends with Ctrl-Break.
  process.on("SIGINT", end).on("SIGTERM", end).on("SIGBREAK", end);
  // A dead engine's pipes are closed, and Pulumi's handler of uncaught errors would report that to them for ever.
  process.stdout.on("error", end);
  process.stderr.on("error", end);
  setInterval(guard, WATCH_INTERVAL_MS).unref();
  return guard;
}
