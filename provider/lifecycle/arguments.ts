import { z } from "zod";
import type { Failure } from "../errors";
import { nearest } from "../suggest";
import type { Bag, Lifecycle } from "./lifecycle";
import { isUnknownAt, UNKNOWN } from "./unknown";

/** The arguments that every resource takes. */
const commonShape = { adopt: z.boolean().optional(), connection: z.string().min(1).optional() };

export interface ReadArguments {
  /** Every argument, with defaults filled in. One that is wrong or unknown is left as it came. */
  values: Bag;
  /** The arguments that are valid and known. */
  draft: Bag;
  failures: Failure[];
}

export function argumentShape(lifecycle: Lifecycle): Record<string, z.ZodType> {
  return { ...lifecycle.schema.shape, ...commonShape };
}

function pathText(path: readonly PropertyKey[]): string {
  return path.map((part, i) => (typeof part === "number" ? `[${part}]` : `${i ? "." : ""}${String(part)}`)).join("");
}

/** Validates argument by argument, so that one unknown value hides no mistake in another. Never throws. */
export function readArguments(lifecycle: Lifecycle, given: Bag): ReadArguments {
  const shape = argumentShape(lifecycle);
  const result: ReadArguments = { values: {}, draft: {}, failures: [] };
  for (const [key, schema] of Object.entries(shape)) {
    const value = given[key] ?? undefined;
    const parsed = value === UNKNOWN ? undefined : schema.safeParse(value);
    const kept = parsed?.success ? parsed.data : value;
    if (kept !== undefined) result.values[key] = kept;
    if (kept !== undefined && parsed?.success) result.draft[key] = kept;
    for (const issue of parsed?.error?.issues ?? []) {
      if (isUnknownAt(value, issue.path)) continue;
      const detail = issue.code === "invalid_key" ? issue.issues[0]?.message : issue.message;
      const reason = value === undefined ? `${key} is required.` : `${pathText([key, ...issue.path])}: ${detail}`;
      result.failures.push({ property: key, reason });
    }
  }
  return result;
}

/** A misspelt `deletionProtection` or `options` must not pass for an absent one. */
export function strayArguments(lifecycle: Lifecycle, given: Bag): Failure[] {
  const names = Object.keys(argumentShape(lifecycle));
  return Object.keys(given)
    .filter((key) => !names.includes(key) && !key.startsWith("__") && given[key] !== null)
    .map((key) => ({
      property: key,
      reason: `${lifecycle.kind} has no argument ${key}. Did you mean ${nearest(key, names, 1)}?`,
    }));
}
