// After `kill -9`, state says nothing of what was begun. So each write to a layout carries a correlation id, which
// the console copies to its events, and a later run reads them back. The ids are a stored format.
import { createHash } from "node:crypto";
import { type Event, type VolumeTask, where } from "../../sdk";
import { type Brick, keyOf } from "./layout";
import type { Site } from "./site";

const BRICKS_ADDED = 4019;
const REBALANCE_STARTED = 4012;
const REBALANCE_STOPPED = 4078;
const REBALANCE_ENDED = 4087;
const MIGRATION_STARTED = 4080;

/** Marks an addition of sets that is to be followed by a rebalance. */
export const GROWTH = "pulumi-gluster-grow";

export function rebalanceMark(mode: "full" | "fix-layout"): string {
  return `pulumi-gluster-${mode}`;
}

/** A job does not name its bricks, so the mark does. */
export function migrationMark(site: Site, bricks: readonly Brick[]): string {
  const subject = JSON.stringify([site.volume.id, bricks.map(keyOf).sort()]);
  return `pulumi-gluster-${createHash("sha256").update(subject).digest("hex").slice(0, 20)}`;
}

/** The volume's events of one kind, newest first. The search goes by name, which other clusters may use too. */
async function eventsOf({ api, volume }: Site, code: number): Promise<Event[]> {
  const events = await api.events.list({ search: where("type", "=", code).and("event_volume", "=", volume.name) });
  return events.filter((event) => event.clusterId === volume.clusterId).sort((a, b) => b.id - a.id);
}

/** Which of the candidate lists of bricks, if any, an open migration was started for by this provider. */
export async function bricksOfOwnMigration<B extends Brick>(
  site: Site,
  task: VolumeTask,
  candidates: readonly B[][],
): Promise<B[] | undefined> {
  const [start] = await eventsOf(site, MIGRATION_STARTED);
  // A task begun on Gluster's command line writes no such event, and shows by being younger than the last.
  if (!start || task.startedAt > start.time) return undefined;
  return candidates.find((bricks) => migrationMark(site, bricks) === start.correlationId);
}

export interface Balance {
  /** Whether the events still hold an addition that asked for a rebalance. */
  hasGrown: boolean;
  /** Whether a rebalance of this provider ran to its end after that. */
  isRebalanced: boolean;
}

export async function readBalance(site: Site, mode: "full" | "fix-layout"): Promise<Balance> {
  const codes = [BRICKS_ADDED, REBALANCE_STARTED, REBALANCE_STOPPED, REBALANCE_ENDED];
  const [additions = [], starts = [], stops = [], ends = []] = await Promise.all(
    codes.map((code) => eventsOf(site, code)),
  );
  const growth = additions.find((event) => event.correlationId === GROWTH);
  if (!growth) return { hasGrown: false, isRebalanced: false };
  const enough = [rebalanceMark("full"), rebalanceMark(mode)];
  const isRebalanced = starts.some((start) => {
    if (start.id < growth.id || !enough.includes(start.correlationId)) return false;
    const [next] = [...starts, ...stops, ...ends].filter(({ id }) => id > start.id).sort((a, b) => a.id - b.id);
    const words = next?.description.replace(site.volume.name, "") ?? "";
    return next?.code === REBALANCE_ENDED && next.severity === "normal" && /\bfinished\b/i.test(words);
  });
  return { hasGrown: true, isRebalanced };
}
