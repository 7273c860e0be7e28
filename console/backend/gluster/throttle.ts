/** Lets something happen at most once in a while for each key. */
export class Throttle {
  private readonly lastAt = new Map<string, number>();

  constructor(private readonly everyMs: number) {}

  /** True counts as the thing having happened. */
  isDue(key: string): boolean {
    if (Date.now() - (this.lastAt.get(key) ?? 0) < this.everyMs) return false;
    this.lastAt.set(key, Date.now());
    return true;
  }
}
