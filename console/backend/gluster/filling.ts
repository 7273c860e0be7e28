import { chunk, copyCount, includesBrick } from "../layout";
import type { BrickRef, Heal, Layout } from "../pool";
import type { BackendStorage } from "../storage";
import { Throttle } from "./throttle";

const PREFIX = "gluster/filling/";

/**
 * The bricks that joined a set and have not been seen healed. Once its partner is dead, Gluster reports an empty new
 * brick exactly as it does a full one, so only this record can tell them apart.
 */
export class Filling {
  private readonly looks = new Throttle(60_000);

  constructor(private readonly storage: BackendStorage) {}

  of(volumeId: string): BrickRef[] {
    return JSON.parse(this.storage.get(PREFIX + volumeId) ?? "[]");
  }

  set(volumeId: string, bricks: BrickRef[]): void {
    if (bricks.length > 0) this.storage.set(PREFIX + volumeId, JSON.stringify(bricks));
    else this.storage.delete(PREFIX + volumeId);
  }

  /** Counting heals is dear on a large volume, so the background sync does it only now and then. */
  needsLook(volumeId: string): boolean {
    return this.looks.isDue(volumeId) && this.of(volumeId).length > 0;
  }

  observe(volume: Layout & { id: string }, heals: Heal[]): void {
    const healed = chunk(heals, copyCount(volume)).filter((set) => set.every((heal) => heal.pending === 0));
    const before = this.of(volume.id);
    const left = before.filter((brick) => !includesBrick(healed.flat(), brick));
    if (left.length < before.length) this.set(volume.id, left);
  }
}
