import type { Bag } from "./lifecycle";

/** Notes that all provider processes of one run can read. Nothing on it outlasts the run, and none may be a secret. */
export interface Board {
  post(topic: string, note: unknown): void;
  /** The notes on a topic, in one order for all readers. */
  read<T>(topic: string): readonly T[];
  /** Runs the work while no other process runs work under this key. */
  exclusively<T>(key: string, work: () => Promise<T>): Promise<T>;
}

/** What the running command lets a provider see of the program. */
export type Scope =
  /** `limitedBy` is the flag, such as `--target`, that leaves resources out. Those are never shown to a provider. */
  { action: "up" | "destroy"; limitedBy?: string } | { action: "unknown"; reason: string };

/** One of our resources in the stack's state. An encrypted value among its outputs is `UNKNOWN`. */
export interface Entry {
  kind: string;
  id: string;
  outputs: Bag;
  /** Removing it from the program does not ask the provider to delete its object. */
  isRetained?: boolean;
}

/** The stack's state as the engine last saved it, or why that cannot be read. */
export interface Checkpoint {
  /** Tells this stack from every other, also from one of the same name in another back end. */
  stackId?: string;
  entries: Entry[];
  problem?: string;
}

/** What a provider can learn of the run that it serves. An adapter supplies these facts, and no rule. */
export interface Engine {
  board: Board;
  scope(): Promise<Scope>;
  checkpoint(): Promise<Checkpoint>;
  /** The operator's word that nothing which this run cannot see declares what it deletes. */
  assumesUndeclared: boolean;
}

/** The variable that gives that word. It is no stack setting, since `pulumi destroy` uses those stored in state. */
export const ASSUME_UNDECLARED = "GLUSTER_ASSUME_UNDECLARED";

/** A board for a run that has one process. */
export class LocalBoard implements Board {
  private readonly topics = new Map<string, unknown[]>();

  post(topic: string, note: unknown): void {
    const notes = this.topics.get(topic) ?? [];
    this.topics.set(topic, notes);
    notes.push(note);
  }

  read<T>(topic: string): readonly T[] {
    return (this.topics.get(topic) ?? []) as T[];
  }

  exclusively<T>(_key: string, work: () => Promise<T>): Promise<T> {
    return work();
  }
}

/** For a caller that drives lifecycles itself: it has one process, shows it every declaration, and keeps no state. */
export function localEngine(): Engine {
  return {
    board: new LocalBoard(),
    scope: async () => ({ action: "up" }),
    checkpoint: async () => ({ stackId: "local", entries: [] }),
    assumesUndeclared: false,
  };
}
