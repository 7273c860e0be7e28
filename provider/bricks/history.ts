// After `kill -9`, state says nothing of what was begun. So each write to a layout carries a correlation id, which
// the console copies to its events, and a later run reads them back. The ids are a stored format.
import { createHash } from "node:crypto";
import { type Event, type VolumeTask, where } from "../../sdk";
import { type Brick, keyOf } from "./layout";
import { readSignature } from "./signature";
import type { Site } from "./site";

const BRICKS_ADDED = 4019;
/** The console saw a new brick that no request of its own explains. */
const BRICK_FOUND = 4031;
const REBALANCE_STARTED = 4012;
const REBALANCE_STOPPED = 4078;
const REBALANCE_ENDED = 4087;
const MIGRATION_STARTED = 4080;

/** Marks an addition of sets that is to be followed by a rebalance. Release 0.1.0 used it for either mode. */
const GROWTH = "pulumi-gluster-grow";
const GROWTH_WITH_FIX_LAYOUT = "pulumi-gluster-grow-layout";

/** A volume on its console. */
type Place = Pick<Site, "api" | "volume">;

export function growthMark(mode: "full" | "fix-layout" = "full"): string {
  return mode === "full" ? GROWTH : GROWTH_WITH_FIX_LAYOUT;
}

export function rebalanceMark(mode: "full" | "fix-layout"): string {
  return `pulumi-gluster-${mode}`;
}

/** A job does not name its bricks, so the mark does. */
export function migrationMark(site: Site, bricks: readonly Brick[]): string {
  const subject = JSON.stringify([site.volume.id, bricks.map(keyOf).sort()]);
  return `pulumi-gluster-${createHash("sha256").update(subject).digest("hex").slice(0, 20)}`;
}

/** The volume's events of one kind, newest first. The search goes by name, which other clusters may use too. */
async function eventsOf({ api, volume }: Place, code: number): Promise<Event[]> {
  const events = await api.events.list({ search: where("type", "=", code).and("event_volume", "=", volume.name) });
  return events.filter((event) => event.clusterId === volume.clusterId).sort((a, b) => b.id - a.id);
}

/** Which of the candidate lists of bricks, if any, this provider started `task`, or else the last migration, for. */
export async function bricksOfOwnMigration<B extends Brick>(
  site: Site,
  candidates: readonly B[][],
  task?: VolumeTask,
): Promise<B[] | undefined> {
  const [start] = await eventsOf(site, MIGRATION_STARTED);
  // A task begun on Gluster's command line writes no such event, and shows by being younger than the last.
  if (!start || (task && task.startedAt > start.time)) return undefined;
  return candidates.find((bricks) => migrationMark(site, bricks) === start.correlationId);
}

/** Whether a rebalance of this provider, in this mode or a fuller one, began after an event and ran to its end. */
async function isRebalancedAfter(site: Place, eventId: number, mode: "full" | "fix-layout"): Promise<boolean> {
  const codes = [REBALANCE_STARTED, REBALANCE_STOPPED, REBALANCE_ENDED];
  const events = (await Promise.all(codes.map((code) => eventsOf(site, code)))).flat().sort((a, b) => a.id - b.id);
  const enough = [rebalanceMark("full"), rebalanceMark(mode)];
  return events.some(({ id, code, correlationId }, i) => {
    if (id < eventId || code !== REBALANCE_STARTED || !enough.includes(correlationId)) return false;
    const next = events[i + 1];
    const words = next?.description.replace(`Volume ${site.volume.name} `, "") ?? "";
    return next?.code === REBALANCE_ENDED && next.severity === "normal" && /\bfinished\b/i.test(words);
  });
}

/** Every addition of bricks that the console remembers, whoever made it, newest first. */
export async function additionsTo(site: Place): Promise<Event[]> {
  const additions = await Promise.all([BRICKS_ADDED, BRICK_FOUND].map((code) => eventsOf(site, code)));
  return additions.flat().sort((a, b) => b.id - a.id);
}

/** Whether the events prove a rebalance after the last addition of bricks. */
export async function isRebalanced(site: Site, mode: "full" | "fix-layout"): Promise<boolean> {
  const addition = (await additionsTo(site))[0]?.id;
  return addition !== undefined && isRebalancedAfter(site, addition, mode);
}

/** Whether a set may have joined that no rebalance has given the volume's folders. */
export async function mayLackFolders(site: Place & Pick<Site, "settings">, isRebalanceOwed = false): Promise<boolean> {
  const addition = (await additionsTo(site))[0]?.id;
  // The event may have expired, and with "none" the ledger keeps no debt. Any rebalance on record is then the later.
  if (addition === undefined && !isRebalanceOwed && site.settings.rebalance !== "none") return false;
  return !(await isRebalancedAfter(site, addition ?? 0, "fix-layout"));
}

/** Whether the events show sets added by this provider that no rebalance has followed. */
export async function isRebalanceOutstanding(site: Site): Promise<boolean> {
  const mode = site.settings.rebalance ?? "full";
  if (mode === "none") return false;
  const additions = await eventsOf(site, BRICKS_ADDED);
  for (const wanted of ["full", "fix-layout"] as const) {
    const growth = additions.find(
      ({ correlationId: mark }) => mark === growthMark(wanted) || readSignature(mark)?.rebalance === wanted,
    );
    if (growth && !(await isRebalancedAfter(site, growth.id, wanted === "full" ? mode : wanted))) return true;
  }
  return false;
}
