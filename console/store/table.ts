import type { Database } from "./database";

type Keys<T> = (record: T) => string | string[];

/**
 * The records of one kind: held in memory for reading, and written through to SQLite. A record is never changed in
 * place, so one that a caller holds across an `await` may be out of date but is never half written.
 */
export class Table<T extends { id: string }, Index extends string = never> {
  readonly #records = new Map<string, T>();
  readonly #indexes = new Map<string, { keys: Keys<T>; ids: Map<string, Set<string>> }>();
  #sorted?: T[];

  constructor(
    private readonly database: Database,
    private readonly kind: string,
    indexes: Record<Index, Keys<T>>,
    private readonly order?: (a: T, b: T) => number,
  ) {
    for (const [name, keys] of Object.entries<Keys<T>>(indexes)) this.#indexes.set(name, { keys, ids: new Map() });
    const rows = database.all<{ json: string }>("SELECT json FROM records WHERE kind = ? ORDER BY rowid", [kind]);
    for (const { json } of rows) {
      try {
        const record = JSON.parse(json) as T;
        this.#set(record.id, record);
      } catch (error) {
        throw database.damage(`the record of a ${kind} is unreadable`, error);
      }
    }
  }

  get(id: string | undefined): T | undefined {
    return id === undefined ? undefined : this.#records.get(id);
  }

  /** In the table's order, or else in order of creation. */
  all(): readonly T[] {
    this.#sorted ??= this.order ? [...this.#records.values()].sort(this.order) : [...this.#records.values()];
    return this.#sorted;
  }

  by(index: Index, key: string): T[] {
    const records = Array.from(this.#indexes.get(index)?.ids.get(key) ?? [], (id) => this.#records.get(id) as T);
    return this.order ? records.sort(this.order) : records;
  }

  has(index: Index, key: string): boolean {
    return this.#indexes.get(index)?.ids.has(key) ?? false;
  }

  put(record: T): T {
    const json = JSON.stringify(record);
    const before = this.#records.get(record.id);
    if (before && JSON.stringify(before) === json) return before;
    this.#write(
      record.id,
      record,
      "INSERT INTO records VALUES (?, ?, ?) ON CONFLICT DO UPDATE SET json = excluded.json",
      [json],
    );
    return record;
  }

  /** Changes the record as it is now. One that has been deleted stays deleted. */
  patch(id: string, changes: Partial<T>): T | undefined {
    const record = this.#records.get(id);
    return record && this.put({ ...record, ...changes });
  }

  delete(id: string): void {
    this.#write(id, undefined, "DELETE FROM records WHERE kind = ? AND id = ?", []);
  }

  #write(id: string, record: T | undefined, sql: string, values: string[]): void {
    const before = this.#records.get(id);
    this.database.transaction(() => {
      this.#set(id, record);
      this.database.run(sql, [this.kind, id, ...values], () => this.#set(id, before));
    });
  }

  #set(id: string, record: T | undefined): void {
    const before = this.#records.get(id);
    for (const { keys, ids } of this.#indexes.values()) {
      for (const key of before ? [keys(before)].flat() : []) {
        ids.get(key)?.delete(id);
        if (ids.get(key)?.size === 0) ids.delete(key);
      }
      for (const key of record ? [keys(record)].flat() : []) ids.set(key, (ids.get(key) ?? new Set<string>()).add(id));
    }
    if (record) this.#records.set(id, record);
    else this.#records.delete(id);
    this.#sorted = undefined;
  }
}
