// The report as `--format json` prints it, and docs/drift.md describes it. Fields may be added within a version.

export const REPORT_VERSION = 1;

/** The event that made a change. */
export interface Cause {
  /** `login@domain`, or null if the event names nobody. */
  user: string | null;
  via: "console" | "gluster-cli";
  time: string;
  eventId: number;
}

export interface PropertyDrift {
  property: string;
  /** Null for no value. */
  declared: unknown;
  live: unknown;
  /** If so, both values are masked. */
  secret: boolean;
  cause: Cause | null;
}

export interface ResourceDrift {
  urn: string;
  kind: string;
  id: string;
  label: string;
  console: string;
  cluster: string | null;
  status: "changed" | "gone";
  differences: PropertyDrift[];
  /** Of the deletion. */
  cause: Cause | null;
}

/** Something in a managed cluster that is down, or that nobody declared. */
export interface Finding {
  kind: "host" | "brick" | "volume" | "grant" | "hook";
  name: string;
  console: string;
  cluster: string;
  /** Of a brick. */
  volume: string | null;
  /** The state of what is down, or a hook's conflicts. */
  status: string | null;
}

export interface Problem {
  /** Null if it is about a whole console. */
  urn: string | null;
  message: string;
}

/** Something wrong that no property shows. It counts as drift. */
export interface Attention {
  kind: "interrupted" | "refreshed" | "migration" | "split-brain";
  subject: string;
  urn: string;
  /** Null if the state alone shows it. */
  console: string | null;
  detail: string;
}

/** A check that was not made. Only one that `failed` bears on the result, and it is among the errors too. */
export interface Unchecked {
  check:
    | "console"
    | "resource"
    | "options"
    | "bricks"
    | "tasks"
    | "heals"
    | "undeclared"
    | "authors"
    | "names"
    | "refresh";
  subject: string;
  urn: string | null;
  console: string | null;
  reason: "failed" | "unsupported" | "busy" | "offline" | "skipped" | "hidden";
  detail: string;
}

/** What was learnt at one console, or at all. */
export interface Findings {
  checked: number;
  resources: ResourceDrift[];
  down: Finding[];
  undeclared: Finding[];
  attention: Attention[];
  unchecked: Unchecked[];
  /** The names of the objects whose ids appear in differences. */
  names: Record<string, string>;
  errors: Problem[];
}

export interface Report extends Findings {
  version: typeof REPORT_VERSION;
  stack: string;
  time: string;
  consoles: string[];
  strict: boolean;
  result: "clean" | "drift" | "error";
  total: number;
}

export function noFindings(): Findings {
  return { checked: 0, resources: [], down: [], undeclared: [], attention: [], unchecked: [], names: {}, errors: [] };
}
