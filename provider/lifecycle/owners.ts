// An object that the stack still declares is never deleted. To Pulumi a renamed resource is a new one and an old one,
// and deleting the old one would delete the very object that the new one has adopted.
//
// A provider has two sources. The run shows it declarations, but only those that it targets, and all of those only by
// its end. The stack's state lists the resources that hold an object already. Where neither settles it, we refuse.
import { type Failure, Refusal } from "../errors";
import { lifecycles } from "../registry";
import { type Declaration, Declarations } from "./declarations";
import { ASSUME_UNDECLARED, type Entry } from "./engine";
import { collides, isIdentityKnown, mayName, namingArguments, wouldReplace } from "./identity";
import type { Bag, Context, Found, Lifecycle } from "./lifecycle";
import type { Run } from "./run";
import { UNKNOWN } from "./unknown";

type AnyFound = Found<Bag, Bag, unknown>;

const WORD = `If no other resource of the stack declares it, set ${ASSUME_UNDECLARED}=true for one run.`;

function unseenBy(flag: string): string {
  return (
    `Under ${flag}, Pulumi does not show the provider the rest of the program, which may still declare this object. ` +
    `Run pulumi up without ${flag}. ${WORD}`
  );
}

const KEPT_AND_REPLACED =
  "One resource of this program replaces this object, which deletes it first, and another one declares it as it is. " +
  "Keep one of the two declarations.";

/** Knows which resources of a stack hold an object, by its console and id. */
export class Owners {
  constructor(
    private readonly run: Run,
    /** The console that a resource's connection leads to, or "" if that is not known. */
    private readonly urlOf: (props: Bag) => string,
  ) {}

  /** Notes a valid declaration. Returns what preview can already say about a delete that it brings about. */
  async declare(lifecycle: Lifecycle, args: Bag, old: Bag | undefined, replacing: string[]): Promise<Failure[]> {
    const declarations = this.declarations(lifecycle, args);
    const [property] = replacing;
    if (old) declarations.mention(old);
    if (!old || property === undefined) {
      declarations.add(args, old ? "existing" : args.adopt ? "adopting" : "new");
      const doomed = old || args.adopt ? this.run.notes<Bag>(declarations.topic("doomed", args)) : [];
      const clashes = doomed.some((state) => mayName(lifecycle, args, state) && !wouldReplace(lifecycle, args, state));
      return clashes ? [{ property: old ? String(lifecycle.identity[0]) : "adopt", reason: KEPT_AND_REPLACED }] : [];
    }
    declarations.add(args, "replacing");
    if (!lifecycle.heldAlone && isIdentityKnown(lifecycle, old) && collides(lifecycle, old, args)) {
      this.run.note(declarations.topic("doomed", old), namingArguments(lifecycle, old));
      const keeps = ({ role, args }: Declaration): boolean =>
        (role === "adopting" || role === "existing") && mayName(lifecycle, args, old);
      if (declarations.of(old).some(keeps)) return [{ property, reason: KEPT_AND_REPLACED }];
    }
    const scope = await this.run.engine.scope();
    if (scope.action !== "up" || !scope.limitedBy || this.run.engine.assumesUndeclared) return [];
    return [{ property, reason: `Changing ${property} deletes ${lifecycle.label(old)}. ${unseenBy(scope.limitedBy)}` }];
  }

  /** Under `--continue-on-error` deletes follow a refused declaration, whose wrong arguments may mean anything. */
  declareRefused(lifecycle: Lifecycle, args: Bag, failures: readonly Failure[]): void {
    const readable = { ...args, ...Object.fromEntries(failures.map(({ property }) => [property, UNKNOWN])) };
    this.declarations(lifecycle, readable).add(readable, "new");
  }

  /** Notes that Pulumi may delete this object in the middle of the run, before the rest of the program is checked. */
  expectEarlyDelete(lifecycle: Lifecycle, state: Bag): void {
    this.run.note(this.declarations(lifecycle, state).topic("early", state), true);
  }

  /**
   * Whether a replacement may take this object without `adopt`. When a list shifts by one, each resource is replaced by
   * the object that its neighbour is about to give up.
   */
  async inherits(lifecycle: Lifecycle, id: string, args: Bag): Promise<boolean> {
    const roles = this.declarations(lifecycle, args)
      .of(args)
      .map(({ role }) => role);
    if (!roles.includes("replacing") || roles.includes("existing")) return false;
    return (await this.holders(lifecycle, id, args)).length > 0;
  }

  /**
   * Gives an object to a new resource, unless another has it. A create may return such an object too: the console
   * answers a duplicate user, group or grant with the existing one.
   */
  async take(lifecycle: Lifecycle, context: Context, id: string, args: Bag): Promise<void> {
    const topic = this.topic("taken", lifecycle, args, id);
    this.run.note(topic, true);
    const rivals = args.adopt ? this.declarations(lifecycle, args).of(args) : [];
    const others = rivals.filter(({ role }) => role !== "replacing");
    const ids = others.length > 1 ? await Promise.all(others.map((each) => lifecycle.find(context, each.args))) : [];
    if (this.run.notes(topic).length > 1 || ids.filter((each) => each === id).length > 1) {
      throw new Refusal("Another resource of this program declares it too. Declare it once.");
    }
  }

  /** Lets go of an object. Returns what is to be deleted, or undefined if another resource keeps all of it. */
  async release(lifecycle: Lifecycle, context: Context, found: AnyFound, stored: Bag): Promise<AnyFound | undefined> {
    let unwanted: AnyFound | undefined = found;
    if (lifecycle.heldAlone) unwanted = await lifecycle.heldAlone(context, found);
    else if (await this.isDeclared(lifecycle, context, found, stored)) unwanted = undefined;
    else if (await this.passesOn(lifecycle, found.id, stored)) unwanted = undefined;
    // The lifecycle itself refuses to delete a protected object, and that reason comes first.
    if (unwanted && !lifecycle.isProtected?.(stored)) await this.requireCertainty(lifecycle, found, stored);
    return unwanted;
  }

  /** Whether a declaration that this run has checked means this object. */
  private async isDeclared(lifecycle: Lifecycle, context: Context, found: AnyFound, stored: Bag): Promise<boolean> {
    if (this.run.notes(this.topic("taken", lifecycle, stored, found.id)).length > 0) return true;
    const declarations = this.declarations(lifecycle, stored);
    // A resource that holds the object already still knows it by its old name, if somebody has renamed it.
    const holders = declarations.of(stored).filter(({ role }) => role === "existing");
    for (const { args } of new Set([...declarations.of(found.state), ...holders])) {
      const id = await lifecycle.find(context, args);
      const isNamed = mayName(lifecycle, args, found.state) || mayName(lifecycle, args, stored);
      if (id === found.id || (id === undefined && isNamed)) return true;
    }
    return false;
  }

  /** Of several resources in the state that hold one object, only the last to go deletes it. */
  private async passesOn(lifecycle: Lifecycle, id: string, stored: Bag): Promise<boolean> {
    const isProtected = (state: Bag): boolean => Boolean(lifecycle.isProtected?.(state));
    const holders = (await this.holders(lifecycle, id, stored)).map(({ outputs }) => isProtected(outputs));
    if (holders.length < 2) return false;
    const topic = this.topic("released", lifecycle, stored, id);
    return this.run.inTurn(topic, async () => {
      // A resource that protects the object may leave it only to another that does.
      const heirs = (all: readonly boolean[]): number => all.filter((each) => each || !isProtected(stored)).length;
      if (heirs(holders) - heirs(this.run.notes(topic)) < 2) return false;
      this.run.note(topic, isProtected(stored));
      return true;
    });
  }

  /** Throws unless everything that could declare the object is known. */
  private async requireCertainty(lifecycle: Lifecycle, { id, state }: AnyFound, stored: Bag): Promise<void> {
    const { engine } = this.run;
    const [scope, checkpoint] = await Promise.all([engine.scope(), this.run.checkpoint()]);
    const declarations = this.declarations(lifecycle, stored);
    const isEarly = this.run.notes(declarations.topic("early", stored)).length > 0;
    if (scope.action === "up" && !scope.limitedBy && !isEarly) this.requireNoProtectedRemoval(checkpoint.entries);
    if (engine.assumesUndeclared) return;

    const doubt = (why: string): Refusal =>
      new Refusal(`Another resource of the stack may still declare it, and ${why}. Nothing was deleted. ${WORD}`);
    if (scope.action === "unknown") throw doubt(scope.reason);
    if (scope.action === "up" && scope.limitedBy) throw new Refusal(unseenBy(scope.limitedBy));
    if (declarations.hasVague(state)) throw doubt(`the arguments of another ${lifecycle.kind} are wrong or not known`);
    if (checkpoint.problem && (scope.limitedBy || isEarly)) {
      throw doubt(`the stack's state cannot be read: ${checkpoint.problem}`);
    }
    const holders = await this.holders(lifecycle, id, stored);
    if (scope.limitedBy && holders.length === 0) throw doubt("pulumi stack export shows another stack's state");
    // One console under two addresses and a restored copy of a console look alike, and a volume is worth the question.
    const twin = checkpoint.entries.find(
      (entry) => entry.kind === lifecycle.kind && entry.id === id && !holders.includes(entry),
    );
    if (twin && lifecycle.isProtected && (scope.action === "up" || lifecycle.isProtected(twin.outputs))) {
      throw doubt(`one holds an object of the same id at ${twin.outputs.consoleUrl}, which may be the same console`);
    }
  }

  /** Pulumi deletes what depends on a volume first, so its protection must stop the run before that. */
  private requireNoProtectedRemoval(entries: readonly Entry[]): void {
    for (const { kind, outputs, isRetained } of entries) {
      const lifecycle = lifecycles.find((each) => each.kind === kind);
      if (!lifecycle?.isProtected?.(outputs) || isRetained || !isIdentityKnown(lifecycle, outputs)) continue;
      const declarations = this.declarations(lifecycle, outputs);
      if (declarations.isMentioned(outputs) || declarations.hasVague(outputs)) continue;
      throw new Refusal(
        `This run also removes ${lifecycle.label(outputs)}, whose deletionProtection is on, so nothing is deleted. ` +
          "Declare it again, and run pulumi up with deletionProtection: false before you remove it.",
      );
    }
  }

  private async holders(lifecycle: Lifecycle, id: string, stored: Bag): Promise<Entry[]> {
    const urls = [stored.consoleUrl, this.urlOf(stored)];
    const { entries } = await this.run.checkpoint();
    return entries.filter(
      (entry) => entry.id === id && entry.kind === lifecycle.kind && urls.includes(entry.outputs.consoleUrl),
    );
  }

  private declarations(lifecycle: Lifecycle, props: Bag): Declarations {
    return new Declarations(this.run, lifecycle, props.connection === UNKNOWN ? "" : this.urlOf(props));
  }

  private topic(subject: string, lifecycle: Lifecycle, props: Bag, id: string): string {
    return `${subject} ${lifecycle.kind} ${this.urlOf(props)} ${id}`;
  }
}
