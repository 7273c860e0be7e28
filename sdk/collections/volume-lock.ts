import pLimit from "p-limit";
import { type GlusterError, hasCode } from "../errors";
import type { Client } from "../http/client";
import { Backoff, DEFAULT_ATTEMPTS } from "../http/retry";
import { isEngine } from "./capabilities";

/** An engine drops Gluster's reason, so these words may also mean that a host failed. */
const MAY_BE_LOCK = /could not fetch advanced volume details|failed to get status of gluster|command execution failed/i;
/** Another client's command can hold the lock for ten seconds, which is longer than the usual attempts last. */
const MORE_ATTEMPTS = 2;

export function mayHaveMetLock(error: unknown): error is GlusterError {
  return hasCode(error, "refused") && MAY_BE_LOCK.test(error.detail);
}

/**
 * Makes a read for which glusterd locks the volume. An engine fails such a read when the lock is taken, so a session's
 * reads of one volume go one at a time, and are repeated when they meet another client's. The volume goes by its name,
 * which is all that a job tells of it.
 */
export async function underVolumeLock<T>(client: Client, volumeName: string, read: () => Promise<T>): Promise<T> {
  if (!(await isEngine(client))) return read();
  const inTurn = await client.memo(`the queue of volume ${volumeName}`, async () => pLimit(1));
  const { retry } = client.session.settings;
  const attempts = (retry?.attempts ?? DEFAULT_ATTEMPTS) + MORE_ATTEMPTS;
  const backoff = new Backoff(`read volume ${volumeName}`, { ...retry, attempts }, client.call.signal);
  return inTurn(async () => {
    for (;;) {
      try {
        return await read();
      } catch (error) {
        if (!mayHaveMetLock(error) || !backoff.spend()) throw error;
        await backoff.pause();
      }
    }
  });
}
