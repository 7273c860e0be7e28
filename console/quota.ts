/** A bound on how much of something each client address may hold at one time. */
export class Quota {
  readonly #held = new Map<string, number>();

  constructor(private readonly limit: number) {}

  hasRoom(address: string, amount = 1): boolean {
    return (this.#held.get(address) ?? 0) + amount <= this.limit;
  }

  /** Gives the function that hands the amount back, which may be called more than once. */
  take(address: string, amount = 1): () => void {
    let owed = amount;
    this.#add(address, amount);
    return () => {
      this.#add(address, -owed);
      owed = 0;
    };
  }

  #add(address: string, amount: number): void {
    const held = (this.#held.get(address) ?? 0) + amount;
    if (held === 0) this.#held.delete(address);
    else this.#held.set(address, held);
  }
}
