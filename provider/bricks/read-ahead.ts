import type { Api, Volume } from "../../sdk";
import type { Context } from "../lifecycle/lifecycle";
import { shapeOf } from "./layout";
import { findSnapshot, handleOf, type Snapshot } from "./site";

/** A stack with no more volumes than this in a cluster is not worth a list, which may be of thousands. */
export const READ_AHEAD_AFTER = 16;
/** Volumes to read unasked for each one asked. It bounds the waste where a stack has few of a cluster's volumes. */
export const READ_AHEAD_RATIO = 8;

/**
 * One cluster's volumes during a refresh. Pulumi asks for only a few at a time and does not say which come next, so
 * a large stack would spend most of its time waiting for the network.
 */
class ReadAhead {
  private asked = 0;
  private listing?: Promise<Map<string, Volume>>;
  private readonly started = new Map<string, Promise<Snapshot | undefined>>();
  private readonly served = new Set<string>();

  constructor(
    private readonly api: Api,
    private readonly clusterId: string,
  ) {}

  /** Undefined says nothing about the volume: the caller must then ask for it. */
  async snapshot(id: string): Promise<Snapshot | undefined> {
    if (++this.asked <= READ_AHEAD_AFTER) return void this.served.add(id);
    this.listing ??= this.list();
    const unread = await this.listing;
    this.start(unread, id);
    let budget = READ_AHEAD_RATIO;
    for (const next of unread.keys()) {
      if (budget-- === 0) break;
      this.start(unread, next);
    }
    return this.started.get(id);
  }

  private async list(): Promise<Map<string, Volume>> {
    const volumes = await this.api
      .cluster(this.clusterId)
      .volumes.list()
      .catch(() => []);
    return new Map(volumes.filter(({ id }) => !this.served.has(id)).map((volume) => [volume.id, volume]));
  }

  private start(unread: Map<string, Volume>, id: string): void {
    const volume = unread.get(id);
    if (!volume) return;
    unread.delete(id);
    const reading = handleOf(this.api, volume).bricks.list();
    this.started.set(
      id,
      reading.then(
        // Some consoles list no bricks for a volume that has just gone.
        (bricks) => (bricks.length > 0 ? { volume, bricks, shape: shapeOf(volume) } : undefined),
        () => undefined,
      ),
    );
  }
}

/** Like `findSnapshot`, but a refresh may get what was read earlier in it. Only the console says that a volume is gone. */
export async function observeSnapshot(context: Context, clusterId: string, id: string): Promise<Snapshot | undefined> {
  const { api, refresh } = context;
  const key = `volumes of ${clusterId} for ${api.username} at ${api.url}`;
  const ahead = await refresh?.once(key, async () => new ReadAhead(api, clusterId));
  return (await ahead?.snapshot(id)) ?? findSnapshot(api, clusterId, id);
}
