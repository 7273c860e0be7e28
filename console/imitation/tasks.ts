import type { ProfileName } from "../profiles";

/** What an engine gets wrong about bricks, rebalances and migrations. */
export interface TaskFaults {
  /** Whose words the events, steps and refusals have, and whose rules tasks are followed by. */
  engine?: "3.4" | "4.5";
  /** The engine hands VDSM a Boolean where `volumeRebalanceStart` wants a word. */
  failsFixLayout?: boolean;
  /**
   * Reading a running step's statistics takes Gluster's lock. If the engine's own poll meets it, the poll lacks the
   * task, and `GlusterTasksSyncJob.cleanUpOrphanTasks` ends the step. A long task is bound to meet that, so here the
   * first such read does.
   */
  losesWatchedTasks?: boolean;
  /** `GetGlusterTaskByGlusterVolumeGuid` takes the volume's newest job, even one that was refused. */
  goesByNewestJob?: boolean;
  /** Nothing clears a brick's `task_id`, and `BackendStepResource` asks Gluster about every brick that has one. */
  keepsBrickTaskIds?: boolean;
  /** A migration or a forced removal is refused for a brick that is only named. */
  needsBrickIds?: boolean;
  /** A call fails, rather than waits, while another has Gluster's lock on the volume. */
  failsOnLock?: boolean;
  /** How many paces lie between the heavy refreshes of `GlusterSyncJob`, which alone read the bricks' status. */
  brickStatusPaces?: number;
  /** A brick's details and statistics: the paces that each brick takes, and the fault for a brick that is down. */
  brickDetails?: { paces: number; whenDown: string };
  /** `BrickStatisticalQuery` keeps two digits of a size, and takes the block size for mebibytes. */
  roundsSizes?: boolean;
  /** A job has no link to its steps, nor a step to its statistics, though both paths answer. */
  omitsJobLinks?: boolean;
}

const everyEngine: TaskFaults = {
  failsFixLayout: true,
  losesWatchedTasks: true,
  keepsBrickTaskIds: true,
  failsOnLock: true,
  roundsSizes: true,
};

export const taskFaults: Record<ProfileName, TaskFaults> = {
  guide: {},
  "engine-3.4": {
    ...everyEngine,
    engine: "3.4",
    goesByNewestJob: true,
    brickStatusPaces: 30,
    brickDetails: { paces: 0.1, whenDown: "XML error" },
    omitsJobLinks: true,
  },
  "engine-4.5": {
    ...everyEngine,
    engine: "4.5",
    needsBrickIds: true,
    brickStatusPaces: 90,
    brickDetails: { paces: 1, whenDown: "Unexpected exception" },
  },
};
