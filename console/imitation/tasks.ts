import type { ProfileName } from "../profiles";

/** What an engine gets wrong about bricks, rebalances and migrations. */
export type TaskFaults = Record<never, never>;

export const taskFaults: Record<ProfileName, TaskFaults> = { guide: {}, "engine-3.4": {}, "engine-4.5": {} };
