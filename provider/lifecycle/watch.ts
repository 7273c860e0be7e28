import { hasCode, waitFor } from "../../sdk";
import { Refusal } from "../errors";
import { duration } from "../words";
import type { Context } from "./lifecycle";

/** How long a wait outlasts a console that does not answer, as during its restart. */
const OUTAGE_GRACE_MS = 120_000;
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

/** Waits for long work on the console, and reports on it. Pulumi repeats every line at the end, so they thin out. */
export async function watch<T>(
  { say }: Pick<Context, "say">,
  { subject, limit, poll, done, progress }: Watch<T>,
): Promise<T> {
  let nextReport = FIRST_REPORT_MS;
  let answeredAt = performance.now();
  let standing = "";
  const attempt = async (): Promise<{ value: T } | undefined> => {
    try {
      const value = await poll();
      answeredAt = performance.now();
      return { value };
    } catch (error) {
      if (hasCode(error, "unreachable") && performance.now() - answeredAt < OUTAGE_GRACE_MS) return undefined;
      throw error;
    }
  };
  const report = (answer: { value: T } | undefined, elapsed: number): void => {
    standing = answer ? progress(answer.value) : "the console does not answer";
    if (elapsed < nextReport) return;
    nextReport = elapsed + Math.min(elapsed, LONGEST_SILENCE_MS);
    say(`${subject.toLowerCase()}: ${standing}, ${duration(elapsed)} elapsed`);
  };
  try {
    const last = await waitFor({
      poll: attempt,
      done: (answer) => answer !== undefined && done(answer.value),
      onProgress: report,
      timeoutMs: limit.minutes * 60_000,
    });
    return (last as { value: T }).value;
  } catch (error) {
    if (!hasCode(error, "timeout") || !standing) throw error;
    throw new Refusal(
      `${subject} did not end within the time limit (${limit.setting}: ${limit.minutes}), and is still running on ` +
        `the console: ${standing}. Run pulumi up again to go on waiting for it.`,
      { cause: error },
    );
  }
}
