import type { Declared } from "../state/stack";

export const MASK = "[secret]";

/** Hiding shorter words would garble the report, and give them away by their absence. */
const SHORTEST_HIDDEN = 3;

/** Whether a property is a secret, is inside one, or holds one. */
export function isSecret({ secrets }: Declared, property: string): boolean {
  return secrets.some(({ path }) => `${path}.`.startsWith(`${property}.`) || property.startsWith(`${path}.`));
}

/** Every string in a value, at any depth. */
export function textsIn(value: unknown): string[] {
  if (typeof value === "string") return [value];
  return value instanceof Object ? Object.values(value).flatMap(textsIn) : [];
}

/** Names and messages come from the console, which does not know what the stack keeps secret. */
export function masker(resources: readonly Declared[]): (text: string) => string {
  const owners = [...resources, ...new Set(resources.map(({ config }) => config))];
  // The SDK quotes no password, and masking one that happens to be a volume's name would reveal it.
  const secrets = owners
    .flatMap(({ secrets }) => secrets)
    .filter(({ path }) => !/^gluster:(password|connections)/.test(path));
  const texts = [...new Set(textsIn(secrets.map(({ value }) => value)))]
    .filter((text) => text.length >= SHORTEST_HIDDEN)
    .sort((a, b) => b.length - a.length);
  return (text) => texts.reduce((masked, secret) => masked.replaceAll(secret, MASK), text);
}
