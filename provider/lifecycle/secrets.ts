// A provider gets secrets as plain text, and is not told which values they are. So every value that can be one is
// handled as one, wherever Pulumi's own rule does not cover it.
import { GlusterError } from "../../sdk";
import type { Bag } from "./lifecycle";

/** The arguments that are kept secret when they are given as secrets. Any other may appear in messages and outputs. */
export const SECRET_ARGUMENTS = ["rootPassword", "options", "description", "comment", "bondOptions"];

/** The outputs that hold values of those arguments. */
const SECRET_OUTPUTS = ["overwritten"];

/** A switch tells nothing, and hiding its word would garble a message. */
const TELLS_NOTHING = /^(|on|off|true|false|yes|no|enable|disable)$/i;
const SHORTEST_HIDDEN = 4;
const MASK = "[value]";

function isRecord(value: unknown): value is Bag {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

function canBeSecret(value: unknown): boolean {
  return (typeof value === "string" || typeof value === "number") && !TELLS_NOTHING.test(String(value));
}

/**
 * Passes to `seal` each value that may be a secret and that `inputs` does not have at the same path. Pulumi encrypts an
 * output only where the input is secret (`annotateSecrets`), and a failed attempt leaves values of the earlier inputs.
 */
export function sealUndeclared(state: Bag, inputs: Bag, seal: (value: unknown) => unknown): Bag {
  const visit = (value: unknown, input: unknown): unknown => {
    if (!isRecord(value)) return value !== input && canBeSecret(value) ? seal(value) : value;
    const entries = Object.entries(value).map(([key, each]) => [
      key,
      visit(each, isRecord(input) ? input[key] : undefined),
    ]);
    return Object.fromEntries(entries);
  };
  const keys = [...SECRET_ARGUMENTS, ...SECRET_OUTPUTS].filter((key) => state[key] !== undefined);
  return { ...state, ...Object.fromEntries(keys.map((key) => [key, visit(state[key], inputs[key])])) };
}

function textsIn(value: unknown): string[] {
  if (isRecord(value)) return Object.values(value).flatMap(textsIn);
  return canBeSecret(value) ? [String(value)] : [];
}

/**
 * Matches a value however a console has quoted it. An engine lowers its case and writes "_" as a space, VDSM escapes it
 * as Python does, and Gluster quotes a single item of a list.
 */
function patternsFor(text: string): RegExp[] {
  return [...new Set([text, ...text.split(",")])]
    .filter((part) => part.trim().length >= SHORTEST_HIDDEN)
    .map((part) => {
      const words = part.match(/[\p{L}\p{N}]+/gu);
      const body = words?.join("[^\\p{L}\\p{N}]+") ?? part.replace(/[\\^$.*+?()[\]{}|/]/g, "\\$&");
      return new RegExp(`(?<![\\p{L}\\p{N}])${body}(?![\\p{L}\\p{N}])`, "giu");
    });
}

/** What consoles said on the way to this error. */
function consoleWords(error: unknown): string {
  if (!(error instanceof Error)) return "";
  const own = error instanceof GlusterError ? `${error.reason}\n${error.detail}\n` : "";
  return own + consoleWords(error.cause);
}

/** The message of an error, less the values of `properties` that a console has echoed, and less any password. */
export function withoutSecrets(error: Error, properties: readonly Bag[]): string {
  const patternsOf = (keys: readonly string[]): RegExp[] =>
    properties
      .flatMap((bag) => keys.flatMap((key) => textsIn(bag[key])))
      .sort((a, b) => b.length - a.length)
      .flatMap(patternsFor);
  const said = consoleWords(error);
  const echoed = patternsOf([...SECRET_ARGUMENTS, ...SECRET_OUTPUTS]).filter((pattern) => said.search(pattern) >= 0);
  const patterns = [...patternsOf(["rootPassword"]), ...echoed];
  // The action and the object's name come first, and are never secret.
  const [, head = "", reason = ""] = /^(Cannot [^:]*:)?(.*)$/s.exec(error.message) ?? [];
  return head + patterns.reduce((rest, pattern) => rest.replace(pattern, MASK), reason);
}
