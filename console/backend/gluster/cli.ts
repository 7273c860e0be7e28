import { setTimeout as sleep } from "node:timers/promises";
import { BackendError, type BackendErrorCode } from "../errors";
import { refuse } from "../layout";
import { outcome, type PeerReply, poolList } from "./replies";
import type { Shell } from "./ssh";
import { documentIn, read } from "./xml";

export interface CliOptions {
  /** The command changes something. */
  changes?: boolean;
  /** How long to keep trying while another transaction holds the volume. */
  patienceMs?: number;
}

const PATIENCE_MS = 90_000;

/** Gluster takes its lock before it does anything, so a command that met the lock is safe to repeat. */
const LOCKED = /another transaction is in progress|\blocking failed on/i;
const NO_DAEMON = /connection failed\. please check if gluster daemon/i;
const CODES: [RegExp, BackendErrorCode][] = [
  [/^unlocking failed|commit failed on|post[ -](validation|commit) failed/i, "unknown-outcome"],
  [LOCKED, "busy"],
  [/rebalance.* (in progress|already started)|not yet committed|earlier remove-brick task/i, "busy"],
  [/^volume (\S+ )?does not exist/i, "not-found"],
  [/part of another cluster/i, "foreign-pool"],
];

/** Runs one `gluster` command and gives its reply. A refusal is thrown, which Gluster reports with exit status 0. */
export async function gluster(shell: Shell, args: string[], options: CliOptions = {}): Promise<unknown> {
  const flag = args.find((arg) => arg.startsWith("--"));
  if (flag) refuse(`Gluster's command line would read ${JSON.stringify(flag)} as one of its own flags`);
  const deadline = Date.now() + (options.patienceMs ?? PATIENCE_MS);
  for (let pauseMs = 100; ; pauseMs = Math.min(pauseMs * 2, 2000)) {
    try {
      return await attempt(shell, args, options.changes ?? false);
    } catch (error) {
      const locked = error instanceof BackendError && error.code === "busy" && LOCKED.test(error.message);
      if (!locked || Date.now() >= deadline) throw error;
      // Two commands that meet on different hosts both fail, so they must not come back in step.
      await sleep(pauseMs * (0.5 + Math.random()));
    }
  }
}

async function attempt(shell: Shell, args: string[], changes: boolean): Promise<unknown> {
  const { status, stdout, stderr } = await shell.run('exec gluster --mode=script --xml "$@"', args, { changes });
  const document = documentIn(stdout.toString());
  const result = outcome.safeParse(document).data;
  if (result?.opRet === 0) return document;

  const printed = `${stderr}\n${stdout}`.split(/^Usage:|<\?xml/m)[0];
  const message = (result?.opErrstr || printed || "").replace(/\s+/g, " ").trim();
  if (status === 127)
    throw new BackendError("not-installed", "GlusterFS is not installed. Install its server package.");
  if (NO_DAEMON.test(message)) {
    if (!changes) throw new BackendError("not-installed", "glusterd is not running. Start its service.");
    // `cli_rpc_notify` prints these words at any disconnection, also when glusterd dies under the request.
    throw new BackendError("unknown-outcome", "glusterd stopped answering. See its log, and start its service.");
  }
  // With no reply, only a complaint about the command's words shows that glusterd never saw it.
  if (!result && !/Usage:/.test(`${stderr}${stdout}`)) {
    throw new BackendError(changes ? "unknown-outcome" : "unreachable", `Gluster gave no answer. ${message}`.trim());
  }
  const code = CODES.find(([pattern]) => pattern.test(message))?.[1] ?? "refused";
  throw new BackendError(
    code,
    message || `gluster ${args.slice(0, 2).join(" ")} failed. See glusterd.log on the hosts.`,
  );
}

/** A host's own id, and the other members of its pool. */
export async function listPeers(shell: Shell, address: string): Promise<{ self: string; others: PeerReply[] }> {
  const reply = await gluster(shell, ["pool", "list"]).catch((error: BackendError) => {
    throw error.code === "not-installed" ? new BackendError(error.code, `On ${address}, ${error.message}`) : error;
  });
  const peers = read(poolList, reply);
  const self = peers.find((peer) => peer.state === undefined);
  if (!self) throw new BackendError("unreachable", `${address} does not list itself in its pool`);
  return { self: self.uuid, others: peers.filter((peer) => peer !== self) };
}
