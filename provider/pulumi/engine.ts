import { connect } from "node:net";

const WATCH_INTERVAL_MS = 1000;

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
  const address = process.argv.slice(2).find((argument) => /^\S+:\d+$/.test(argument) && !argument.startsWith("-"));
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
  process.on("SIGINT", end).on("SIGTERM", end);
  // A dead engine's pipes are closed, and Pulumi's handler of uncaught errors would report that to them for ever.
  process.stdout.on("error", end);
  process.stderr.on("error", end);
  setInterval(guard, WATCH_INTERVAL_MS).unref();
  return guard;
}
