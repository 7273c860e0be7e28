import { isDeepStrictEqual } from "node:util";
import type { Connections } from "../connections";
import { type Failure, messageOf, Refusal } from "../errors";
import { readArguments, strayArguments } from "./arguments";
import { compareArgument, differences } from "./compare";
import type { Engine } from "./engine";
import { explain } from "./explain";
import { collides } from "./identity";
import type { Bag, Change, Context, Difference, Found, Lifecycle } from "./lifecycle";
import { checkConnection, connectionOf, consoleUrl, knownUrl, requireOwnConsole } from "./own-console";
import { Owners } from "./owners";
import { Run } from "./run";
import { isDue, mandateOf, wholeMandate } from "./shown";
import { declaredState, inputsOf, openState, plain, refreshedInputs, undeclared } from "./stored";
import { hasUnknown, UNKNOWN } from "./unknown";

/** A failure after which the object exists. The engine must save `state`, and call `update` next time. */
export class Unfinished extends Error {
  constructor(
    readonly id: string,
    readonly state: Bag,
    cause: Error,
  ) {
    super(cause.message, { cause });
  }
}

export interface Plan {
  changes: boolean;
  replaces: string[];
  /** The old object must go before its replacement is made. */
  deleteBeforeReplace: boolean;
}

export interface Inspection {
  state: Bag;
  differences: Difference[];
  /** The lifecycle's own reading of the object, beyond what is stored. */
  detail: unknown;
}

type AnyFound = Found<Bag, Bag, unknown>;

/** Runs lifecycles for one command of an engine. It knows nothing of Pulumi's protocol. */
export class Driver {
  private readonly run: Run;
  private readonly owners: Owners;

  constructor(
    private readonly connections: Connections,
    private readonly print: (line: string) => void = () => {},
    /** Dropped before the first write: `up --refresh --run-program` reads and writes by turns. */
    private reads: Run | undefined = new Run(),
    engine?: Engine,
  ) {
    this.run = new Run(engine);
    this.owners = new Owners(this.run, (props) => knownUrl(connections, props, ""));
  }

  /** The one place that refuses a declaration. `oldInputs` is absent for a new resource. */
  async check(
    lifecycle: Lifecycle,
    oldInputs: Bag | undefined,
    given: Bag,
  ): Promise<{ inputs: Bag; failures: Failure[] }> {
    const { values, draft, failures } = readArguments(lifecycle, given);
    failures.push(...strayArguments(lifecycle, given));
    return this.attempt("check", lifecycle, draft, async () => {
      const old = oldInputs && readArguments(lifecycle, oldInputs).values;
      if (!failures.length && values.connection !== UNKNOWN) {
        failures.push(...checkConnection(this.connections, old, values));
      }
      if (failures.length) {
        this.owners.declareRefused(lifecycle, values, failures);
        return { inputs: values, failures };
      }
      const replacing = (lifecycle.replaces ?? []).filter(
        (key) => old && !hasUnknown(values[key]) && compareArgument(lifecycle, key, old, values).length > 0,
      );
      const conflicts = await this.owners.declare(lifecycle, values, old, replacing);
      const context = (): Promise<Context> =>
        this.context(lifecycle, values.connection === UNKNOWN ? { ...draft, connection: old?.connection } : draft);
      const isGiven = (key: string): boolean => (given[key] ?? undefined) !== undefined;
      const review = { draft, isGiven, old, replacing, run: this.run, context };
      const mistakes = (await lifecycle.check?.(review)) ?? [];
      return { inputs: plain(values), failures: mistakes.length > 0 ? mistakes : conflicts };
    });
  }

  /** Never refuses: refresh asks this too, about whatever somebody did to the object. */
  diff(lifecycle: Lifecycle, stored: Bag, inputs: Bag): Plan {
    const state = openState(lifecycle, stored);
    const args = readArguments(lifecycle, inputs).values;
    const replaces = (lifecycle.replaces ?? []).filter(
      (key) => !lifecycle.isProtected?.(state) && compareArgument(lifecycle, key, state, args).length > 0,
    );
    const elsewhere = state.consoleUrl !== knownUrl(this.connections, args, String(state.consoleUrl));
    if (elsewhere) this.warnOfOtherConsole(lifecycle, state, args);
    const changes =
      differences(lifecycle, state, args).length > 0 || elsewhere || this.isRecordStale(lifecycle, state, args);
    const deleteBeforeReplace = replaces.length > 0 && collides(lifecycle, state, args);
    // The program's own `deleteBeforeReplace` overrides ours, and so does that of a resource which this one depends on.
    if (replaces.length > 0) this.owners.expectEarlyDelete(lifecycle, state);
    return { changes, replaces, deleteBeforeReplace };
  }

  create(lifecycle: Lifecycle, inputs: Bag): Promise<{ id: string; state: Bag }> {
    this.reads = undefined;
    return this.attempt("create", lifecycle, inputs, async () => {
      const args = readArguments(lifecycle, inputs).values;
      const context = await this.context(lifecycle, args);
      const known = declaredState(lifecycle, {}, args, consoleUrl(this.connections, args));
      const existing = await lifecycle.find(context, args);
      if (existing === undefined) {
        const id = await lifecycle.create(context, args);
        await this.owners.take(lifecycle, context, id, args);
        return { id, state: await this.converge(lifecycle, context, { id, known, args, origin: "created" }) };
      }
      if (!args.adopt && !(await this.owners.inherits(lifecycle, existing, args))) {
        throw new Refusal(
          "It already exists on the console. To manage it from this stack, add adopt: true to its arguments " +
            "(an interrupted pulumi up can leave it so). For a renamed resource, use Pulumi's aliases option.",
        );
      }
      const found = await this.mustObserve(lifecycle, context, existing, known);
      await lifecycle.adopt?.(context, found, args);
      await this.owners.take(lifecycle, context, existing, args);
      const state = await this.converge(lifecycle, context, { id: existing, known, args, origin: "adopted" }, found);
      return { id: existing, state };
    });
  }

  update(lifecycle: Lifecycle, id: string, stored: Bag, inputs: Bag): Promise<Bag> {
    this.reads = undefined;
    return this.attempt("update", lifecycle, stored, async () => {
      const known = openState(lifecycle, stored);
      const args = readArguments(lifecycle, inputs).values;
      requireOwnConsole(this.connections, known, args);
      const context = await this.context(lifecycle, args);
      const found = await this.mustObserve(lifecycle, context, id, known);
      const origin = known.__unfinished ? "resumed" : "updated";
      return this.converge(lifecycle, context, { id, known, args, origin }, found);
    });
  }

  /**
   * The live state, or undefined if the object was deleted. `inputs` describe it, and are left out while the stored
   * ones still do: those have arguments that state lacks, whose loss refresh would display as a change.
   */
  async read(lifecycle: Lifecycle, id: string, stored: Bag): Promise<{ state: Bag; inputs?: Bag } | undefined> {
    const found = await this.attempt("read", lifecycle, stored, () => this.reopen(lifecycle, id, stored, this.reads));
    if (!found) return undefined;
    const inputs = inputsOf(lifecycle, found.state);
    const isSame = !stored.__unfinished && isDeepStrictEqual(inputs, inputsOf(lifecycle, stored));
    return { state: plain(found.state), inputs: isSame ? undefined : refreshedInputs(lifecycle, stored, found.state) };
  }

  /** What refresh would report, without writing anything. Undefined means that the object was deleted. */
  async inspect(lifecycle: Lifecycle, id: string, stored: Bag, inputs: Bag): Promise<Inspection | undefined> {
    const found = await this.attempt("read", lifecycle, stored, () => this.reopen(lifecycle, id, stored, this.reads));
    if (!found) return undefined;
    const state = plain(found.state);
    const args = readArguments(lifecycle, inputs).values;
    return { state, detail: found.detail, differences: differences(lifecycle, state, args) };
  }

  delete(lifecycle: Lifecycle, id: string, stored: Bag): Promise<void> {
    this.reads = undefined;
    return this.attempt("delete", lifecycle, stored, async () => {
      const found = await this.reopen(lifecycle, id, stored);
      if (!found) return;
      const context = await this.context(lifecycle, stored);
      const unwanted = await this.owners.release(lifecycle, context, found, stored);
      if (unwanted) await lifecycle.remove(context, unwanted);
      else context.say("kept: another resource declares it");
    });
  }

  private async converge(
    lifecycle: Lifecycle,
    context: Context,
    { id, known, args, origin }: Pick<Change<Bag, Bag, unknown>, "id" | "args" | "origin"> & { known: Bag },
    observed?: AnyFound,
  ): Promise<Bag> {
    const remembered: Bag = {};
    const remember = (values: Bag): void => void Object.assign(remembered, values);
    const isNew = origin === "created" || origin === "adopted";
    const mandate = observed && !isNew ? mandateOf(lifecycle, known, observed.state, args) : wholeMandate(args);
    if (mandate.spared.length > 0) {
      context.say(`an outside change to ${mandate.spared.join(", ")} is left as it is; pulumi refresh shows it`);
    }
    let first: Bag | undefined;
    try {
      const found = observed ?? (await this.mustObserve(lifecycle, context, id, known));
      first = found.state;
      const due = (property: string): boolean => isDue(mandate, property);
      const change = { ...found, args: mandate.args, declared: args, origin, remember, isDue: due };
      const wrote = (await lifecycle.apply(context, change)) !== false;
      if (isNew && !wrote) return plain({ ...found.state, ...remembered });
      const url = consoleUrl(this.connections, args);
      const next = declaredState(lifecycle, { ...known, ...remembered }, mandate.args, url);
      const { state } = await this.mustObserve(lifecycle, context, id, next);
      const asDeclared = Object.fromEntries(mandate.spared.map((key) => [key, args[key]]));
      return plain({ ...state, ...asDeclared, __unfinished: undefined, __owed: undefined });
    } catch (error) {
      const state = { ...known, ...remembered, __unfinished: true };
      const found = await this.observe(lifecycle, context, id, state).catch(() => undefined);
      // A state that was read back shows in the next diff what is left to do.
      const saved = { ...mandate.conceal(found?.state ?? state), __owed: found ? [] : mandate.due };
      const action = { created: "finish", adopted: "adopt", updated: "update", resumed: "update" }[origin];
      // Undoing a failed adoption would delete the object if it were in state. The next run adopts it again.
      // A resource that holds parts of an object is always created, and has only adopted until it adds a part.
      const hasAdded =
        first &&
        (!found ||
          differences(lifecycle, first, found.state).some(({ property }) => property in lifecycle.schema.shape));
      if (origin === "adopted" || (origin === "created" && args.adopt && lifecycle.heldAlone && !hasAdded))
        throw explain(error, action, lifecycle.label(args));
      throw new Unfinished(id, plain(saved), explain(error, action, lifecycle.label(args)));
    }
  }

  private async reopen(lifecycle: Lifecycle, id: string, stored: Bag, reads?: Run): Promise<AnyFound | undefined> {
    const known = openState(lifecycle, stored);
    requireOwnConsole(this.connections, known, known);
    return this.observe(lifecycle, { ...(await this.context(lifecycle, known)), reads }, id, known);
  }

  private async observe(lifecycle: Lifecycle, context: Context, id: string, known: Bag): Promise<AnyFound | undefined> {
    const observation = await lifecycle.observe(context, id, known);
    if (!observation) return undefined;
    const { detail, ...values } = observation;
    return { id, state: { ...known, ...values }, detail };
  }

  private async mustObserve(lifecycle: Lifecycle, context: Context, id: string, known: Bag): Promise<AnyFound> {
    const found = await this.observe(lifecycle, context, id, known);
    if (!found) throw new Refusal("It no longer exists on the console. Run pulumi up --refresh to make it again.");
    return found;
  }

  private async context(lifecycle: Lifecycle, props: Bag): Promise<Context> {
    const api = await this.connections.api(connectionOf(props));
    return { api, run: this.run, say: (message) => this.print(`${lifecycle.label(props)}: ${message}`) };
  }

  /** `check` never sees where a resource lives and `diff` may not refuse, so preview can only warn. */
  private warnOfOtherConsole(lifecycle: Lifecycle, state: Bag, args: Bag): void {
    try {
      requireOwnConsole(this.connections, state, args);
    } catch (error) {
      const warning = `pulumi up will refuse ${lifecycle.label(state)} and the others on its console: ${messageOf(error)}`;
      void this.run.once(`moved from ${state.consoleUrl}`, async () => this.print(warning));
    }
  }

  /** Whether an update is due only to record something: a renamed connection, or who chooses a computed argument. */
  private isRecordStale(lifecycle: Lifecycle, state: Bag, args: Bag): boolean {
    return (
      state.connection !== args.connection || !isDeepStrictEqual(state.__computed ?? [], undeclared(lifecycle, args))
    );
  }

  private async attempt<T>(action: string, lifecycle: Lifecycle, props: Bag, work: () => Promise<T>): Promise<T> {
    try {
      return await work();
    } catch (error) {
      throw error instanceof Unfinished ? error : explain(error, action, lifecycle.label(props));
    }
  }
}
