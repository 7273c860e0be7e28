import type { Client, Request } from "../http/client";
import { member } from "../http/url";
import { command } from "../http/write";
import type { Fields } from "../xml/write";
import { Bricks } from "./bricks";
import { requireFeature } from "./capabilities";
import type { TaskQuery } from "./jobs";
import { readVolume, type Volume } from "./volume-model";
import { resetAllOptions, resetOption, setOptions } from "./volume-options";
import { type VolumeTask, VolumeTasks } from "./volume-tasks";

export interface Heal {
  brickId: string;
  /** Entries that this brick has yet to pass to the others. Undefined if it cannot be asked. */
  pending: number | undefined;
  /** Those of them that no heal can mend, as the copies blame each other. Undefined if the console does not say. */
  splitBrain?: number;
}

/** One volume. Making the handle sends nothing. */
export class VolumeHandle {
  readonly bricks: Bricks;
  readonly #path: string;
  readonly #tasks: VolumeTasks;

  constructor(
    private readonly client: Client,
    clusterId: string,
    readonly id: string,
  ) {
    this.#path = member(`${member("/clusters", clusterId, "cluster")}/glustervolumes`, id, "volume");
    this.#tasks = new VolumeTasks(client, clusterId, this.#path);
    this.bricks = new Bricks(client, this.#path, this.#tasks);
  }

  get(): Promise<Volume> {
    return readVolume(this.client, this.#path);
  }

  /** No error if it is started already, unless `force` is given. */
  start(options: { force?: boolean } = {}): Promise<void> {
    return this.#switch("start", "up", options.force);
  }

  /** No error if it is stopped already, unless `force` is given. Clients lose their mounts. */
  stop(options: { force?: boolean } = {}): Promise<void> {
    return this.#switch("stop", "down", options.force);
  }

  /** Leaves other options alone. Where the console takes them one by one, those before a refused one stay set. */
  setOptions(options: Record<string, string>): Promise<void> {
    return setOptions(this.client, this.#path, options);
  }

  async resetOption(name: string, { force = false } = {}): Promise<void> {
    await resetOption(this.client, this.#path, name, force);
  }

  resetAllOptions(): Promise<void> {
    return resetAllOptions(this.client, this.#path);
  }

  /** Starts a rebalance and returns its job's id. `fixLayout` lets new files use new bricks, and moves none. */
  rebalance({ fixLayout, force }: { fixLayout?: boolean; force?: boolean } = {}): Promise<string> {
    const request = this.#action("rebalance", { fix_layout: fixLayout, force });
    return this.#tasks.start("rebalance", `rebalance volume ${this.id}`, async () => request);
  }

  stopRebalance(): Promise<void> {
    return command(this.client, {
      doing: `stop rebalancing volume ${this.id}`,
      request: this.#action("stoprebalance"),
      happened: async () => !(await this.#tasks.isOpen("rebalance")),
    });
  }

  /** The rebalances and migrations whose job is open, whoever started them. A finished migration is open until committed. */
  tasks(query?: TaskQuery): Promise<VolumeTask[]> {
    return this.#tasks.open(query);
  }

  async heals(): Promise<Heal[]> {
    const doing = `read the pending heals of volume ${this.id}`;
    await requireFeature(this.client, doing, "heals");
    const heals = await this.client.items(doing, { path: `${this.#path}/heals` }, "heals", "heal");
    return heals.map((heal) => ({
      brickId: heal.ref("brick") ?? heal.malformed("names no brick"),
      pending: heal.number("pending"),
      splitBrain: heal.number("split_brain"),
    }));
  }

  #switch(action: string, status: Volume["status"], force: boolean | undefined): Promise<void> {
    return command(this.client, {
      doing: `${action} volume ${this.id}`,
      request: this.#action(action, { force: force || undefined }),
      converges: !force,
      happened: async () => (await this.get()).status === status,
    });
  }

  #action(name: string, action: Fields = {}): Request {
    return { path: `${this.#path}/${name}`, body: { action } };
  }
}
