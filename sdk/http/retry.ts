import type { ConnectOptions } from "../options";
import { pause } from "../wait";
import { Failure } from "./classify";

export const DEFAULT_ATTEMPTS = 5;

/** Counts one call's attempts, and spaces them out. */
export class Backoff {
  readonly #attempts: number;
  readonly #baseMs: number;
  #made = 0;

  constructor(
    private readonly doing: string,
    policy: ConnectOptions["retry"],
    private readonly signal?: AbortSignal,
  ) {
    this.#attempts = policy?.attempts ?? DEFAULT_ATTEMPTS;
    this.#baseMs = policy?.baseMs ?? 250;
  }

  /** Counts a failed attempt, and tells whether another is allowed. */
  spend(): boolean {
    return ++this.#made < this.#attempts;
  }

  /** Jittered, so that the calls which failed together do not come back together. */
  pause(): Promise<void> {
    const ms = Math.min(this.#baseMs * 2 ** (this.#made - 1), 15_000);
    return pause(this.doing, ms * (0.75 + Math.random() / 2), this.signal);
  }

  /** Repeats a request that changes nothing, for as long as its failures are of a kind that passes. */
  async repeat<T>(attempt: () => Promise<T | Failure>): Promise<T | Failure> {
    for (;;) {
      const result = await attempt();
      if (!(result instanceof Failure && result.passing && this.spend())) return result;
      await this.pause();
    }
  }
}

export function orThrow<T>(result: T | Failure): T {
  if (result instanceof Failure) throw result.error;
  return result;
}
