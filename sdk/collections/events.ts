import { type Client, orAbsent } from "../http/client";
import { member } from "../http/url";
import { command, doneWith, write } from "../http/write";
import { patternFor, type Search, where } from "../search";
import { pause } from "../wait";
import type { Element } from "../xml/element";
import { fetchList, fetchPages, type Kind, type ListQuery, type PageQuery } from "./listing";

export type Severity = "normal" | "warning" | "error" | "alert";

export interface Event {
  /** Grows with time. */
  id: number;
  code: number;
  severity: Severity;
  description: string;
  time: Date;
  correlationId: string;
  origin: string;
  customId: number | undefined;
  userId: string | undefined;
  clusterId: string | undefined;
  hostId: string | undefined;
  dataCenterId: string | undefined;
}

/** An event from outside the console. `origin` and `customId` together identify it. */
export interface EventSpec {
  origin: string;
  customId: number;
  severity: Severity;
  description: string;
}

export interface EventQuery extends PageQuery {
  /** Only events with a greater id. */
  from?: number;
}

export interface FollowOptions {
  search?: string | Search;
  /** Default: the newest event at the time of the first `next()`. */
  from?: number;
  /** Default 2,000. */
  intervalMs?: number;
  /** Ends the iteration without an error. */
  signal?: AbortSignal;
}

export const eventKind: Kind<Event> = {
  noun: "event",
  item: "event",
  roots: ["events"],
  searchFields: [
    ...["type", "severity", "message", "time", "usrname", "event_host", "event_volume", "event_datacenter"],
    ...["correlation_id", "origin", "custom_event_id"],
  ],
  read: (event: Element): Event => ({
    id: event.number("id") ?? event.malformed("has no id"),
    code: event.number("code") ?? 0,
    severity: event.word("severity") as Severity,
    description: event.text("description"),
    time: event.date("time") ?? event.malformed("has no time"),
    correlationId: event.text("correlation_id"),
    origin: event.text("origin"),
    customId: event.number("custom_id"),
    userId: event.ref("user"),
    clusterId: event.ref("cluster"),
    hostId: event.ref("host"),
    dataCenterId: event.ref("data_center"),
  }),
};

/** The console's log, newest first unless a search sorts it otherwise. */
export class Events {
  constructor(private readonly client: Client) {}

  /** A log can hold millions of events: give `max`, `from` or a search, or use `iterate`. */
  async list(query: EventQuery = {}): Promise<Event[]> {
    return (await this.#fetch(query, query.from)).filter((event) => event.id > (query.from ?? -1));
  }

  async *iterate(query: EventQuery = {}): AsyncGenerator<Event> {
    for await (const event of fetchPages(eventKind, query, (page) => this.#fetch(page, query.from))) {
      if (event.id > (query.from ?? -1)) yield event;
    }
  }

  /** The console ignores `from` in a search by severity alone, so callers filter again. */
  #fetch(query: ListQuery, from: number | undefined): Promise<Event[]> {
    return fetchList(this.client, eventKind, "/events", query, { from: from || undefined });
  }

  async get(id: number): Promise<Event> {
    return eventKind.read(await this.client.read(`read event ${id}`, { path: pathOf(id) }, "event"));
  }

  find(id: number): Promise<Event | undefined> {
    return orAbsent(this.get(id));
  }

  /** The id of the newest event, or 0. */
  async latestId(): Promise<number> {
    return (await this.list({ max: 1 }))[0]?.id ?? 0;
  }

  /** Yields events as they are written, oldest first, until the loop is left or a signal aborts. */
  async *follow(options: FollowOptions = {}): AsyncGenerator<Event> {
    const { search, intervalMs = 2_000, signal = this.client.call.signal } = options;
    const events = new Events(this.client.with({ signal }));
    try {
      let from = options.from ?? (await events.latestId());
      for (;;) {
        for (const event of (await events.list({ search, from })).sort((a, b) => a.id - b.id)) {
          from = event.id;
          yield event;
        }
        await pause("follow events", intervalMs, signal);
      }
    } catch (error) {
      if (!signal?.aborted) throw error;
    }
  }

  async create({ origin, customId, severity, description }: EventSpec): Promise<Event> {
    return write(this.client, {
      doing: `add event ${customId} of "${origin}"`,
      request: { path: "/events", body: { event: { description, severity, origin, custom_id: customId } } },
      roots: ["event"],
      result: eventKind.read,
      lookUp: async () => {
        const search = where("custom_event_id", "=", customId).like("origin", patternFor(origin));
        const events = await this.list({ search });
        return doneWith(events.find((event) => event.origin === origin && event.description === description));
      },
    });
  }

  async remove(id: number): Promise<void> {
    await command(this.client, {
      doing: `remove event ${id}`,
      request: { method: "DELETE", path: pathOf(id) },
      converges: true,
      happened: async () => (await this.find(id)) === undefined,
    });
  }
}

function pathOf(id: number): string {
  return member("/events", String(id ?? ""), "event");
}
