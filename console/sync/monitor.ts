import { sweepJobs } from "../commands/jobs";
import type { Context } from "../context";
import { refreshBrickStatus } from "./brick-status";
import { syncHooks } from "./hooks";
import { isInTransit, syncHost, syncNics } from "./hosts";
import { syncPool, syncVolume } from "./pool";
import { followsTasks } from "./tasks";

/** In milliseconds. */
export interface Cadence {
  /** How long a host stays in each passing status. */
  hostStep: number;
  /** Between looks at a running task. */
  task: number;
  /** Between looks at hosts and pools. */
  pool: number;
  /** Between looks at hooks and network interfaces. */
  inventory: number;
  /** Between the looks of an imitated engine at hooks. */
  hookJob: number;
}

export const realCadence: Cadence = { hostStep: 0, task: 1000, pool: 3000, inventory: 10_000, hookJob: 7_200_000 };

export function simulatedCadence(paceMs: number): Cadence {
  const pool = Math.max(2 * paceMs, 200);
  // With no pace, two hours never pass, so that a test decides when hooks are found.
  const hookJob = 120 * paceMs || Number.POSITIVE_INFINITY;
  return { hostStep: paceMs / 2, task: Math.max(paceMs / 4, 20), pool, inventory: 2 * pool, hookJob };
}

const eventDays = 30;
/** Installing, rebooting, initializing, joining. */
const longestTransit = 4;
const longestRest = 10_000;

interface Chore {
  key: string;
  every: number;
  run(): Promise<void> | void;
}

/** Keeps the store in step with the hosts. Each chore runs by itself, so one slow host or pool delays no other. */
export class Monitor {
  /** Whether a test keeps an imitated engine from refreshing the status of its bricks. */
  holdsBrickStatus = false;
  readonly #running = new Map<string, Promise<void>>();
  #rested = new Map<string, { since: number; took: number }>();
  #timer?: NodeJS.Timeout;

  constructor(
    private readonly ctx: Context,
    private readonly cadence: Cadence,
    private readonly onError: (error: unknown) => void,
  ) {}

  start(): void {
    this.#timer = setInterval(() => this.#tick(), Math.min(this.cadence.task, 100));
  }

  stop(): void {
    clearInterval(this.#timer);
    this.#timer = undefined;
  }

  /** Reads everything afresh, and takes hosts as far as they will go. */
  async syncNow(): Promise<void> {
    this.ctx.lags.endAll();
    const again = (chore: Chore): Promise<void> => this.#again(chore);
    for (let step = 0; step === 0 || (step < longestTransit && this.ctx.store.hosts.all().some(isInTransit)); step++) {
      await Promise.all(this.#hostChores().map(again));
    }
    await Promise.all(this.#poolChores().map(again));
    if (!this.holdsBrickStatus) await this.refreshBrickStatus();
  }

  async refreshBrickStatus(): Promise<void> {
    await Promise.all(this.#brickStatusChores().map((chore) => this.#again(chore)));
  }

  async #again(chore: Chore): Promise<void> {
    while (this.#running.has(chore.key)) await this.#running.get(chore.key);
    await this.#launch(chore);
  }

  #brickStatusChores(): Chore[] {
    const { ctx } = this;
    const paces = ctx.imitation.tasks.brickStatusPaces;
    if (paces === undefined) return [];
    const every = paces * ctx.imitation.paceMs;
    return ctx.store.clusters
      .all()
      .map(({ id }) => ({ key: `bricks ${id}`, every, run: () => refreshBrickStatus(ctx, id) }));
  }

  #hostChores(): Chore[] {
    const { ctx, cadence } = this;
    return ctx.store.hosts.all().flatMap((host) => {
      if (isInTransit(host) && Date.now() - host.since < cadence.hostStep) return [];
      return [
        { key: `host ${host.id}`, every: isInTransit(host) ? 0 : cadence.pool, run: () => syncHost(ctx, host.id) },
      ];
    });
  }

  #poolChores(): Chore[] {
    const { ctx, cadence } = this;
    return [
      ...ctx.store.clusters.all().flatMap(({ id }) => [
        { key: `pool ${id}`, every: cadence.pool, run: () => syncPool(ctx, id) },
        {
          key: `hooks ${id}`,
          every: ctx.imitation.hosts.findsHooksLate ? cadence.hookJob : cadence.inventory,
          run: () => syncHooks(ctx, id),
        },
      ]),
      ...ctx.store.hosts
        .all()
        .map(({ id }) => ({ key: `nics ${id}`, every: cadence.inventory, run: () => syncNics(ctx, id) })),
    ];
  }

  #tick(): void {
    const { ctx, cadence } = this;
    const tasks = ctx.store.volumes.by("running", "").filter(({ clusterId }) => followsTasks(ctx, clusterId));
    const chores: Chore[] = [
      ...this.#hostChores(),
      ...this.#poolChores(),
      // With no pace to count in, only a test brings this refresh about.
      ...this.#brickStatusChores().filter(({ every }) => every > 0 && !this.holdsBrickStatus),
      ...tasks.map((volume) => ({ key: `task ${volume.id}`, every: cadence.task, run: () => syncVolume(ctx, volume) })),
      { key: "lags", every: cadence.pool, run: () => ctx.lags.endDue() },
      { key: "sweep", every: 60_000, run: () => this.#sweep() },
    ];
    const rested = this.#rested;
    this.#rested = new Map();
    for (const chore of chores) {
      const last = rested.get(chore.key);
      if (last) this.#rested.set(chore.key, last);
      // A chore that has grown costly, such as reading 10,000 volumes, rests in proportion.
      const rest = Math.max(chore.every, Math.min(chore.every && (last?.took ?? 0) * 5, longestRest));
      if (!this.#running.has(chore.key) && (!last || Date.now() - last.since >= rest)) void this.#launch(chore);
    }
  }

  #sweep(): void {
    sweepJobs(this.ctx.store, Date.now());
    this.ctx.store.events.deleteBefore(Date.now() - eventDays * 86_400_000);
  }

  #launch({ key, run }: Chore): Promise<void> {
    const started = Date.now();
    const running = Promise.resolve()
      .then(run)
      .catch((error) => {
        if (this.#timer) this.onError(error);
      })
      .finally(() => {
        this.#running.delete(key);
        this.#rested.set(key, { since: Date.now(), took: Date.now() - started });
      });
    this.#running.set(key, running);
    return running;
  }
}
