import type { Difference } from "../../provider/lifecycle/lifecycle";
import { Run } from "../../provider/lifecycle/run";
import { type Event, Search, waitFor, where } from "../../sdk";
import type { Declared } from "../state/stack";
import { type Evidence, evidenceFor, FROM_GLUSTER_CLI, hookFile, type Subject } from "./evidence";
import type { Inventory } from "./inventory";
import type { Cause } from "./report";

/** How far back one search reads. */
const MOST_EVENTS = 500;

/** How long engine 4 may take to write an event that comes late. */
const LATE_MS = 10_000;

/** One command can leave several events, and the console notes each brick that Gluster's command line changed. */
function isSameAct(a: Event, b: Event): boolean {
  if (a === b || (FROM_GLUSTER_CLI.has(a.code) && a.code === b.code)) return true;
  return a.correlationId !== "" && a.correlationId === b.correlationId && a.userId === b.userId;
}

function ofTypes(codes: readonly number[]): Search {
  return codes.map((code) => where("type", "=", code)).reduce((either, next) => either.or(next));
}

interface Findings {
  events: Event[];
  isComplete: boolean;
}

/** Finds in the console's events who made a change. Where they leave any doubt, it finds nobody. */
export class History {
  private readonly run = new Run();
  /** A volume's events are of use only while its own differences are explained. */
  private readonly volumeEvents = new WeakMap<Declared, Promise<Event[]>>();
  private lateUntil?: number;

  constructor(private readonly inventory: Inventory) {}

  async causeOfChange(resource: Declared, subject: Subject, difference: Difference): Promise<Cause | null> {
    const evidence = evidenceFor(resource.lifecycle.kind, await this.detailed(resource, subject), difference);
    if (!evidence) return null;
    const { events, isComplete } = await this.awaited(resource, evidence);
    const [newest] = events;
    if (!newest) return null;
    const isCertain =
      evidence.states?.(newest) ??
      (events.every((event) => isSameAct(event, newest)) && isComplete && (await this.reachesBack(resource)));
    return isCertain ? this.cause(newest) : null;
  }

  async causeOfLoss(resource: Declared, subject: Subject): Promise<Cause | null> {
    const evidence = evidenceFor(resource.lifecycle.kind, await this.detailed(resource, subject));
    // A second deletion is that of a later object with the same name.
    const [event, another] = evidence ? (await this.since(resource, evidence)).events : [];
    return event && !another ? this.cause(event) : null;
  }

  /** Adds what it takes to tell the object from others in an engine's events. */
  private async detailed({ lifecycle }: Declared, subject: Subject): Promise<Subject> {
    const { api } = this.inventory;
    const { name, clusterId, groupId } = subject.recorded;
    if (typeof groupId === "string") {
      const group = await this.run.once(`group ${groupId}`, () => api.groups.find(groupId));
      return { ...subject, groupDomain: group?.domain };
    }
    if (lifecycle.kind !== "Hook" || !(await this.inventory.clusters()).has(String(clusterId))) return subject;
    const hooks = await this.run.once(`hooks of ${clusterId}`, () => api.cluster(String(clusterId)).hooks.list());
    return {
      ...subject,
      hasNamesake: hooks.some((hook) => hook.name !== name && hookFile(hook.name) === hookFile(name)),
    };
  }

  /** Like `since`, but gives an event that comes late some time to appear. All resources share that time. */
  private async awaited(resource: Declared, evidence: Evidence): Promise<Findings> {
    const { api } = this.inventory;
    const first = await this.since(resource, evidence);
    if (first.events.length > 0 || !evidence.isLate || api.apiVersion !== 4 || !(await api.isEngine())) return first;
    this.lateUntil ??= Date.now() + LATE_MS;
    const until = this.lateUntil;
    const poll = (): Promise<Findings> => {
      this.run.forget(String(ofTypes(evidence.codes)));
      return this.since(resource, evidence);
    };
    return waitFor({ poll, done: ({ events }) => events.length > 0 || Date.now() >= until, maxIntervalMs: 1_000 });
  }

  /** The events that bear on a change, newest first. Those from before the state was recorded cannot have made it. */
  private async since(resource: Declared, evidence: Evidence): Promise<Findings> {
    const found = await this.search(resource, evidence);
    const recent = found.filter(({ time }) => !resource.recordedAt || time >= resource.recordedAt);
    const events = recent.filter((event) => evidence.codes.includes(event.code) && evidence.isAbout(event));
    return { events: events.sort((a, b) => b.id - a.id), isComplete: recent.length < MOST_EVENTS };
  }

  private search(resource: Declared, { codes, volume }: Evidence): Promise<Event[]> {
    const list = (search: Search): Promise<Event[]> => this.inventory.api.events.list({ search, max: MOST_EVENTS });
    if (volume === undefined) {
      const search = ofTypes(codes);
      return this.run.once(String(search), () => list(search));
    }
    const events = this.volumeEvents.get(resource) ?? list(where("event_volume", "=", volume));
    this.volumeEvents.set(resource, events);
    return events;
  }

  /** The console forgets old events, and the one that is left need not be the one that made the change. */
  private async reachesBack({ recordedAt }: Declared): Promise<boolean> {
    const query = { search: Search.all.sortBy("time", "asc"), max: 1 };
    const [oldest] = await this.run.once("oldest", () => this.inventory.api.events.list(query));
    return oldest !== undefined && recordedAt !== undefined && oldest.time <= recordedAt;
  }

  private async cause({ id, code, time, userId }: Event): Promise<Cause> {
    const via = FROM_GLUSTER_CLI.has(code) ? "gluster-cli" : "console";
    const user = via === "console" ? await this.inventory.nameOf("userId", userId) : undefined;
    return { user: user ?? null, via, time: time.toISOString(), eventId: id };
  }
}
