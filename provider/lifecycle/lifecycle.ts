import type { z } from "zod";
import type { Api } from "../../sdk";
import type { Failure } from "../errors";
import type { Run } from "./run";

/** What a lifecycle may use while it works on one resource. */
export interface Context {
  /** The resource's console, logged in. */
  api: Api;
  /** What all resources of this `pulumi` command share. */
  run: Run;
  /** What the reads of a refresh or a drift check share. Absent wherever a write may follow, or may have come before. */
  reads?: Run;
  /** Prints a line for the operator, under the resource's name. */
  say(message: string): void;
}

/** One way in which the console differs from a declaration. */
export interface Difference {
  /** The argument, or a part of it such as `options.nfs.disable`. */
  property: string;
  declared: unknown;
  live: unknown;
}

/** What Pulumi stores: the arguments with their live values, and the outputs. */
export type State<Args, Outputs> = Args & Outputs;

/** What the console holds now. `detail` is handed to `apply` and `remove`, and never stored. */
export type Observation<Args, Outputs, Detail> = Partial<State<Args, Outputs>> & { detail?: Detail };

/** An existing object, just observed. */
export interface Found<Args, Outputs, Detail> {
  id: string;
  state: State<Args, Outputs>;
  detail: Detail;
}

/** An object to bring in line with its declaration. */
export interface Change<Args, Outputs, Detail> extends Found<Args, Outputs, Detail> {
  /** What the object is to become. Where an update's diff showed no change, that is what it is now. */
  args: Args;
  /** The program's own values, for a lifecycle that can prove a change on the console to be an earlier run's work. */
  declared: Args;
  /** Whether the diff showed this property or a part of it, or an unfinished attempt owes it. */
  isDue(property: string): boolean;
  /** `resumed` is an update after an attempt that failed. */
  origin: "created" | "adopted" | "updated" | "resumed";
  /** Adds to the state that is saved whether or not `apply` succeeds. Call it before the write it is about. */
  remember(values: Partial<State<Args, Outputs>>): void;
}

/** A declaration under review, before anything is written. */
export interface Review<Args> {
  /** The arguments that are valid and known. In preview a string nested in one may still be unknown. */
  draft: Partial<Args>;
  /** Whether the program gives this argument, known or not. */
  isGiven(key: (keyof Args & string) | "adopt"): boolean;
  /** The arguments of the existing resource, as last applied or refreshed. */
  old: Args | undefined;
  /** The arguments whose change is certain to replace the resource. */
  replacing: string[];
  run: Run;
  /** Logs in. Most reviews need no request, and a preview is only fast while that stays so. */
  context(): Promise<Context>;
}

/**
 * All that one kind of resource knows: observe what is there, compare, write the difference.
 * Creating, adopting, updating and resuming are one flow, which `Driver` runs.
 */
export interface Lifecycle<Args extends object = Bag, Outputs extends object = Bag, Detail = unknown> {
  /** The class name, and the last part of the Pulumi type. */
  kind: string;
  /** The arguments but for `adopt` and `connection`, with their defaults. Must accept every stored value. */
  schema: z.ZodObject & z.ZodType<Args>;
  /** Names the object in a sentence, such as `volume "data"`. */
  label(args: Partial<Args>): string;

  /** The arguments that say which object on a console a declaration means. */
  identity: readonly (keyof Args & string)[];

  /** Arguments whose change replaces the object. */
  replaces?: readonly (keyof Args & string)[];
  /**
   * Whether a replacement of another identity still cannot stand beside the old object, which is then deleted first.
   * Otherwise the old one goes at the end of the run, when it is known whether another resource declares it.
   */
  collides?(old: Args, args: Partial<Args>): boolean;
  /** Arguments that mean something only together, so that an update which shows one of them writes them all. */
  together?: readonly (keyof Args & string)[];
  /** Arguments that are never stored or compared, such as a password. */
  transient?: readonly (keyof Args & string)[];
  /** Optional arguments that the console chooses when undeclared; they are then outputs alone. */
  computed?: readonly (keyof Args & string)[];
  /** Compares the arguments for which deep equality is too strict. Must not throw. */
  compare?: { [Key in keyof Args]?: (state: State<Args, Outputs>, args: Args) => Difference[] };
  /** Work that is due although every argument matches, such as a conflict or an owed rebalance. */
  pending?(state: State<Args, Outputs>, args: Args): Difference[];
  /** While true, no difference replaces the object. `check` must refuse what would. */
  isProtected?(state: State<Args, Outputs>): boolean;

  /** Refuses what the schema cannot: arguments that clash, and changes that cannot be made. */
  check?(review: Review<Args>): Failure[] | Promise<Failure[]>;
  /** The id of the object that these arguments name, if it exists. */
  find(context: Context, args: Args): Promise<string | undefined>;
  /** Throws if the existing object must not be taken over. Nothing is stored then. */
  adopt?(context: Context, found: Found<Args, Outputs, Detail>, args: Args): void | Promise<void>;
  /** Makes the object with as little as the API needs, and returns its id. `apply` follows. */
  create(context: Context, args: Args): Promise<string>;
  /** Reads the object and never writes. `known` is the stored state, or the arguments of a new resource. */
  observe(
    context: Context,
    id: string,
    known: Args & Partial<Outputs>,
  ): Promise<Observation<Args, Outputs, Detail> | undefined>;
  /** Writes the difference. Returning `false` says that nothing was written, which saves reading the object again. */
  apply(context: Context, change: Change<Args, Outputs, Detail>): Promise<false | undefined>;
  /**
   * For a resource that holds parts of an object: narrows it to the parts that no other resource of the stack holds,
   * or gives undefined if there are none. Without this, an object is held whole.
   */
  heldAlone?(context: Context, found: Found<Args, Outputs, Detail>): Promise<Found<Args, Outputs, Detail> | undefined>;
  /** Deletes the object. It is not called for one that is already gone. */
  remove(context: Context, found: Found<Args, Outputs, Detail>): Promise<void>;
}

/** Properties as they cross Pulumi's protocol and lie in state. */
export type Bag = Record<string, unknown>;
