import { setTimeout as sleep } from "node:timers/promises";
import { expect } from "vitest";
import type { Features } from "../../sdk";
import type { Subject } from "./subject";

/**
 * All stories go through these rounds together, each round in one run of Pulumi. Drift comes before any file is
 * written, so that an outside change may drop a brick.
 */
export const rounds = [
  "create",
  "create on the pool",
  "second plan",
  "drift",
  "repair",
  "update",
  "kill",
  "resume",
  "last plan",
  "destroy",
] as const;
export type Round = (typeof rounds)[number];

/** By Pulumi name, which is the story's key, a dot and a word. program/index.js reads them. */
export type Resources = Record<string, { kind: string; args: object; dependsOn?: string[] }>;

export interface Step {
  title: string;
  /** Runs before the round. Throwing `Skipped` leaves out this step, and with `wholeStory` the later ones too. */
  prepare?(subject: Subject): Promise<unknown>;
  /** The story's resources from this round on. */
  declare?(subject: Subject): Resources;
  /** What Pulumi must do to one of the story's resources. In the round `drift`, what the report must say of one. */
  expected?: string;
  /** Asserts on the console's state. */
  check?(subject: Subject): Promise<unknown>;
  /** Asserts on the volume's files, as a test of its own. */
  checkFiles?(subject: Subject, succeeded: boolean): Promise<unknown>;
  /** In the round `kill`: whether the moment has come. */
  isUnderWay?(subject: Subject): Promise<boolean>;
}

export interface Story {
  key: string;
  name: string;
  /** The keys of earlier stories whose resources this one refers to. */
  uses?: string[];
  extension?: keyof Features;
  /** Why the story cannot be told with what the suite was given. */
  lacks?(subject: Subject): string | false;
  steps: Partial<Record<Round, Step>>;
}

export class Skipped extends Error {
  readonly wholeStory: boolean;

  /** `cause` is the earlier failure that stands in the way. */
  constructor(reason: string, { wholeStory = false, cause = undefined as unknown } = {}) {
    super(reason, { cause });
    this.wholeStory = wholeStory;
  }
}

export const unset = (name: string) => `GLUSTER_ACCEPTANCE_${name} is not set`;

export const idOf = (resource: string) => ({ $id: resource });

/** Whether `isSo` came true. It counts looks rather than time, so that a slow machine does not shorten the wait. */
export async function comesTrue(subject: Subject, seconds: number, isSo: () => Promise<unknown>) {
  const pauseMs = subject.server ? 100 : 3000;
  for (let left = (seconds * 1000) / pauseMs; left > 0; left--) {
    if (await isSo()) return true;
    await sleep(pauseMs);
  }
  return false;
}

interface Life extends Omit<Story, "steps"> {
  /** The values to create it with, and those to update it to. */
  values: [first: object, second: object];
  declare(subject: Subject, values: any): Resources;
  /** The live object in the terms of `values`, or undefined. */
  read(subject: Subject): Promise<any>;
  /** Somebody else's change, and what `drift` must report: a property, or `gone`. */
  outside: [finding: string, change: (subject: Subject, live: any) => Promise<unknown>];
  updatedBy?: "update" | "replace";
}

/** The story of a resource that is created, changed outside, repaired, updated and destroyed. */
export function life({ values: [first, second], declare, read, outside, updatedBy = "update", ...story }: Life): Story {
  const holds = (values) => async (subject) => expect(await read(subject)).toMatchObject(values);
  const [finding, change] = outside;
  return {
    ...story,
    steps: {
      create: { title: "is created", declare: (s) => declare(s, first), expected: "create", check: holds(first) },
      ...plans,
      drift: { title: "drifts", prepare: async (s) => change(s, await read(s)), expected: finding },
      repair: { title: "is repaired", expected: finding === "gone" ? "create" : "update", check: holds(first) },
      update: { title: "is updated", declare: (s) => declare(s, second), expected: updatedBy, check: holds(second) },
      destroy: destroyed(read),
    },
  };
}

export const plans = {
  "second plan": { title: "has an empty second plan" },
  "last plan": { title: "ends with an empty plan and no drift" },
};

export function destroyed(read: (subject: Subject) => Promise<unknown>): Step {
  return { title: "is destroyed", expected: "delete", check: async (s) => expect(await read(s)).toBeUndefined() };
}
