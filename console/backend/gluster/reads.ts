import { setTimeout as sleep } from "node:timers/promises";
import { BackendError, isBackendError } from "../errors";
import { includesBrick, isVolumeName } from "../layout";
import type { BrickDetails, BrickRef, Heal, PoolSnapshot, Task, TaskCounts } from "../pool";
import { gluster } from "./cli";
import { countHeals } from "./heals";
import { GlusterPeers } from "./peers";
import * as replies from "./replies";
import type { Server } from "./servers";
import { detailsOf, isStarted, type NamedVolume, nodeOf, volumeOf } from "./views";
import { read } from "./xml";

const BRICK_START_MS = 30_000;

/** Everything that can be read from a real pool. */
export class GlusterReads extends GlusterPeers {
  async snapshot(): Promise<PoolSnapshot> {
    return this.serve(
      async (server) => {
        const infos = await listVolumes(server, "all");
        if (infos.length === 0) await this.confirm(server);
        // `status all` leaves out a volume that is locked, or fails on it. Those are then asked for one by one.
        const statuses = infos.some(isStarted) ? await statusOf(server, ["all"], 0).catch(() => []) : [];
        const byName = new Map(statuses.map((status) => [status.volName, status]));
        const volumes: NamedVolume[] = [];
        for (const info of infos) {
          const volume = this.join(server, info, byName.get(info.name)) ?? (await this.readVolume(server, info.name));
          if (volume) volumes.push(volume);
        }
        for (const volume of volumes) {
          if (volume.started && this.context.filling.needsLook(volume.id)) this.healsOf(volume).catch(() => {});
        }
        return { peers: this.peersOf(server), volumes };
      },
      await this.freshServer(),
    );
  }

  async volume(name: string): Promise<NamedVolume | undefined> {
    return isVolumeName(name) ? this.serve((server) => this.readVolume(server, name)) : undefined;
  }

  async taskCounts(name: string): Promise<TaskCounts[]> {
    const volume = await this.find(name);
    if (!volume.task) throw new BackendError("not-found", `Volume ${name} has no task`);
    return this.countsOf(volume, volume.task);
  }

  async heals(name: string): Promise<Heal[]> {
    const volume = await this.find(name);
    const heals = await this.healsOf(volume);
    // Left to itself, the self-heal daemon may not look again for ten minutes, and whoever asks is waiting for it.
    if (heals.some(({ pending }) => pending) && this.context.healPrompts.isDue(volume.id)) {
      await this.run(["volume", "heal", name], { patienceMs: 0 }).catch(() => {});
    }
    return heals;
  }

  async brickDetails(name: string, { full = false } = {}): Promise<BrickDetails[]> {
    const volume = await this.outline(name);
    if (!volume.started) return [];
    const ask = async (what: string): Promise<replies.StatusReply | undefined> =>
      (await this.serve((server) => statusOf(server, [name, what])))[0];
    const detail = await ask("detail");
    const clients = full ? await ask("clients") : undefined;
    const memory = full ? await ask("mem") : undefined;
    return volume.bricks.flatMap((brick) => {
      const node = nodeOf(detail, brick);
      return node?.status === 1 ? detailsOf(brick, node, nodeOf(clients, brick), nodeOf(memory, brick)) : [];
    });
  }

  protected async find(name: string): Promise<NamedVolume> {
    return (await this.volume(name)) ?? noSuchVolume(name);
  }

  /** A volume without its task and the state of its bricks, which takes no lock to read. */
  protected async outline(name: string): Promise<NamedVolume> {
    const [info] = await this.serve((server) => listVolumes(server, checked(name)));
    return info ? volumeOf(info, undefined, this.addressOf) : noSuchVolume(name);
  }

  /** Gluster answers before a brick that it has started is online. One that never comes up then shows as down. */
  protected async awaitBricks(name: string, bricks?: BrickRef[]): Promise<void> {
    const isAwaited = ({ peerid, path }: replies.NodeReply): boolean =>
      bricks ? includesBrick(bricks, { host: this.addressOf(peerid) ?? "", path }) : path.startsWith("/");
    const deadline = Date.now() + BRICK_START_MS;
    for (let pauseMs = 100; Date.now() < deadline; pauseMs = Math.min(pauseMs * 2, 2000)) {
      // The change has been made, so a failure to look must not read as its failure.
      const [status] = await this.serve((server) => statusOf(server, [name])).catch(() => []);
      if (!status?.node.some((node) => isAwaited(node) && node.status !== 1)) return;
      await sleep(pauseMs);
    }
  }

  protected async allBricks(): Promise<BrickRef[]> {
    const infos = await this.serve((server) => listVolumes(server, "all"), await this.freshServer());
    return infos.flatMap((info) => volumeOf(info, undefined, this.addressOf).bricks);
  }

  protected async countsOf(volume: NamedVolume, task: Task): Promise<TaskCounts[]> {
    const command = task.kind === "rebalance" ? "rebalance" : "remove-brick";
    const reply = await this.run(["volume", command, volume.name, ...glusterNames(volume, task.bricks), "status"]);
    const progress = read(replies.taskProgress, reply);
    if (progress["task-id"] !== task.id) throw new BackendError("busy", `Volume ${volume.name} has a new task`);
    return progress.node
      .filter((node) => node.status !== 0)
      .map((node) => ({
        host: volume.bricks.find(({ hostUuid }) => hostUuid === node.id)?.host ?? node.nodeName,
        status: replies.taskStatus(node.status),
        moved: node.files,
        bytes: node.size,
        scanned: node.lookups,
        failed: node.failures,
        skipped: node.skipped,
        seconds: node.runtime,
      }));
  }

  protected healsOf(volume: NamedVolume, leaving: BrickRef[] = []): Promise<Heal[]> {
    return countHeals(this.context, volume, leaving, () =>
      this.run(["volume", "heal", volume.name, "info", "summary"]),
    );
  }

  /** A volume is read in two commands. When it changed between them, it is read again. */
  private async readVolume(server: Server, name: string, attempts = 3): Promise<NamedVolume | undefined> {
    const [info] = await listVolumes(server, name);
    if (!info) return void (await this.confirm(server));
    const [status] = isStarted(info) ? await statusOf(server, [name]) : [];
    const volume = this.join(server, info, status);
    if (volume) return volume;
    if (attempts > 1) return this.readVolume(await this.freshServer(), name, attempts - 1);
    if (status) return volumeOf(info, status, this.addressOf);
    throw new BackendError("busy", `Volume ${name} keeps changing while it is read`);
  }

  /** Undefined unless the status covers every brick whose host is connected. */
  private join(server: Server, info: replies.VolumeReply, status?: replies.StatusReply): NamedVolume | undefined {
    const volume = volumeOf(info, isStarted(info) ? status : undefined, this.addressOf);
    const connected = new Set(this.peersOf(server).flatMap((peer) => (peer.connected ? peer.uuid : [])));
    const gaps = volume.bricks.some((brick) => brick.status === "unknown" && connected.has(brick.hostUuid));
    if (volume.started && (gaps || !status)) return undefined;
    this.context.watchdog.review(volume, (task) => this.countsOf(volume, task));
    return volume;
  }
}

/** A name that no volume can have must not reach Gluster, which reads `all` as every volume. */
export function checked(name: string): string {
  return isVolumeName(name) ? name : noSuchVolume(name);
}

export function glusterNames(volume: NamedVolume, bricks: BrickRef[]): string[] {
  return volume.bricks.filter((brick) => includesBrick(bricks, brick)).map((brick) => brick.glusterName);
}

function noSuchVolume(name: string): never {
  throw new BackendError("not-found", `Volume ${name} does not exist`);
}

async function listVolumes(server: Server, which: string): Promise<replies.VolumeReply[]> {
  try {
    return read(replies.volumeInfo, await gluster(server.shell, ["volume", "info", which]));
  } catch (error) {
    if (which !== "all" && isBackendError(error, "not-found")) return [];
    throw error;
  }
}

/** Empty for a volume that has just been stopped or deleted. */
async function statusOf(server: Server, args: string[], patienceMs?: number): Promise<replies.StatusReply[]> {
  try {
    return read(replies.volumeStatus, await gluster(server.shell, ["volume", "status", ...args], { patienceMs }));
  } catch (error) {
    if (isBackendError(error, "not-found", "refused") && /is not started|does not exist/.test(error.message)) return [];
    throw error;
  }
}
