import type { Api } from "../../sdk";
import { compareVersions } from "../version";
import { statusCommand } from "./commands";
import { checkDeparture, isSelfHealOff, selfHealIsOff, writesReachTwo } from "./copies";
import { among, type Brick, namesOf, redundancyGroups, type Shape, without } from "./layout";
import { PlanRefusal, type Step } from "./plan";
import type { LiveBrick, Site, Snapshot } from "./site";

/** Older clusters never show a migration as finished, and there every brick DELETE is a forced removal. */
const FIRST_VERSION_WITH_TASKS = "3.4";

const OWN_CONSOLE = "The pulumi-gluster console has it.";

/** Throws if the console cannot make volumes of this shape. */
export async function requireShapeSupport(api: Api, shape: Shape): Promise<void> {
  if (shape.arbiterCount && !(await api.features()).arbiter) {
    throw new PlanRefusal(`This console has no support for arbiters. ${OWN_CONSOLE}`, "arbiterCount", true);
  }
  if (shape.disperseCount && !(await api.features()).disperse) {
    throw new PlanRefusal(`This console has no support for dispersed volumes. ${OWN_CONSOLE}`, "disperseCount", true);
  }
}

/** The whole redundancy groups that these bricks are in. */
export function groupsWith(live: Snapshot, bricks: readonly Brick[]): LiveBrick[][] {
  return redundancyGroups(live).filter((group) => among(group, bricks).length > 0);
}

function requireUp(volumeName: string, bricks: readonly LiveBrick[], role: string): void {
  const down = bricks.filter(({ status }) => status === "down");
  if (down.length) throw new PlanRefusal(`${role} must be up, but not ${namesOf(down)}. Bring it up and let it heal.`);
  const unknown = bricks.filter(({ status }) => status !== "up");
  if (unknown.length === 0) return;
  throw new PlanRefusal(
    `${role} must be up, but the console could not ask ${namesOf(unknown)}. Check with ` +
      `${statusCommand(volumeName)} that it is online, and run pulumi up again.`,
  );
}

/** Throws unless the console can take these steps at all. This much holds whatever state the volume is in. */
export async function requireSupport(
  api: Api,
  live: Snapshot,
  steps: readonly Step[],
  rebalances: boolean,
): Promise<void> {
  const has = (kind: Step["kind"]): boolean => steps.some((step) => step.kind === kind);
  if (steps.some((step) => step.kind === "raise" && step.arbiterCount)) {
    await requireShapeSupport(api, { ...live.shape, arbiterCount: 1 });
  }
  if (has("replace") && !(await api.features()).replaceBrick) {
    throw new PlanRefusal(
      "This console cannot replace one brick of a set. Declare a whole new set in place of the old one, with new " +
        "folders on the hosts that stay: its files are then migrated before the old set is removed.",
    );
  }
  if (!has("remove") && !(has("add") && rebalances)) return;
  const { version } = await api.clusters.get(live.volume.clusterId);
  if (compareVersions(version, FIRST_VERSION_WITH_TASKS) >= 0) return;
  const tooOld = `A cluster of version ${version} does not report when a task has finished`;
  const raise = `Raise its version to ${FIRST_VERSION_WITH_TASKS}`;
  if (has("remove")) throw new PlanRefusal(`${tooOld}, so no brick can be removed safely. ${raise} first.`);
  throw new PlanRefusal(`${tooOld}, so a rebalance cannot be waited for. ${raise}, or set rebalance: "none".`);
}

export function requireStarted(steps: readonly Step[], isStarted: boolean): void {
  if (isStarted || steps.every((step) => step.kind === "add")) return;
  throw new PlanRefusal("Gluster moves and copies files only on a started volume. Start it for this change.");
}

/** A brick that takes another's place is empty, and only the self-heal daemon fills it. */
export function requireSelfHeal(live: Snapshot, steps: readonly Step[], options: Record<string, unknown>): void {
  if (!steps.some(({ kind }) => kind === "replace") || !isSelfHealOff(live.shape, options)) return;
  throw selfHealIsOff(live.volume.name, "nothing would fill a brick that replaces another");
}

/** Returns whether the bricks may leave only on the operator's word. */
async function requireCopies(
  site: Site,
  live: Snapshot,
  leaving: readonly LiveBrick[],
  role: string,
): Promise<boolean> {
  const { name: volumeName, options } = live.volume;
  const features = await site.api.features();
  const heals = features.heals ? await site.handle.heals() : undefined;
  const filling = site.ledger.filling ?? [];
  const facts = { volumeName, options, heals, shape: live.shape, filling, consoleCompares: features.assumeHealed };
  let restsOnWord = false;
  for (const listed of groupsWith(live, leaving)) {
    const group = await site.handle.bricks.withCurrentStatus(listed);
    requireUp(volumeName, without(group, leaving), role);
    for (const brick of among(group, leaving)) {
      if (checkDeparture({ ...facts, group, leaving: brick }, site.settings)) restsOnWord = true;
    }
  }
  return restsOnWord;
}

/**
 * A quorum says nothing of the writes made before it was set. So a dead brick that an edit takes out of its set is
 * judged by the options that the volume has before that edit writes its own.
 */
export async function requireCopiesBeforeOptions(
  site: Site,
  live: Snapshot,
  declared: readonly Brick[],
): Promise<void> {
  const { options, status } = live.volume;
  const dead = groupsWith(live, declared)
    .filter((group) => !writesReachTwo({ shape: live.shape, options, group }))
    .flatMap((group) => without(among(group, site.ledger.bricks), declared))
    .filter((brick) => brick.status !== "up");
  if (dead.length === 0 || status !== "up" || !(await site.api.features()).heals) return;
  await requireCopies(site, live, dead, "Every other brick of the set");
}

/** Throws unless the bricks are in a state in which this step loses nothing. Returns as `requireCopies` does. */
export async function requireHealth(site: Site, live: Snapshot, step: Step<LiveBrick>): Promise<boolean> {
  if (step.kind === "lower") return requireCopies(site, live, step.bricks, "Every brick that is kept");
  if (step.kind === "replace") return requireCopies(site, live, [step.old], "Every other brick of the set");
  if (step.kind === "remove") {
    // A host that is down reports no counts, and without them its brick is never committed.
    const leaving = await site.handle.bricks.withCurrentStatus(step.bricks);
    requireUp(live.volume.name, leaving, "Every brick to be migrated");
  }
  return false;
}
