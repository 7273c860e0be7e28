import { hasCode } from "../errors";
import type { Client } from "../http/client";
import { patternFor, Search } from "../search";
import { isEngine } from "./capabilities";
import { type Event, Events } from "./events";
import type { Host } from "./hosts";

/** `presumed` is a host that has stayed up for so long that it counts as joined, although no event says so. */
export type JoinState = "not-up" | "joining" | "joined" | "presumed";

const STATUS_SET = 13;
/** Added, installing, installed, activated, recovered, non-responsive, and in maintenance. */
const BEFORE_JOINING = [42, 509, 504, 16, 9502, 12, 15, 600, 620];
const EVENTS_READ = 200;
/** Longer than an engine waits for a host to answer a probe. */
const LONGEST_JOIN_MS = 5 * 60_000;
/** Where events cannot be read, a failed probe has this long to show in the host's status. */
const BLIND_WAIT_MS = 30_000;

/**
 * Whether this console lists a host as up before it has probed it. oVirt 4 does (`HostMonitoring.refresh`), and writes
 * event 13 when it has finished. oVirt 3.4 writes that event first and stores the status last, and the reference
 * console does both together, so their status can be believed.
 */
export async function isUpBeforeJoining(client: Client): Promise<boolean> {
  return client.dialect.version === 4 && (await isEngine(client));
}

/** The newest events about a host, newest first. Undefined if this user cannot read them all. */
export async function eventsOfHost(client: Client, { id, name }: Host): Promise<Event[] | undefined> {
  if (client.session.settings.filter) return undefined;
  try {
    const search = Search.all.like("event_host", patternFor(name));
    return (await new Events(client).list({ search, max: EVENTS_READ })).filter(({ hostId }) => hostId === id);
  } catch (error) {
    if (hasCode(error, "forbidden")) return undefined;
    throw error;
  }
}

/** The engine also writes event 13 for other statuses than up. */
function marksJoined({ code, description }: Event): boolean {
  return code === STATUS_SET && /\bup\.?$/i.test(description.trim());
}

/** The warnings and errors since the host last set out to come up, oldest first. */
export function complaintsIn(events: readonly Event[]): Event[] {
  const start = events.findIndex((event) => [42, 16, 504].includes(event.code) || marksJoined(event));
  const since = start < 0 ? events : events.slice(0, start);
  return since.filter(({ severity }) => severity === "warning" || severity === "error").reverse();
}

/** Tells, from one reading of a host after another, when it has joined its cluster's pool. */
export class JoinWatch {
  #wasNotUp = false;
  #upSince: number | undefined;
  #outcome: JoinState | undefined;

  constructor(private readonly client: Client) {}

  /** `limitMs` is the time limit of the caller's wait, half of which is the most that is spent waiting blindly. */
  async stateOf(host: Host, limitMs = Number.POSITIVE_INFINITY): Promise<JoinState> {
    if (host.status !== "up") {
      this.#wasNotUp = true;
      this.#upSince = undefined;
      this.#outcome = undefined;
      return "not-up";
    }
    this.#upSince ??= performance.now();
    this.#outcome ??= await this.#judge(host, performance.now() - this.#upSince, limitMs);
    return this.#outcome ?? "joining";
  }

  async #judge(host: Host, upForMs: number, limitMs: number): Promise<JoinState | undefined> {
    if (!(await isUpBeforeJoining(this.client))) return "joined";
    const events = await eventsOfHost(this.client, host);
    const last = events?.find(({ code }) => code === STATUS_SET || BEFORE_JOINING.includes(code));
    // Events expire oldest first, so a host with none of these left came up long ago.
    if (last ? marksJoined(last) : events && !this.#wasNotUp) return "joined";
    return upForMs >= (last ? LONGEST_JOIN_MS : Math.min(BLIND_WAIT_MS, limitMs / 2)) ? "presumed" : undefined;
  }
}
