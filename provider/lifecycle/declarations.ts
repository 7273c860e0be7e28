import { identityKey, isIdentityKnown, mayName, namingArguments, wouldReplace } from "./identity";
import type { Bag, Lifecycle } from "./lifecycle";
import type { Run } from "./run";

/** What the run keeps of a checked declaration. */
export interface Declaration {
  args: Bag;
  /** A `replacing` one is checked twice, the second time as if it were new. */
  role: "new" | "adopting" | "existing" | "replacing";
}

/** The declarations of one kind on one console that the run has seen so far, in any of its processes. */
export class Declarations {
  constructor(
    private readonly run: Run,
    private readonly lifecycle: Lifecycle,
    private readonly url: string,
  ) {}

  /** Where notes about the object of this identity go. */
  topic(subject: string, props: Bag): string {
    return `${subject} ${this.lifecycle.kind} ${this.url} ${identityKey(this.lifecycle, props)}`;
  }

  add(args: Bag, role: Declaration["role"]): void {
    const declaration: Declaration = { args: namingArguments(this.lifecycle, args), role };
    const isKnown = this.url !== "" && isIdentityKnown(this.lifecycle, args);
    this.run.note(isKnown ? this.topic("declared", args) : `vague ${this.lifecycle.kind}`, declaration);
    this.mention(args);
  }

  /** Notes that a resource of the program has this identity, or had it before this run. */
  mention(props: Bag): void {
    if (this.lifecycle.isProtected) this.run.claim(this.mentionOf(props), "the program");
  }

  /** Any console counts, since one process may not have the connections of another. */
  isMentioned(state: Bag): boolean {
    return this.run.ownerOf(this.mentionOf(state)) !== undefined;
  }

  /** Those that have this object's identity, and want it as it is. */
  of(state: Bag): Declaration[] {
    return this.run
      .notes<Declaration>(this.topic("declared", state))
      .filter(({ args }) => !wouldReplace(this.lifecycle, args, state));
  }

  /** Whether one may mean this object although its identity is not known, as when a resource before it failed. */
  hasVague(state: Bag): boolean {
    return this.run
      .notes<Declaration>(`vague ${this.lifecycle.kind}`)
      .some(({ args }) => mayName(this.lifecycle, args, state));
  }

  private mentionOf(props: Bag): string {
    return `${this.lifecycle.kind} ${identityKey(this.lifecycle, props)}`;
  }
}
