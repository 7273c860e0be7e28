import { BackendError, lockMet } from "../errors";
import type { Pool } from "../pool";

export type CallName = keyof Pool;

/** Every call that names a volume takes Gluster's lock on it, but for these. */
const lockFree: CallName[] = ["probe", "detach", "volume", "heals"];

interface Signal {
  done: Promise<void>;
  give(): void;
}

function signal(): Signal {
  let give = (): void => {};
  const done = new Promise<void>((resolve) => {
    give = resolve;
  });
  return { done, give };
}

interface Hold {
  when: "before" | "after";
  taken: boolean;
  reached: Signal;
  released: Signal;
}

/** Holds up or fails the console's calls to the simulated pool, as a test has asked. A restart forgets all of it. */
export class Calls {
  readonly #holds = new Map<CallName, Hold>();
  readonly #failing = new Set<CallName>();
  readonly #locked = new Map<string, number>();

  hold(name: CallName, when: Hold["when"]): void {
    if (this.#holds.has(name)) throw new Error(`A call of ${name} is held already`);
    this.#holds.set(name, { when, taken: false, reached: signal(), released: signal() });
  }

  reached(name: CallName): Promise<void> {
    const hold = this.#holds.get(name);
    if (!hold) throw new Error(`No call of ${name} is to be held`);
    return hold.reached.done;
  }

  fail(name: CallName): void {
    this.#failing.add(name);
  }

  release(name: CallName): void {
    this.#holds.get(name)?.released.give();
    this.#holds.delete(name);
    this.#failing.delete(name);
  }

  lock(volume: string, times: number): void {
    this.#locked.set(volume, times);
  }

  around(pool: Pool): Pool {
    return new Proxy(pool, {
      get: (target, name: CallName) => {
        const method: unknown = target[name];
        if (typeof method !== "function") return method;
        return (...values: unknown[]) => this.#call(name, values[0], () => method.apply(target, values));
      },
    });
  }

  async #call(name: CallName, volume: unknown, call: () => Promise<unknown>): Promise<unknown> {
    const hold = this.#holds.get(name);
    const mine = hold?.taken === false ? Object.assign(hold, { taken: true }) : undefined;
    const wait = ({ reached, released }: Hold): Promise<void> => {
      reached.give();
      return released.done;
    };
    if (mine?.when === "before") await wait(mine);
    try {
      if (this.#failing.has(name)) throw new BackendError("unreachable", "No host of the pool answered in time");
      const locked = typeof volume === "string" && !lockFree.includes(name) ? this.#locked.get(volume) : 0;
      if (locked) {
        this.#locked.set(volume as string, locked - 1);
        throw lockMet();
      }
      return await call();
    } finally {
      if (mine?.when === "after") await wait(mine);
    }
  }
}
