import { hasCode, waitFor } from "../../sdk";
import { Refusal } from "../errors";
import { duration } from "../words";
import type { Context } from "./lifecycle";

/** How long a wait outlasts a console that does not answer, as during an engine's restart. */
const OUTAGE_GRACE_MS = 15 * 60_000;
const FIRST_REPORT_MS = 2_000;
const LONGEST_SILENCE_MS = 30 * 60_000;

export interface Watch<T> {
  /** What is waited for, as a sentence's subject: "The migration". */
  subject: string;
  limit: { setting: string; minutes: number };
  poll(): Promise<T>;
  done(value: T): boolean;
  progress(value: T): string;
}

/** Whether a read failed because the console is down, slow or half started, rather than because it said no. */
function isOutage(error: unknown): boolean {
  if (hasCode(error, "unreachable", "timeout", "bad-reply", "busy")) return true;
  return hasCode(error, "refused") && (error.status ?? 0) >= 500;
}

/** Waits for long work on the console, and reports on it. Pulumi repeats every line at the end, so they thin out. */
export async function watch<T>(
  { say }: Pick<Context, "say">,
  { subject, limit, poll, done, progress }: Watch<T>,
): Promise<T> {
  const started = performance.now();
  let nextReport = FIRST_REPORT_MS;
  let silentSince: number | undefined;
  const attempt = async (): Promise<{ value: T } | undefined> => {
    try {
      const value = await poll();
      silentSince = undefined;
      return { value };
    } catch (error) {
      silentSince ??= performance.now();
      if (isOutage(error) && performance.now() - silentSince < OUTAGE_GRACE_MS) return undefined;
      throw error;
    }
  };
  const isOver = (answer: { value: T } | undefined): boolean => {
    if (answer && done(answer.value)) return true;
    const elapsed = performance.now() - started;
    const standing = answer ? progress(answer.value) : "the console does not answer";
    if (elapsed >= limit.minutes * 60_000) {
      throw new Refusal(
        `${subject} did not end within the time limit (${limit.setting}: ${limit.minutes}), and is still running on ` +
          `the console: ${standing}. Run pulumi up again to go on waiting for it.`,
      );
    }
    if (elapsed >= nextReport) {
      nextReport = elapsed + Math.min(elapsed, LONGEST_SILENCE_MS);
      say(`${subject.toLowerCase()}: ${standing}, ${duration(elapsed)} elapsed`);
    }
    return false;
  };
  return ((await waitFor({ poll: attempt, done: isOver })) as { value: T }).value;
}
