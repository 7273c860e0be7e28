import { Refusal } from "../errors";
import type { Bag, Context, Lifecycle } from "./lifecycle";
import { connectionOf } from "./own-console";

function keyOf(lifecycle: Lifecycle, props: Bag): string {
  return JSON.stringify([lifecycle.kind, connectionOf(props), lifecycle.label(props)]);
}

/** Keeps one object from being managed, and so deleted, by two resources of one program. */
export class Owners {
  private readonly declarations = new Map<string, Bag[]>();
  private readonly replaced = new Set<string>();
  private readonly created = new Set<string>();

  /** Notes a checked declaration. Pulumi checks them all before it deletes what is no longer declared. */
  declare(lifecycle: Lifecycle, args: Bag, isReplacing: boolean): void {
    const key = keyOf(lifecycle, args);
    if (isReplacing) this.replaced.add(key);
    this.declarations.set(key, [...(this.declarations.get(key) ?? []), args]);
  }

  /**
   * Gives an object to a new resource, unless another has it. A create may return such an object too: the console
   * answers a duplicate user, group or grant with the existing one.
   */
  async take(lifecycle: Lifecycle, context: Context, id: string, args: Bag): Promise<void> {
    const key = `${keyOf(lifecycle, args)} ${id}`;
    const isTaken = this.created.has(key);
    this.created.add(key);
    if (isTaken || (args.adopt && (await this.declaring(lifecycle, context, id, args)) > 1)) {
      throw new Refusal("Another resource of this program declares it too. Declare it once.");
    }
  }

  /**
   * Whether the program still declares this object. To Pulumi a renamed resource is a new one and an old one, and it
   * deletes the old one last: that would delete the very object that the new one has just adopted.
   */
  async isDeclared(lifecycle: Lifecycle, context: Context, id: string, state: Bag): Promise<boolean> {
    return (await this.declaring(lifecycle, context, id, state, 1)) > 0;
  }

  /** How many declarations name this object. With fewer than `least` of its label, the console is not asked. */
  private async declaring(lifecycle: Lifecycle, context: Context, id: string, props: Bag, least = 2): Promise<number> {
    const key = keyOf(lifecycle, props);
    const alike = this.replaced.has(key) ? [] : (this.declarations.get(key) ?? []);
    if (alike.length < least) return 0;
    const ids = await Promise.all(alike.map((args) => lifecycle.find(context, args)));
    return ids.filter((each) => each === id).length;
  }
}
