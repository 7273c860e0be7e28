import type { Declaration } from "./plan";

const LONGEST_STEM = 32;

/** Hands out each name once, numbering those that would repeat. */
export class Names {
  private readonly taken = new Set<string>();

  constructor(private readonly separator: string) {}

  claim(wanted: string): string {
    let name = wanted;
    for (let n = 2; this.taken.has(name); n++) name = `${wanted}${this.separator}${n}`;
    this.taken.add(name);
    return name;
  }
}

/** Such as `rack1Tag`. The noun keeps it from being a keyword, a global or empty. */
export function identifier(name: string, noun: string): string {
  const words =
    name
      .replace(/@.*/s, "")
      .normalize("NFKD")
      .replace(/\p{M}/gu, "")
      .match(/[A-Za-z0-9]+/g) ?? [];
  const stem = words
    .map((word) => word.charAt(0).toUpperCase() + word.slice(1))
    .join("")
    .slice(0, LONGEST_STEM);
  const joined = /^\d/.test(stem) ? noun + stem : stem + noun;
  return joined.replace(/^[A-Z]+(?![a-z])|^./, (start) => start.toLowerCase());
}

/** Pulumi names, unique within a kind. Objects that share a name all get their scope before it. */
export function pulumiNames(declarations: readonly Declaration[]): Map<Declaration, string> {
  const counts = new Map<string, number>();
  for (const { kind, name } of declarations) counts.set(`${kind} ${name}`, (counts.get(`${kind} ${name}`) ?? 0) + 1);
  const names = new Names("-");
  return new Map(
    declarations.map((declaration) => {
      const { kind, name, scope } = declaration;
      const wanted = scope && counts.get(`${kind} ${name}`) !== 1 ? `${scope}-${name}` : name;
      // "::" divides the parts of a URN.
      const safe = wanted.replace(/[^\p{L}\p{N}._@-]+/gu, "-");
      return [declaration, names.claim(`${kind} ${safe}`).slice(kind.length + 1)];
    }),
  );
}
