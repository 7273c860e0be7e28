import { Refusal } from "../errors";
import type { Bag, Context, Lifecycle } from "./lifecycle";
import { connectionOf } from "./own-console";

function keyOf(lifecycle: Lifecycle, props: Bag): string {
  return JSON.stringify([lifecycle.kind, connectionOf(props), lifecycle.label(props)]);
}

/** Keeps one object from being managed, and so deleted, by two resources of one program. */
export class Owners {
  private readonly adopters = new Map<string, Bag[]>();
  private readonly replaced = new Set<string>();
  private readonly created = new Set<string>();

  /** Notes a checked declaration. Pulumi checks them all before it deletes what is no longer declared. */
  declare(lifecycle: Lifecycle, args: Bag, isReplacing: boolean): void {
    const key = keyOf(lifecycle, args);
    if (isReplacing) this.replaced.add(key);
    if (args.adopt === true) this.adopters.set(key, [...(this.adopters.get(key) ?? []), args]);
  }

  /** The console answers a duplicate user, group or grant with the existing one, as if it had made it. */
  take(lifecycle: Lifecycle, args: Bag, id: string): void {
    const key = `${keyOf(lifecycle, args)} ${id}`;
    if (this.created.has(key)) throw new Refusal("Another resource of this program declares it too. Declare it once.");
    this.created.add(key);
  }

  /**
   * Whether a declared resource adopts this object. To Pulumi a renamed resource is a new one and an old one, and it
   * deletes the old one last: that would delete the very object that the new one has just adopted.
   */
  async isAdopted(lifecycle: Lifecycle, context: Context, id: string, state: Bag): Promise<boolean> {
    const key = keyOf(lifecycle, state);
    const adopters = this.replaced.has(key) ? [] : (this.adopters.get(key) ?? []);
    return (await Promise.all(adopters.map((args) => lifecycle.find(context, args)))).includes(id);
  }
}
