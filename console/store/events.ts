import type { Database, SqlValue } from "./database";
import { type Event, severities } from "./records";

const columns = [
  "time",
  "code",
  "severity",
  "description",
  "origin",
  "customId",
  "correlationId",
  "userId",
  "userName",
  "dataCenterId",
  "dataCenterName",
  "clusterId",
  "hostId",
  "hostName",
  "volumeName",
] as const;
const insert = `INSERT INTO events (${columns.join(", ")}) VALUES (${columns.map(() => "?").join(", ")})`;
const batchSize = 200;

export interface EventQuery {
  where?: string;
  values?: SqlValue[];
  orderBy?: string;
  limit?: number;
  offset?: number;
}

/** There may be millions of events, so they alone stay on disk and are searched there. */
export class EventLog {
  constructor(private readonly database: Database) {}

  add(event: Omit<Event, "id">): Event {
    const row = { ...event, severity: severities.indexOf(event.severity) };
    const values = columns.map((column) => row[column] ?? null);
    return { ...event, id: this.database.run(insert, values) };
  }

  get(id: number): Event | undefined {
    return this.#load([id])[0];
  }

  /** Picks the ids at once and loads their rows as they are wanted, so a slow reader keeps no cursor open. */
  *find({ where = "1", values = [], orderBy = "id DESC", limit, offset = 0 }: EventQuery): Iterable<Event> {
    const [row] = this.database.all<{ ids: string }>(
      `SELECT json_group_array(id) AS ids FROM (SELECT id FROM events WHERE ${where} ORDER BY ${orderBy} LIMIT ? OFFSET ?)`,
      [...values, limit !== undefined && Number.isFinite(limit) ? limit : -1, offset],
    );
    const ids = JSON.parse(row?.ids ?? "[]") as number[];
    for (let start = 0; start < ids.length; start += batchSize) yield* this.#load(ids.slice(start, start + batchSize));
  }

  reword(id: number, description: string): void {
    this.database.run("UPDATE events SET description = ? WHERE id = ?", [description, id]);
  }

  delete(id: number): void {
    this.database.run("DELETE FROM events WHERE id = ?", [id]);
  }

  /** A bounded number at a time, so that a backlog does not hold up requests. */
  deleteBefore(time: number): void {
    this.database.run("DELETE FROM events WHERE id IN (SELECT id FROM events WHERE time < ? LIMIT 50000)", [time]);
  }

  #load(ids: number[]): Event[] {
    // One JSON text crosses from SQLite several times faster than rows do.
    const [result] = this.database.all<{ rows: string }>(
      `SELECT json_group_array(json_array(events.id, ${columns.join(", ")})) AS rows
       FROM json_each(?) AS wanted CROSS JOIN events ON events.id = wanted.value`,
      [JSON.stringify(ids)],
    );
    return (JSON.parse(result?.rows ?? "[]") as SqlValue[][]).map((row) => {
      const event: Record<string, unknown> = { id: row[0] };
      for (const [index, column] of columns.entries()) event[column] = row[index + 1] ?? undefined;
      event.severity = severities[event.severity as number];
      return event as unknown as Event;
    });
  }
}
