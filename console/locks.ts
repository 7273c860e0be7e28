/** Named locks that are handed on in order of arrival. */
export class Locks {
  readonly #tails = new Map<string, Promise<void>>();
  readonly #watchers = new Set<Set<string>>();

  isHeld(key: string): boolean {
    return this.#tails.has(key);
  }

  /** Tells the reads under way that something newer than they know has been stored. */
  touch(key: string): void {
    for (const touched of this.#watchers) touched.add(key);
  }

  /** Joins the queues of all the keys in one step, so two holders can never wait for each other. */
  async hold<T>(keys: string[], work: () => Promise<T> | T): Promise<T> {
    const earlier = keys.map((key) => this.#tails.get(key));
    let release = (): void => {};
    const tail = new Promise<void>((resolve) => {
      release = resolve;
    });
    for (const key of keys) {
      this.#tails.set(key, tail);
      this.touch(key);
    }
    try {
      await Promise.all(earlier);
      return await work();
    } finally {
      for (const key of keys) if (this.#tails.get(key) === tail) this.#tails.delete(key);
      release();
    }
  }

  /**
   * Runs a slow read without holding anything up. `touched` has every key that was held at some time since the read
   * began: what the read says about those may be out of date.
   */
  async watch<T>(work: (touched: ReadonlySet<string>) => Promise<T>): Promise<T> {
    const touched = new Set(this.#tails.keys());
    this.#watchers.add(touched);
    try {
      return await work(touched);
    } finally {
      this.#watchers.delete(touched);
    }
  }
}

export const lockOn = {
  volume: (clusterId: string, name: string): string => `volume ${clusterId} ${name}`,
  brick: (key: string): string => `brick ${key}`,
  /** Who belongs to the cluster's pool. */
  peers: (clusterId: string): string => `peers ${clusterId}`,
  hooks: (clusterId: string): string => `hooks ${clusterId}`,
  host: (id: string): string => `host ${id}`,
  address: (address: string): string => `address ${address.toLowerCase()}`,
  nics: (hostId: string): string => `nics ${hostId}`,
};
