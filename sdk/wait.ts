import { setMaxListeners } from "node:events";
import { setTimeout as delay } from "node:timers/promises";
import { aborted, cannot, GlusterError } from "./errors";

export interface WaitOptions<T> {
  /** Default: no limit. Reaching it ends the wait, never the work on the console. */
  timeoutMs?: number;
  signal?: AbortSignal;
  /** Called with every value polled. */
  onProgress?: (value: T, elapsedMs: number) => void;
  /** The first pause, which then grows by half each time. Default 50. */
  intervalMs?: number;
  /** Default 5,000. */
  maxIntervalMs?: number;
}

export interface Wait<T> extends WaitOptions<T> {
  poll: () => Promise<T>;
  /** Throw from here to end the wait on a state that cannot lead to the goal. */
  done: (value: T) => boolean;
  /** What is waited for, as errors should put it: `host "s1" to come up`. */
  what?: string;
}

/** Polls at once, then at growing intervals, and returns the first value that is `done`. */
export async function waitFor<T>(wait: Wait<T>): Promise<T> {
  const { timeoutMs = Number.POSITIVE_INFINITY, maxIntervalMs = 5_000, signal } = wait;
  const doing = `wait for ${wait.what ?? "the console"}`;
  const started = performance.now();
  for (let interval = wait.intervalMs ?? 50; ; interval = Math.min(interval * 1.5, maxIntervalMs)) {
    if (signal?.aborted) throw aborted(doing, signal);
    const value = await wait.poll();
    const elapsed = performance.now() - started;
    wait.onProgress?.(value, elapsed);
    if (wait.done(value)) return value;
    if (elapsed >= timeoutMs) {
      const why = `the limit of ${timeoutMs / 1000} s was reached`;
      throw new GlusterError("timeout", cannot(doing, why, "The work goes on at the console; wait again."));
    }
    await pause(doing, Math.min(interval, timeoutMs - elapsed), signal);
  }
}

/** One signal often ends many calls at once. Each takes its listener off again, so Node's warning of a leak is false. */
export function share(signal: AbortSignal | undefined): void {
  if (signal) setMaxListeners(0, signal);
}

export async function pause(doing: string, ms: number, signal?: AbortSignal): Promise<void> {
  share(signal);
  try {
    await delay(ms, undefined, { signal });
  } catch (error) {
    throw signal?.aborted ? aborted(doing, signal) : error;
  }
}

/** Lets one caller stop waiting for work that others share, without stopping the work. */
export function abortable<T>(doing: string, shared: Promise<T>, signal?: AbortSignal): Promise<T> {
  if (!signal) return shared;
  share(signal);
  return new Promise((resolve, reject) => {
    const leave = (): void => reject(aborted(doing, signal));
    if (signal.aborted) leave();
    signal.addEventListener("abort", leave, { once: true });
    shared.then(resolve, reject).finally(() => signal.removeEventListener("abort", leave));
  });
}
