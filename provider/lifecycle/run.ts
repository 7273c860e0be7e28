import pLimit, { type LimitFunction } from "p-limit";
import { type Checkpoint, type Engine, localEngine } from "./engine";

/** What the resources of one `pulumi` command share. Turns, claims and notes hold across its provider processes. */
export class Run {
  private readonly queues = new Map<string, LimitFunction>();
  private readonly results = new Map<string, Promise<unknown>>();

  constructor(readonly engine: Engine = localEngine()) {}

  /** Runs the work after all that was queued earlier under this key. Not re-entrant. */
  inTurn<T>(key: string, work: () => Promise<T>): Promise<T> {
    const queue = this.queues.get(key) ?? pLimit(1);
    this.queues.set(key, queue);
    return queue(() => this.engine.board.exclusively(key, work));
  }

  /** Shares one reading among all resources of this process. A failed reading is not kept. */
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

  note(topic: string, note: unknown): void {
    this.engine.board.post(topic, note);
  }

  notes<T>(topic: string): readonly T[] {
    return this.engine.board.read(topic);
  }

  /** Records that the program gives a thing to `owner`, unless it is taken. Returns whoever has it now. */
  claim(thing: string, owner: string): string {
    if (this.ownerOf(thing) === undefined) this.note(`claim ${thing}`, owner);
    return this.ownerOf(thing) ?? owner;
  }

  /** Knows only the declarations that were checked so far. `Owners` says when those are all. */
  ownerOf(thing: string): string | undefined {
    return this.notes<string>(`claim ${thing}`)[0];
  }

  /**
   * The stack's state, read once for the whole run. Whoever lets go of an object asks for this first, so it still has
   * every resource that the run removes, however late the back end saves.
   */
  checkpoint(): Promise<Checkpoint> {
    return this.once("checkpoint", () =>
      this.inTurn("checkpoint", async () => {
        const [shared] = this.notes<Checkpoint>("checkpoint");
        if (shared) return shared;
        const checkpoint = await this.engine.checkpoint();
        this.note("checkpoint", checkpoint);
        return checkpoint;
      }),
    );
  }
}
