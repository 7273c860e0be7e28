import pLimit, { type LimitFunction } from "p-limit";

/** What the resources of one `pulumi` command share. */
export class Run {
  private readonly queues = new Map<string, LimitFunction>();
  private readonly results = new Map<string, Promise<unknown>>();
  private readonly claims = new Map<string, string>();

  /** Runs the work after all that was queued earlier under this key. Not re-entrant. */
  inTurn<T>(key: string, work: () => Promise<T>): Promise<T> {
    const queue = this.queues.get(key) ?? pLimit(1);
    this.queues.set(key, queue);
    return queue(work);
  }

  /** Shares one reading among all resources. A failed reading is not kept. */
  once<T>(key: string, read: () => Promise<T>): Promise<T> {
    const result = (this.results.get(key) as Promise<T> | undefined) ?? read();
    if (!this.results.has(key)) {
      this.results.set(key, result);
      result.catch(() => this.forget(key));
    }
    return result;
  }

  forget(key: string): void {
    this.results.delete(key);
  }

  /** Records that the program gives a thing to `owner`, unless it is taken. Returns whoever has it now. */
  claim(thing: string, owner: string): string {
    if (!this.claims.has(thing)) this.claims.set(thing, owner);
    return this.claims.get(thing) ?? owner;
  }

  /** Pulumi checks every declared resource before it deletes any, so by then this answer is complete. */
  ownerOf(thing: string): string | undefined {
    return this.claims.get(thing);
  }
}
