// The one rule for dropping or replacing a brick without a migration: those that stay must be known to hold every file.
import type { Heal } from "../../sdk";
import { enableHealCommand, healInfoCommand } from "./commands";
import type { BrickSettings } from "./declaration";
import { among, type Brick, namesOf, type Shape, without } from "./layout";
import { PlanRefusal } from "./plan";
import type { LiveBrick } from "./site";

/** What is known of one redundancy group that is to lose a brick. */
export interface Departure {
  volumeName: string;
  shape: Shape;
  options: Record<string, string>;
  /** With their current status. */
  group: readonly LiveBrick[];
  leaving: LiveBrick;
  /** Bricks that joined a set and have not been seen healed. */
  filling: readonly Brick[];
  /** Undefined if the console does not report heals. */
  heals: readonly Heal[] | undefined;
  /** Whether the console looks at whom pending entries blame, and refuses unless it is the leaving brick alone. */
  consoleCompares: boolean;
}

export function isSelfHealOff(shape: Shape, options: Record<string, unknown>): boolean {
  const option = shape.disperseCount ? "cluster.disperse-self-heal-daemon" : "cluster.self-heal-daemon";
  return /^(off|no|false|disable|0)$/i.test(String(options[option]));
}

export function selfHealIsOff(volumeName: string, consequence: string): PlanRefusal {
  return new PlanRefusal(
    `The volume's self-heal daemon is off, so ${consequence}. Turn it on, in options if it is declared there or else ` +
      `with ${enableHealCommand(volumeName)}, and run pulumi up again.`,
  );
}

export function requireNoSplitBrain(volumeName: string, bricks: readonly LiveBrick[], heals: readonly Heal[]): void {
  const torn = bricks.filter(({ id }) => heals.some((heal) => heal.brickId === id && heal.splitBrain));
  if (torn.length === 0) return;
  throw new PlanRefusal(
    `Files on ${namesOf(torn)} are in split-brain, which no heal mends. List them with ` +
      `${healInfoCommand(volumeName, "split-brain")}, resolve each, and run pulumi up again.`,
  );
}

/** Whether Gluster accepts a write only if at least two bricks of the group take it. */
export function writesReachTwo({ shape, options, group }: Pick<Departure, "shape" | "options" | "group">): boolean {
  if (shape.disperseCount) return true;
  const type = options["cluster.quorum-type"] ?? "auto";
  if (type === "fixed") return Number(options["cluster.quorum-count"]) >= 2;
  return type === "auto" && group.length > 2;
}

/**
 * A brick that is down cannot be asked what it alone holds, and a copy that was once whole may have missed writes since.
 * But if each write reached two bricks, one that stays has it, or at least notes that the others lack it.
 */
function survivorsAreWhole(departure: Departure, kept: readonly LiveBrick[], heals: readonly Heal[]): boolean {
  if (!writesReachTwo(departure) || among(kept, departure.filling).length > 0) return false;
  const areFullCopies = !departure.shape.disperseCount && kept.every(({ arbiter }) => !arbiter);
  return (
    areFullCopies ||
    departure.consoleCompares ||
    kept.every(({ id }) => heals.find(({ brickId }) => brickId === id)?.pending === 0)
  );
}

export function healsUnknown(volumeName: string): PlanRefusal {
  return new PlanRefusal(
    "This console does not report pending heals, so the bricks that stay are not known to hold every file. Run " +
      `${healInfoCommand(volumeName)} on one of the hosts. When it lists every brick as connected with 0 entries, ` +
      "set assumeHealed: true for this one change.",
    "assumeHealed",
  );
}

/**
 * Throws unless the brick may leave. Returns whether that rests on the operator's word. A group whose bricks are all up
 * passes on a console that reports heals: the caller must then wait until nothing is pending.
 */
export function checkDeparture(departure: Departure, { assumeHealed, abandonDownBricks }: BrickSettings): boolean {
  const { volumeName, group, leaving, heals } = departure;
  if (heals) requireNoSplitBrain(volumeName, group, heals);
  // An engine lists a brick that it could not ask as `unknown`, and such a brick may well be up.
  const isDown = heals ? leaving.status !== "up" : leaving.status === "down";
  if (heals && !isDown) return false;
  if (assumeHealed || (isDown && abandonDownBricks)) return true;
  if (!isDown) throw healsUnknown(volumeName);
  if (heals && survivorsAreWhole(departure, without(group, [leaving]), heals)) return false;
  throw new PlanRefusal(
    `${leaving.name} is down and may hold files that the rest of its set lacks. Bring it up, and wait until ` +
      `${healInfoCommand(volumeName)} lists no entries. If its disk is lost for good, set abandonDownBricks: true; ` +
      "if you know that the other bricks hold every file, set assumeHealed: true.",
  );
}
