import { hasCode } from "../errors";
import type { Brick } from "./brick";
import { type Statistic, valueNamed } from "./statistics";

/** Of the file system that a brick is on. */
export interface Capacity {
  totalBytes: number;
  freeBytes: number;
  /** Present if the console rounded the figures: how far each of them may be from the truth. */
  marginBytes?: number;
}

/** What a brick says when it is asked now. */
export interface BrickProbe {
  /** `unknown` if the console could not ask it. */
  status: Brick["status"];
  capacity: Capacity | undefined;
}

/** VDSM cannot parse what `gluster volume status` prints for a brick with no process, and engines pass that on. */
const NO_PROCESS = /xml error|unexpected exception/i;

/** Engines keep two significant digits of a size (`SizeConverter.convert`). */
function roundingStep(bytes: number): number {
  return 10 ** Math.max(0, String(Math.trunc(bytes)).length - 2);
}

export async function probeBrick(read: Promise<Statistic[]>, isEngine: boolean): Promise<BrickProbe> {
  let statistics: Statistic[];
  try {
    statistics = await read;
  } catch (error) {
    if (!hasCode(error, "refused", "unsupported", "no-up-host", "busy")) throw error;
    return { status: NO_PROCESS.test(error.detail) ? "down" : "unknown", capacity: undefined };
  }
  const totalBytes = valueNamed(statistics, "memory.total.size");
  const freeBytes = valueNamed(statistics, "memory.free.size");
  if (!totalBytes || freeBytes === undefined) return { status: "unknown", capacity: undefined };
  const isRounded = isEngine && [totalBytes, freeBytes].every((bytes) => bytes % roundingStep(bytes) === 0);
  const margin = isRounded ? { marginBytes: roundingStep(totalBytes) } : {};
  return { status: "up", capacity: { totalBytes, freeBytes, ...margin } };
}
