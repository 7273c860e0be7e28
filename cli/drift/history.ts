import type { Difference } from "../../provider/lifecycle/lifecycle";
import { Run } from "../../provider/lifecycle/run";
import { type Event, Search, where } from "../../sdk";
import type { Declared } from "../state/stack";
import { type Evidence, evidenceFor, FROM_GLUSTER_CLI, type Subject } from "./evidence";
import type { Inventory } from "./inventory";
import type { Cause } from "./report";

/** How far back one search reads. */
const MOST_EVENTS = 500;

/** One command can leave several events, and the console notes each brick that Gluster's command line changed. */
function isSameAct(a: Event, b: Event): boolean {
  if (a === b || (FROM_GLUSTER_CLI.has(a.code) && a.code === b.code)) return true;
  return a.correlationId !== "" && a.correlationId === b.correlationId && a.userId === b.userId;
}

/** Finds in the console's events who made a change. Where they leave any doubt, it finds nobody. */
export class History {
  private readonly run = new Run();
  /** A volume's events are of use only while its own differences are explained. */
  private readonly volumeEvents = new WeakMap<Declared, Promise<Event[]>>();

  constructor(private readonly inventory: Inventory) {}

  async causeOfChange(resource: Declared, subject: Subject, difference: Difference): Promise<Cause | null> {
    const evidence = evidenceFor(resource.lifecycle.kind, subject, difference);
    if (!evidence) return null;
    const { events, isComplete } = await this.since(resource, evidence);
    const [newest] = events;
    if (!newest) return null;
    const isCertain =
      evidence.states?.(newest) ??
      (events.every((event) => isSameAct(event, newest)) && isComplete && (await this.reachesBack(resource)));
    return isCertain ? this.cause(newest) : null;
  }

  async causeOfLoss(resource: Declared, subject: Subject): Promise<Cause | null> {
    const evidence = evidenceFor(resource.lifecycle.kind, subject);
    // A second deletion is that of a later object with the same name.
    const [event, another] = evidence ? (await this.since(resource, evidence)).events : [];
    return event && !another ? this.cause(event) : null;
  }

  /** The events that bear on a change, newest first. Those from before the state was recorded cannot have made it. */
  private async since(resource: Declared, evidence: Evidence): Promise<{ events: Event[]; isComplete: boolean }> {
    const found = await this.search(resource, evidence);
    const recent = found.filter(({ time }) => !resource.recordedAt || time >= resource.recordedAt);
    const events = recent.filter((event) => evidence.codes.includes(event.code) && evidence.isAbout(event));
    return { events: events.sort((a, b) => b.id - a.id), isComplete: recent.length < MOST_EVENTS };
  }

  private search(resource: Declared, { codes, volume }: Evidence): Promise<Event[]> {
    const list = (search: Search): Promise<Event[]> => this.inventory.api.events.list({ search, max: MOST_EVENTS });
    if (volume === undefined) {
      const search = codes.map((code) => where("type", "=", code)).reduce((either, next) => either.or(next));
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
