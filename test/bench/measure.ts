import { expect, type TestContext } from "vitest";
import type { Running } from "../support/pulumi";

declare module "vitest" {
  interface TaskMeta {
    /** Cells for the table that the run ends with. */
    rows?: string[][];
  }
}

/** BENCH_SCALE=0.01 shrinks every size, to try the benchmarks themselves quickly. */
export function sized(count: number) {
  return Math.ceil(count * Number(process.env.BENCH_SCALE ?? 1));
}

export const ROUNDS = Number(process.env.BENCH_ROUNDS ?? 3);

/** Five options that any Gluster accepts, none at its default. */
export const OPTIONS = {
  "performance.cache-size": "256MB",
  "performance.io-thread-count": "32",
  "network.ping-timeout": "20",
  "cluster.min-free-disk": "5%",
  "diagnostics.client-log-level": "WARNING",
};

export const figure = (count: number) => count.toLocaleString("en");

/** Set-up that several rows share, made by the first of them that runs. */
export function once<T>(make: () => Promise<T>) {
  let made: Promise<T> | undefined;
  return () => (made ??= make());
}

export async function seconds(work: () => Promise<unknown>) {
  const started = performance.now();
  await work();
  return (performance.now() - started) / 1000;
}

/** A run that failed must not pass for a fast one. */
export async function succeeded(running: Running) {
  const result = await running.done;
  expect(result.code, result.output.slice(-4000)).toBe(0);
  return result;
}

/** Measures the sides in turn, round after round, so that a slow spell of the machine falls on all. */
export async function sideBySide<T>(sides: (() => Promise<T>)[], rounds = ROUNDS) {
  const samples = sides.map((): T[] => []);
  for (let round = 0; round < rounds; round++) {
    for (const [index, side] of sides.entries()) samples[index]!.push(await side());
  }
  return samples;
}

interface Row {
  work: string;
  ours: number[];
  beside: string;
  theirs: number[];
  /** How many times as fast ours should be, or how many times as long it may take. */
  goal: { asFast: number } | { asLong: number };
  notes?: string;
}

function median(samples: number[]) {
  const sorted = samples.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1]! + sorted[sorted.length >> 1]!) / 2;
}

function spread(samples: number[]) {
  const shown = (value: number) => value.toPrecision(3);
  const range = samples.length > 1 ? ` (${shown(Math.min(...samples))}–${shown(Math.max(...samples))})` : "";
  return `${shown(median(samples))} s${range}`;
}

export function addRow({ task }: TestContext, cells: string[]) {
  task.meta.rows = [...(task.meta.rows ?? []), cells];
}

/** A missed goal is a finding, not a failure: it shows in the table. */
export function compare(context: TestContext, { work, ours, beside, theirs, goal, notes = "" }: Row) {
  const ratio = median(ours) / median(theirs);
  const [shown, wanted, met] =
    "asFast" in goal
      ? [`${(1 / ratio).toFixed(2)}× as fast`, `at least ${goal.asFast}`, 1 / ratio >= goal.asFast]
      : [`${ratio.toFixed(2)}× as long`, `at most ${goal.asLong}`, ratio <= goal.asLong];
  addRow(context, [work, spread(ours), beside, spread(theirs), shown, wanted, met ? "yes" : "no", notes]);
}
