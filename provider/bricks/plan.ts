import { Refusal } from "../errors";
import { counted } from "../words";
import {
  among,
  type Brick,
  describeShape,
  keyOf,
  type Layout,
  nameOf,
  namesOf,
  type Shape,
  setSize,
  setsOf,
  without,
} from "./layout";

/** One write to a volume's layout. `L` is a brick as the console has it. */
export type Step<L extends Brick = Brick> =
  | { kind: "raise"; replicaCount: number; arbiterCount: number; bricks: Brick[] }
  | { kind: "lower"; replicaCount: number; bricks: L[] }
  | { kind: "replace"; old: L; brick: Brick }
  | { kind: "add"; sets: number; bricks: Brick[] }
  | { kind: "remove"; sets: number; bricks: L[] };

/** An edit that cannot be made safely. */
export class PlanRefusal extends Refusal {
  constructor(
    message: string,
    readonly property: string = "bricks",
    /** Whether it stands whatever the bricks that preview does not know yet turn out to be. */
    readonly certain: boolean = false,
  ) {
    super(message);
  }
}

export interface PlanRequest<L extends Brick> {
  live: Layout<L>;
  declared: Layout;
  /** The bricks that this resource declared before. No other brick is ever removed. */
  owned: readonly Brick[];
  allowReplicaDecrease?: boolean;
}

/** A live set and the declared set that it is to become. */
interface Match<L> {
  live: L[];
  declared: Brick[];
  leaving: L[];
  joining: Brick[];
}

const IN_TWO_STEPS = "Make the two changes in separate runs of pulumi up.";

function checkShapeChange(from: Shape, to: Shape, allowDecrease: boolean): void {
  const refuse = (property: string, advice: string): never => {
    throw new PlanRefusal(`The volume is ${describeShape(from)}, not ${describeShape(to)}. ${advice}`, property, true);
  };
  const rebuild = "Gluster cannot convert it in place: declare a new volume and copy the files.";
  for (const count of ["disperseCount", "redundancyCount", "stripeCount"] as const) {
    if (from[count] !== to[count]) refuse(count, rebuild);
  }
  const change = to.replicaCount - from.replicaCount;
  if (change !== 0 && from.stripeCount) refuse("replicaCount", rebuild);
  const keepsArbiter = from.arbiterCount === to.arbiterCount && (change === 0 || !to.arbiterCount);
  const viaReplica2 = (to.arbiterCount ? from : to).replicaCount === 2;
  if (!keepsArbiter && !viaReplica2) {
    refuse(
      "arbiterCount",
      "An arbiter can only be added to replica 2, or dropped to leave replica 2. Go by way of it.",
    );
  }
  if (change < 0 && !allowDecrease) {
    refuse("replicaCount", "Lowering the count drops a copy of every file. To do so, set allowReplicaDecrease: true.");
  }
  if (change < -1) refuse("replicaCount", "Lower the count by one in each run of pulumi up.");
}

function matchSets<L extends Brick>(liveSets: L[][], declaredSets: Brick[][]): Match<L>[] {
  const homes = new Map(declaredSets.flatMap((set) => set.map((brick) => [keyOf(brick), set] as const)));
  const taken = new Map<Brick[], L>();
  const matches: Match<L>[] = [];
  const refuse = (a: L, b: L, fact: string): never => {
    throw new PlanRefusal(
      `${nameOf(a)} and ${nameOf(b)} ${fact}, and a brick cannot move between sets. Each run of bricks in the ` +
        "list is one set: keep its members together, or declare a set of new folders and drop the old one.",
      "bricks",
      true,
    );
  };
  for (const live of liveSets) {
    const [first, ...rest] = live.filter((brick) => homes.has(keyOf(brick)));
    const declared = first && homes.get(keyOf(first));
    if (!first || !declared) continue;
    const stray = rest.find((brick) => homes.get(keyOf(brick)) !== declared);
    if (stray) refuse(first, stray, "are in one set but declared in two");
    const rival = taken.get(declared);
    if (rival) refuse(rival, first, "are in two sets but declared in one");
    taken.set(declared, first);
    matches.push({ live, declared, leaving: without(live, declared), joining: without(declared, live) });
  }
  return matches;
}

function raiseSteps<L extends Brick>(matches: Match<L>[], from: Shape, to: Shape): Step<L>[] {
  for (const { declared, joining } of matches) {
    if (to.arbiterCount && joining[0] !== declared.at(-1)) {
      throw new PlanRefusal("The new brick of each set becomes its arbiter, so declare it last in its set.");
    }
  }
  // Gluster gives the n-th new brick to the n-th set, and oVirt 4 takes one more copy at a time.
  return Array.from({ length: to.replicaCount - from.replicaCount }, (_, i) => ({
    kind: "raise",
    replicaCount: from.replicaCount + i + 1,
    arbiterCount: to.arbiterCount,
    bricks: matches.flatMap(({ joining }) => joining.slice(i, i + 1)),
  }));
}

function lowerStep<L extends Brick>(matches: Match<L>[], from: Shape, to: Shape): Step<L> {
  for (const { live, leaving } of matches) {
    if (from.arbiterCount && leaving[0] !== live.at(-1)) {
      throw new PlanRefusal(`An arbiter holds no file data, so drop it and keep ${namesOf(leaving)}.`);
    }
  }
  return { kind: "lower", replicaCount: to.replicaCount, bricks: matches.flatMap(({ leaving }) => leaving) };
}

function replaceSteps<L extends Brick>({ live, declared, leaving, joining }: Match<L>, shape: Shape): Step<L>[] {
  if (leaving.length && shape.stripeCount) {
    throw new PlanRefusal("A brick of a striped set cannot be replaced. Declare a new set and drop the old one.");
  }
  // A new brick takes the role of the old, and an arbiter's disk is usually too small for data.
  if (shape.arbiterCount && leaving.includes(live.at(-1) as L) !== joining.includes(declared.at(-1) as Brick)) {
    throw new PlanRefusal(
      `The arbiter of this set is ${namesOf(live.slice(-1))}. Declare it, or the brick that replaces it, last in the set.`,
    );
  }
  return leaving.map((old, i) => ({ kind: "replace", old, brick: joining[i] as Brick }));
}

/**
 * The writes that turn the live layout into the declared one, in a safe order: nothing leaves before all that
 * joins is there. Throws `PlanRefusal`. Only the first step is meant to be run; then plan again from the console.
 */
export function planBricks<L extends Brick>({
  live,
  declared,
  owned,
  allowReplicaDecrease,
}: PlanRequest<L>): Step<L>[] {
  const [from, to] = [live.shape, declared.shape];
  checkShapeChange(from, to, allowReplicaDecrease ?? false);
  if (live.bricks.length % setSize(from) !== 0) {
    throw new PlanRefusal(
      `The console lists ${counted(live.bricks.length, "brick")}, which is no whole number of sets. ` +
        "It may be catching up with a change: try again in a minute.",
    );
  }

  const liveSets = setsOf(live);
  const declaredSets = setsOf(declared);
  const matches = matchSets(liveSets, declaredSets);
  const added = declaredSets.filter((set) => !matches.some((match) => match.declared === set));
  const unmatched = liveSets.filter((set) => !matches.some((match) => match.live === set));
  const removed = unmatched.filter((set) => among(set, owned).length > 0);

  const foreign = without([...removed.flat(), ...matches.flatMap(({ leaving }) => leaving)], owned);
  if (foreign.length) {
    throw new PlanRefusal(
      `This would remove ${namesOf(foreign)}, which this resource never declared. Run pulumi refresh and declare ` +
        "the set as it is now; a later pulumi up can then change it.",
    );
  }
  if (removed.length === liveSets.length && added.length === 0) {
    throw new PlanRefusal("These are the volume's last bricks, so their files have nowhere to go. Add a set first.");
  }

  const steps: Step<L>[] = [];
  if (to.replicaCount === from.replicaCount) {
    steps.push(...matches.flatMap((match) => replaceSteps(match, to)));
  } else if (unmatched.length > removed.length) {
    throw new PlanRefusal(
      `The replica count holds for every set, but this resource does not declare ${namesOf(without(unmatched.flat(), owned))}. ` +
        "Move those bricks into its own list first, which moves no data.",
      "replicaCount",
    );
  } else if (removed.length || matches.some(({ leaving, joining }) => leaving.length && joining.length)) {
    throw new PlanRefusal(`The replica count cannot change while sets are removed or bricks swapped. ${IN_TWO_STEPS}`);
  } else if (to.replicaCount > from.replicaCount) {
    steps.push(...raiseSteps(matches, from, to));
  } else {
    steps.push(lowerStep(matches, from, to));
  }
  if (added.length) steps.push({ kind: "add", sets: added.length, bricks: added.flat() });
  if (removed.length) steps.push({ kind: "remove", sets: removed.length, bricks: removed.flat() });
  return steps;
}

/** Such as "add 1 set, migrate and remove 1 set". */
export function describePlan(steps: readonly Step[]): string {
  const replacements = steps.filter((step) => step.kind === "replace").length;
  const lastRaise = steps.findLast((step) => step.kind === "raise");
  const phrases = steps.map((step) => {
    switch (step.kind) {
      case "raise":
        return step.arbiterCount
          ? "add an arbiter to each set"
          : `raise the replica count to ${lastRaise?.replicaCount}`;
      case "lower":
        return `lower the replica count to ${step.replicaCount}, dropping ${namesOf(step.bricks)}`;
      case "replace":
        return `replace ${counted(replacements, "brick")}`;
      case "add":
        return `add ${counted(step.sets, "set")}`;
      default:
        return `migrate and remove ${counted(step.sets, "set")}`;
    }
  });
  return [...new Set(phrases)].join(", ");
}
