import { GlusterError } from "../errors";

/**
 * An element of a reply. The accessors take a value from wherever either API version puts it,
 * so that one reader serves both.
 */
export class Element {
  constructor(
    readonly name: string,
    readonly attributes: Readonly<Record<string, string>>,
    readonly children: readonly Element[],
    readonly content: string,
  ) {}

  /** The element's own id, without which nothing can be done with it. */
  get id(): string {
    return this.attributes.id || this.malformed("has no id");
  }

  child(...path: string[]): Element | undefined {
    let found: Element | undefined = this;
    for (const name of path) found = found?.children.find((child) => child.name === name);
    return found;
  }

  /** Every element that has the last name of the path. */
  all(...path: string[]): Element[] {
    const name = path.at(-1);
    return this.child(...path.slice(0, -1))?.children.filter((child) => child.name === name) ?? [];
  }

  /** The text at a path, exactly as sent, or "". The last name may be an attribute (v3) or a child (v4). */
  text(...path: string[]): string {
    const name = path.at(-1) ?? "";
    const parent = path.length === 1 ? this : this.child(...path.slice(0, -1));
    return parent?.attributes[name] ?? parent?.child(name)?.content ?? "";
  }

  /** An enumerated value, in lower case. */
  word(...path: string[]): string {
    return this.text(...path)
      .trim()
      .toLowerCase();
  }

  flag(...path: string[]): boolean {
    return ["true", "1"].includes(this.word(...path));
  }

  number(...path: string[]): number | undefined {
    const text = this.word(...path);
    if (text === "") return undefined;
    return Number.isFinite(Number(text)) ? Number(text) : this.malformed(`has a ${path.join("/")} that is no number`);
  }

  date(name: string): Date | undefined {
    const text = this.text(name).trim();
    if (text === "") return undefined;
    const date = new Date(text);
    return Number.isNaN(date.getTime()) ? this.malformed(`has a ${name} that is no date`) : date;
  }

  /** The id in a reference such as `<cluster id="…"/>`. */
  ref(...path: string[]): string | undefined {
    return this.child(...path)?.attributes.id || undefined;
  }

  /** `status/state` in v3, `status` in v4, and a bare `state` in parts of the guide. */
  status(): string {
    return this.word("status", "state") || this.word("status") || this.word("state") || "unknown";
  }

  /** The `version` child as "3.4", or "". */
  version(): string {
    const major = this.word("version", "major");
    return major && `${major}.${this.word("version", "minor") || "0"}`;
  }

  /** The `options/option` pairs. Every name becomes an own key, `__proto__` too. */
  options(): Record<string, string> {
    return Object.fromEntries(this.all("options", "option").map((each) => [each.text("name"), each.text("value")]));
  }

  malformed(problem: string): never {
    throw new GlusterError("bad-reply", `A <${this.name}> in the console's reply ${problem}.`);
  }
}
