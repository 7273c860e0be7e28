import { cannot, hasCode, InvalidArgumentError, NotFoundError } from "../errors";
import { absent, type Client, type Request } from "../http/client";
import { member } from "../http/url";
import { command, doneWith, type Outcome, write } from "../http/write";
import type { Fields } from "../xml/write";
import { type Brick, type BrickSpec, brickFields, bricksPath, findBrick, readBrick, readBricks } from "./brick";
import { checkCommit, checkLowering, confirmCommitted } from "./brick-safety";
import { requireFeature } from "./capabilities";
import { Hosts } from "./hosts";
import { readStatistics, type Statistic, valueNamed } from "./statistics";
import { readVolume, volumeAt } from "./volume-model";
import type { VolumeTasks } from "./volume-tasks";

export interface AddBricksOptions {
  /** One above the volume's puts new brick i in set i. Default: the volume's, which adds whole sets. */
  replicaCount?: number;
  /** With `replicaCount` 3 on a replica-2 volume, makes the new bricks arbiters. */
  arbiterCount?: number;
  stripeCount?: number;
  /** Waives Gluster's checks on where bricks are. */
  force?: boolean;
}

/** Of the file system that a brick is on. */
export interface Capacity {
  totalBytes: number;
  freeBytes: number;
}

/** The bricks of one volume. */
export class Bricks {
  readonly #path: string;
  readonly #volume: string;

  constructor(
    private readonly client: Client,
    private readonly volumePath: string,
    private readonly tasks: VolumeTasks,
  ) {
    this.#path = bricksPath(client, volumePath);
    this.#volume = volumeAt(volumePath);
  }

  /** In the volume's order, so that each run of bricks is a set. */
  list(options: { details?: boolean } = {}): Promise<Brick[]> {
    return readBricks(this.client, this.volumePath, options.details);
  }

  async get(id: string): Promise<Brick> {
    return readBrick(await this.client.read(`read brick ${id}`, { path: member(this.#path, id, "brick") }, "brick"));
  }

  async statistics(id: string): Promise<Statistic[]> {
    return readStatistics(this.client, `brick ${id}`, member(this.#path, id, "brick"));
  }

  /** Undefined where the console does not report it, as for a brick that is down. */
  async capacity(id: string): Promise<Capacity | undefined> {
    const statistics = await this.statistics(id).catch((error: unknown) => {
      if (hasCode(error, "refused", "unsupported", "no-up-host", "busy")) return [];
      throw error;
    });
    const totalBytes = valueNamed(statistics, "memory.total.size");
    const freeBytes = valueNamed(statistics, "memory.free.size");
    return totalBytes && freeBytes !== undefined ? { totalBytes, freeBytes } : undefined;
  }

  /** Adds bricks and returns them. No data moves to new sets until a rebalance. */
  async add(bricks: readonly BrickSpec[], options: AddBricksOptions = {}): Promise<Brick[]> {
    const doing = `add bricks to ${this.#volume}`;
    if (bricks.length === 0) throw noBricks(doing);
    if (options.arbiterCount) await requireFeature(this.client, doing, "arbiter");
    return write(this.client, {
      doing,
      request: async () => {
        // Always sent: v4 reads an omitted count as 0 and refuses it.
        const volume = await readVolume(this.client, this.volumePath);
        const counts = {
          replica_count: options.replicaCount ?? volume.replicaCount,
          stripe_count: (options.stripeCount ?? volume.stripeCount) || undefined,
          arbiter_count: options.arbiterCount || undefined,
        };
        const spelling = this.client.dialect.addBricks(bricks.map(brickFields), counts, options.force || undefined);
        return { path: this.#path, ...spelling };
      },
      roots: ["bricks"],
      result: (reply) => reply.all("brick").map(readBrick),
      lookUp: async () => {
        const found = await this.#present(bricks);
        return found.length === bricks.length ? { done: found } : found.length === 0 ? "not-done" : "unknown";
      },
    });
  }

  /** Starts moving the data off whole sets, and returns the job's id. The bricks stay until `commitMigration`. */
  migrate(bricks: readonly BrickSpec[]): Promise<string> {
    const doing = `migrate data off bricks of ${this.#volume}`;
    return this.tasks.start("migration", doing, () => this.#action(doing, "migrate", bricks));
  }

  /** Gives up a migration, running or finished, and keeps its bricks. */
  stopMigration(bricks: readonly BrickSpec[]): Promise<void> {
    return this.#keep(`stop the migration on ${this.#volume}`, "stopmigrate", bricks);
  }

  /** Takes the bricks of a finished migration back into use. */
  activate(bricks: readonly BrickSpec[]): Promise<void> {
    return this.#keep(`keep the migrated bricks of ${this.#volume}`, "activate", bricks);
  }

  /**
   * Removes the bricks that job `jobId` emptied. The console turns this same request into a forced
   * removal unless the migration has finished, so before every attempt the job is checked again:
   * it is this volume's open migration, finished on every host of these bricks, with no file failed
   * or skipped. Otherwise this throws `unsafe` and sends nothing.
   */
  async commitMigration(jobId: string, bricks: readonly BrickSpec[]): Promise<void> {
    const doing = `remove migrated bricks from ${this.#volume}`;
    const certain = await this.#remove(doing, bricks, async (leaving) => {
      await checkCommit(this.client, doing, this.tasks, jobId, leaving);
      return {};
    });
    if (!certain) await confirmCommitted(this.client, this.#volume, jobId);
  }

  /**
   * Drops one copy of every file. Before every attempt it checks that the volume has `newCount + 1`
   * copies, that `bricks` has one brick of each set, and that every kept brick is up.
   */
  async lowerReplicaCount(bricks: readonly BrickSpec[], newCount: number): Promise<void> {
    const doing = `lower the replica count of ${this.#volume} to ${newCount}`;
    await this.#remove(doing, bricks, async (leaving, all) => {
      checkLowering(doing, await readVolume(this.client, this.volumePath), all, leaving, newCount);
      return { replicaCount: newCount };
    });
  }

  /** Removes bricks without moving their data. Files that are only on them are no longer in the volume. */
  async forceRemoveAndLoseData(bricks: readonly BrickSpec[]): Promise<void> {
    await this.#remove(`force bricks out of ${this.#volume}`, bricks, async () => {
      const { replicaCount } = await readVolume(this.client, this.volumePath);
      return { replicaCount: replicaCount > 1 ? replicaCount : undefined, force: true };
    });
  }

  /** Puts a new, empty brick in another's place, and returns it. `heals()` tells when it has been filled. */
  async replace(brickId: string, brick: BrickSpec, options: { force?: boolean } = {}): Promise<Brick> {
    const doing = `replace brick ${brickId} of ${this.#volume}`;
    const path = `${member(this.#path, brickId, "brick")}/replace`;
    await requireFeature(this.client, doing, "replaceBrick");
    const successor = async (): Promise<Outcome<Brick>> => {
      const live = await this.list();
      if (live.some(({ id }) => id === brickId)) return "not-done";
      const found = findBrick(live, brick);
      return found ? doneWith(found) : "unknown";
    };
    return write(this.client, {
      doing,
      request: { path, body: { action: { brick: brickFields(brick), force: options.force || undefined } } },
      hazardous: true,
      result: async () => {
        const [found] = await this.#present([brick]);
        if (!found) throw absent(`find the brick that replaced ${brickId}`);
        return found;
      },
      lookUp: successor,
    });
  }

  /** The only place that sends a brick DELETE. Resolves to whether the reply shows that nothing was forced. */
  #remove(
    doing: string,
    bricks: readonly BrickSpec[],
    check: (leaving: Brick[], all: Brick[]) => Promise<{ replicaCount?: number; force?: true }>,
  ): Promise<boolean> {
    return write(this.client, {
      doing,
      hazardous: true,
      request: async () => {
        const all = await this.list();
        const leaving = resolve(doing, all, bricks);
        const named = await this.#named(leaving);
        const { replicaCount, force } = await check(leaving, all);
        return { method: "DELETE", path: this.#path, ...this.client.dialect.removeBricks(named, replicaCount, force) };
      },
      // Only a forced removal has a job, and the guide's empty reply tells nothing.
      result: (reply) => reply.children.length > 0 && !reply.child("job"),
      lookUp: async () => {
        const left = await this.#present(bricks);
        return left.length === 0 ? { done: false } : left.length === bricks.length ? "not-done" : "unknown";
      },
    });
  }

  #keep(doing: string, action: string, bricks: readonly BrickSpec[]): Promise<void> {
    return command(this.client, {
      doing,
      request: () => this.#action(doing, action, bricks),
      happened: async () => !(await this.tasks.isOpen("migration")) && (await this.#present(bricks)).length > 0,
    });
  }

  async #action(doing: string, action: string, bricks: readonly BrickSpec[]): Promise<Request> {
    const brick = await this.#named(resolve(doing, await this.list(), bricks));
    return { path: `${this.#path}/${action}`, body: { action: { bricks: { brick } } } };
  }

  /** Bricks by the name that the console gave. The guide shows some without one. */
  #named(bricks: readonly Brick[]): Promise<Fields[]> {
    const hosts = new Hosts(this.client);
    return Promise.all(
      bricks.map(async ({ id, name, hostId, path }) => ({
        "@id": id,
        name: name || `${(await hosts.get(hostId)).address}:${path}`,
      })),
    );
  }

  async #present(bricks: readonly BrickSpec[]): Promise<Brick[]> {
    const live = await this.list();
    return bricks.flatMap((spec) => findBrick(live, spec) ?? []);
  }
}

function resolve(doing: string, live: readonly Brick[], specs: readonly BrickSpec[]): Brick[] {
  if (specs.length === 0) throw noBricks(doing);
  const bricks = specs.map((spec) => {
    const brick = findBrick(live, spec);
    if (!brick) throw new NotFoundError(cannot(doing, `it has no brick ${spec.path} on host ${spec.hostId}`));
    return brick;
  });
  if (new Set(bricks).size < bricks.length) throw new InvalidArgumentError(cannot(doing, "a brick is listed twice"));
  return bricks;
}

function noBricks(doing: string): InvalidArgumentError {
  return new InvalidArgumentError(cannot(doing, "no bricks were given"));
}
