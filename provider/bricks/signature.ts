// The event of an addition names neither its bricks nor the stack, so a `BrickSet` puts both in the correlation id: a
// letter for the rebalance that is to follow, then two digests. It is a stored format, and fills the 36 characters
// that version 4 keeps.
import { createHash } from "node:crypto";
import { type Brick, keyOf } from "./layout";
import type { Site } from "./site";

const LETTERS = { full: "g", "fix-layout": "l", none: "n" } as const;

export interface Signature {
  rebalance: keyof typeof LETTERS;
  bricks: string;
  stack: string;
}

function digest(subject: unknown): string {
  return createHash("sha256").update(JSON.stringify(subject)).digest("hex").slice(0, 10);
}

export function bricksDigest(volumeId: string, bricks: readonly Brick[]): string {
  return digest([volumeId, bricks.map(keyOf).sort()]);
}

export function stackDigest(stackId: string): string {
  return digest(stackId);
}

/** Undefined for a resource that does not sign. */
export function signedMark({ stackId, volume, settings }: Site, bricks: readonly Brick[]): string | undefined {
  const letter = LETTERS[settings.rebalance ?? "full"];
  return stackId && `pulumi-gluster-${letter}${bricksDigest(volume.id, bricks)}${stackDigest(stackId)}`;
}

export function readSignature(correlationId: string): Signature | undefined {
  const [, letter, bricks = "", stack = ""] = correlationId.match(/^pulumi-gluster-(.)(\w{10})(\w{10})$/) ?? [];
  const rebalance = (Object.keys(LETTERS) as Signature["rebalance"][]).find((mode) => LETTERS[mode] === letter);
  return rebalance && { rebalance, bricks, stack };
}
