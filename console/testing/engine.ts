import type { Context } from "../context";
import type { Monitor } from "../sync/monitor";
import { loseTask } from "../sync/tasks";

/** What a test can do to the console's own view of the hosts, which in a real engine can be wrong or late. */
export class EngineControls {
  constructor(private readonly current: () => { ctx: Context; monitor: Monitor }) {}

  /** Ends the step of the volume's open task as unknown, while Gluster goes on with the task. */
  loseTask(name: string): void {
    const { ctx } = this.current();
    const [volume, twin] = ctx.store.volumes.all().filter((one) => one.name === name && one.task?.open);
    if (!volume) throw new Error(`No volume ${name} has an open task`);
    if (twin) throw new Error(`Two volumes named ${name} have an open task`);
    loseTask(ctx, volume);
  }

  /** Until released, neither time nor `sync()` brings an imitated engine's brick status up to date. */
  holdBrickStatus(): void {
    this.current().monitor.holdsBrickStatus = true;
  }

  releaseBrickStatus(): void {
    this.current().monitor.holdsBrickStatus = false;
  }

  /** Brings it up to date once, held or not. */
  refreshBrickStatus(): Promise<void> {
    return this.current().monitor.refreshBrickStatus();
  }
}
