import type { Params } from "../dialect/dialect";
import { cannot, InvalidArgumentError, NotFoundError } from "../errors";
import { absent, type Client, type Request } from "../http/client";
import { member } from "../http/url";
import { command, doneWith, type Outcome, write } from "../http/write";
import type { Fields } from "../xml/write";
import { type Brick, type BrickSpec, brickFields, bricksPath, findBrick, readBrick, readBricks } from "./brick";
import { type BrickProbe, type Capacity, probeBrick } from "./brick-probe";
import { checkCommit, checkKeptAreUp, checkLowering, confirmCommitted } from "./brick-safety";
import { capabilities, isEngine, requireFeature } from "./capabilities";
import { Hosts } from "./hosts";
import { readStatistics, type Statistic } from "./statistics";
import { underVolumeLock } from "./volume-lock";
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

export interface HealedOptions {
  /** The caller's word that the bricks which stay hold every file, for a console that cannot show it and refuses. */
  assumeHealed?: boolean;
}

/** What the reply to a brick DELETE shows. */
type Removal = "committed" | "forced" | "not-shown";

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

  /**
   * In the volume's order, so that each run of bricks is a set. An engine's `status` can be five minutes old: see
   * `withCurrentStatus`. On an engine, `details` takes seconds for each brick, and fails if any brick is down.
   */
  list({ details }: { details?: boolean } = {}): Promise<Brick[]> {
    const read = (): Promise<Brick[]> => readBricks(this.client, this.volumePath, details);
    return details ? this.#underLock(read) : read();
  }

  async get(id: string): Promise<Brick> {
    return readBrick(await this.client.read(`read brick ${id}`, { path: member(this.#path, id, "brick") }, "brick"));
  }

  async statistics(id: string): Promise<Statistic[]> {
    const path = member(this.#path, id, "brick");
    return this.#underLock(() => readStatistics(this.client, `brick ${id}`, path));
  }

  /**
   * Asks the brick itself. That takes Gluster's lock for a moment, which can make an engine lose a task that is open
   * on the volume.
   */
  async probe(id: string): Promise<BrickProbe> {
    const onEngine = await isEngine(this.client);
    return probeBrick(this.statistics(id), onEngine);
  }

  /** Undefined where the console does not report it, as for a brick that is down. */
  async capacity(id: string): Promise<Capacity | undefined> {
    return (await this.probe(id)).capacity;
  }

  /** These listed bricks, with a status that a guard can rest on. On an engine, each is probed. */
  async withCurrentStatus(bricks: readonly Brick[]): Promise<Brick[]> {
    if (!(await isEngine(this.client))) return [...bricks];
    return Promise.all(
      bricks.map(async (brick) => {
        const { status } = await this.probe(brick.id);
        if (status !== "unknown" || brick.status !== "down") return { ...brick, status };
        // The listed status may be from before the brick came back. It stands only if the host is not up either.
        return (await new Hosts(this.client).get(brick.hostId)).status === "up" ? { ...brick, status } : brick;
      }),
    );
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
   * it is this volume's open migration and its newest job, and finished with no file failed or
   * skipped, and the bricks are still up. Otherwise this throws `unsafe` and sends nothing.
   */
  async commitMigration(jobId: string, bricks: readonly BrickSpec[]): Promise<void> {
    const doing = `remove migrated bricks from ${this.#volume}`;
    const removal = await this.#remove(doing, bricks, async (leaving) => {
      await checkCommit(this.client, doing, this.tasks, jobId, leaving, () => this.withCurrentStatus(leaving));
      return {};
    });
    if (removal !== "committed") await confirmCommitted(this.client, this.#volume, jobId, removal === "forced");
  }

  /**
   * Drops one copy of every file. Before every attempt it checks that the volume has `newCount + 1`
   * copies, that `bricks` has one brick of each set, and that every kept brick is up. An engine
   * cannot tell whether the kept bricks are healed: check that first.
   */
  async lowerReplicaCount(bricks: readonly BrickSpec[], newCount: number, options: HealedOptions = {}): Promise<void> {
    const doing = `lower the replica count of ${this.#volume} to ${newCount}`;
    await this.#remove(doing, bricks, async (leaving, all) => {
      const kept = checkLowering(doing, await readVolume(this.client, this.volumePath), all, leaving, newCount);
      checkKeptAreUp(doing, await this.withCurrentStatus(kept));
      return { replicaCount: newCount, params: await this.#healedParams(options) };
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
  async replace(brickId: string, brick: BrickSpec, options: { force?: boolean } & HealedOptions = {}): Promise<Brick> {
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
      request: {
        path,
        params: await this.#healedParams(options),
        body: { action: { brick: brickFields(brick), force: options.force || undefined } },
      },
      hazardous: true,
      result: async () => {
        const [found] = await this.#present([brick]);
        if (!found) throw absent(`find the brick that replaced ${brickId}`);
        return found;
      },
      lookUp: successor,
    });
  }

  /** The only place that sends a brick DELETE. */
  #remove(
    doing: string,
    bricks: readonly BrickSpec[],
    check: (leaving: Brick[], all: Brick[]) => Promise<{ replicaCount?: number; force?: true; params?: Params }>,
  ): Promise<Removal> {
    return write<Removal>(this.client, {
      doing,
      hazardous: true,
      request: async () => {
        const all = await this.list();
        const leaving = resolve(doing, all, bricks);
        const named = await this.#named(leaving);
        const { replicaCount, force, params } = await check(leaving, all);
        const spelling = this.client.dialect.removeBricks(named, replicaCount, force);
        return { method: "DELETE", path: this.#path, ...spelling, params: { ...spelling.params, ...params } };
      },
      // Only a forced removal has a job, and the guide's empty reply tells nothing.
      result: (reply) => (reply.child("job") ? "forced" : reply.children.length > 0 ? "committed" : "not-shown"),
      lookUp: async () => {
        const left = await this.#present(bricks);
        return left.length === 0 ? { done: "not-shown" } : left.length === bricks.length ? "not-done" : "unknown";
      },
    });
  }

  async #healedParams({ assumeHealed }: HealedOptions): Promise<Params> {
    return assumeHealed && (await capabilities(this.client)).features.assumeHealed ? { assume_healed: true } : {};
  }

  async #underLock<T>(read: () => Promise<T>): Promise<T> {
    if (!(await isEngine(this.client))) return read();
    // A volume cannot be renamed.
    const load = async (client: Client): Promise<string> => (await readVolume(client, this.volumePath)).name;
    return underVolumeLock(this.client, await this.client.memo(`the name of ${this.#volume}`, load), read);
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
