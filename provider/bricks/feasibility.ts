import type { Api } from "../../sdk";
import { compareVersions } from "../version";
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

function requireUp(bricks: readonly LiveBrick[], role: string): void {
  const down = bricks.filter((brick) => brick.status !== "up");
  if (down.length) throw new PlanRefusal(`${role} must be up, but not ${namesOf(down)}. Bring it up and let it heal.`);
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

/** Nobody can ask a brick that is down what it alone holds. But a write reaches two copies, so two full ones will do. */
function requireCopies({ ledger, settings }: Site, live: Snapshot, leaving: readonly LiveBrick[], role: string): void {
  for (const group of groupsWith(live, leaving)) {
    const kept = without(group, leaving);
    requireUp(kept, role);
    const [lost] = among(group, leaving).filter(({ status }) => status !== "up");
    const full = without(kept, ledger.filling ?? []).filter((brick) => !brick.arbiter);
    if (!lost || settings.abandonDownBricks || full.length >= Math.max(2, live.shape.disperseCount - 1)) continue;
    throw new PlanRefusal(
      `${lost.name} is down and may hold files that the rest of its set lacks. Bring it up and let it heal, or, ` +
        "if its disk is lost for good, set abandonDownBricks: true.",
    );
  }
}

/** Throws unless the bricks are in a state in which these steps lose nothing. */
export function requireHealth(site: Site, live: Snapshot, steps: readonly Step<LiveBrick>[]): void {
  requireStarted(steps, live.volume.status === "up");
  for (const step of steps) {
    // A host that is down reports no counts, and without them its brick is never committed.
    if (step.kind === "remove") requireUp(step.bricks, "Every brick to be migrated");
    if (step.kind === "lower") requireCopies(site, live, step.bricks, "Every brick that is kept");
    if (step.kind === "replace") requireCopies(site, live, [step.old], "Every other brick of the set");
  }
}
