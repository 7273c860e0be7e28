/** A real engine has caught up by then, whether or not anybody looked. */
const longestMs = 15_000;

interface Lag {
  since: number;
  wasSeen: boolean;
  onEnd: (() => void)[];
}

/**
 * What an imitated engine does not show yet. A lag lasts until a client has met it and the next sync has come, so that
 * clients meet it at any pace.
 */
export class Lags {
  readonly #lags = new Map<string, Lag>();

  begin(key: string, onEnd?: () => void): void {
    const earlier = this.#lags.get(key)?.onEnd ?? [];
    this.#lags.set(key, { since: Date.now(), wasSeen: false, onEnd: onEnd ? [...earlier, onEnd] : earlier });
  }

  has(key: string): boolean {
    return this.#lags.has(key);
  }

  noteSeen(key: string): void {
    const lag = this.#lags.get(key);
    if (lag) lag.wasSeen = true;
  }

  endDue(): void {
    this.#end(({ wasSeen, since }) => wasSeen || Date.now() - since >= longestMs);
  }

  endAll(): void {
    this.#end(() => true);
  }

  #end(isOver: (lag: Lag) => boolean): void {
    for (const [key, lag] of this.#lags) {
      if (!isOver(lag)) continue;
      this.#lags.delete(key);
      for (const onEnd of lag.onEnd) onEnd();
    }
  }
}

export const lagOf = {
  events: "events",
  options: (volumeId: string): string => `options of ${volumeId}`,
};
