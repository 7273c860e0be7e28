import type { Api, ListedVolume } from "../../sdk";
import type { Context } from "../lifecycle/lifecycle";
import type { Run } from "../lifecycle/run";
import { shapeOf } from "./layout";
import { findSnapshot, handleOf, type Snapshot } from "./site";

/** A stack with no more volumes than this in a cluster is not worth a list, which may be of thousands. */
export const READ_AHEAD_AFTER = 16;
/** Volumes to read unasked for each one asked. It bounds the waste where a stack has few of a cluster's volumes. */
export const READ_AHEAD_RATIO = 8;
/** Bounds the memory that one reply takes. */
const PAGE_SIZE = 250;

/**
 * One cluster's volumes, for a command that only reads. Pulumi's refresh asks for a few at a time and does not say
 * which come next, so a large stack would spend most of its time waiting for the network.
 */
class ReadAhead {
  private listing?: Promise<Map<string, ListedVolume>>;
  /** The volumes that were asked for before there was a list. */
  private readonly early = new Set<string>();
  private readonly readings = new Map<string, Promise<Snapshot | undefined>>();
  private unread?: Iterator<ListedVolume, undefined>;

  constructor(
    private readonly api: Api,
    private readonly clusterId: string,
  ) {}

  /** A caller that lists before it asks for any volume sets its own pace, and nothing is read unasked. */
  all(): Promise<Map<string, ListedVolume>> {
    this.listing ??= this.list();
    return this.listing;
  }

  /** Undefined says nothing about the volume: the caller must then ask the console. */
  async snapshot(id: string): Promise<Snapshot | undefined> {
    if (!this.listing && this.early.size < READ_AHEAD_AFTER) return void this.early.add(id);
    const volumes = await this.all().catch(() => undefined);
    const volume = volumes?.get(id);
    if (!volumes || !volume) return undefined;
    const reading = this.read(volume);
    if (this.early.size > 0 && !volume.bricks) this.readNext(volumes);
    return reading;
  }

  private async list(): Promise<Map<string, ListedVolume>> {
    const volumes = new Map<string, ListedVolume>();
    const pages = this.api.cluster(this.clusterId).volumes.iterateWithBricks({ pageSize: PAGE_SIZE });
    for await (const volume of pages) volumes.set(volume.id, volume);
    return volumes;
  }

  private readNext(volumes: Map<string, ListedVolume>): void {
    this.unread ??= volumes.values();
    for (let budget = READ_AHEAD_RATIO; budget > 0; ) {
      const { value: next } = this.unread.next();
      if (!next) return;
      if (this.early.has(next.id) || this.readings.has(next.id)) continue;
      void this.read(next);
      budget--;
    }
  }

  private read(listed: ListedVolume): Promise<Snapshot | undefined> {
    const reading = this.readings.get(listed.id) ?? this.withBricks(listed).catch(() => undefined);
    this.readings.set(listed.id, reading);
    return reading;
  }

  private async withBricks({ bricks: listed, ...volume }: ListedVolume): Promise<Snapshot | undefined> {
    const bricks = listed ?? (await handleOf(this.api, volume).bricks.list());
    // A volume has no bricks only when it has gone since the list was made.
    return bricks.length > 0 ? { volume, bricks, shape: shapeOf(volume) } : undefined;
  }
}

export function readAheadOf(reads: Run, api: Api, clusterId: string): Promise<ReadAhead> {
  return reads.once(
    `volumes of ${clusterId} for ${api.username} at ${api.url}`,
    async () => new ReadAhead(api, clusterId),
  );
}

/** Like `findSnapshot`, but may answer from what the command read earlier. Only the console says that a volume is gone. */
export async function observeSnapshot(
  { api, reads }: Context,
  clusterId: string,
  id: string,
): Promise<Snapshot | undefined> {
  const ahead = reads && (await readAheadOf(reads, api, clusterId));
  return (await ahead?.snapshot(id)) ?? findSnapshot(api, clusterId, id);
}
