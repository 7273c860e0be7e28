import { chmodSync, mkdirSync } from "node:fs";
import { join } from "node:path";
import Sqlite from "libsql";
import { ConsoleError, messageOf } from "../fault";
import { checkDataFolder, codeOf, damaged, databaseFile, isDamage, lockFile } from "./soundness";

/** Entry n takes a data folder from format n to n + 1. Add to the end; never edit one that has been released. */
const migrations = [
  `CREATE TABLE records (kind TEXT NOT NULL, id TEXT NOT NULL, json TEXT NOT NULL, UNIQUE (kind, id));
   CREATE TABLE settings (key TEXT PRIMARY KEY, value TEXT NOT NULL);
   CREATE TABLE events (
     id INTEGER PRIMARY KEY AUTOINCREMENT, time INTEGER NOT NULL, code INTEGER NOT NULL, severity INTEGER NOT NULL,
     description TEXT NOT NULL, origin TEXT NOT NULL, customId INTEGER NOT NULL, correlationId TEXT,
     userId TEXT, userName TEXT, dataCenterId TEXT, dataCenterName TEXT, clusterId TEXT, hostId TEXT, hostName TEXT,
     volumeName TEXT);
   CREATE INDEX events_time ON events (time);
   CREATE INDEX events_code ON events (code);
   CREATE INDEX events_volume ON events (volumeName COLLATE NOCASE) WHERE volumeName IS NOT NULL;
   CREATE INDEX events_host ON events (hostName COLLATE NOCASE) WHERE hostName IS NOT NULL;
   CREATE INDEX events_correlation ON events (correlationId COLLATE NOCASE) WHERE correlationId IS NOT NULL;`,
];

export const newestFormat = migrations.length;

export type SqlValue = string | number | null;

/** The disk took no more. What was being written has been rolled back. */
export class DiskError extends ConsoleError {}

/** The operating system drops SQLite's file lock when its process dies, so a killed console leaves none behind. */
function lockFolder(dataDir: string): Sqlite.Database {
  const lock = new Sqlite(join(dataDir, lockFile), { timeout: 0 });
  try {
    lock.exec("PRAGMA journal_mode = OFF; BEGIN EXCLUSIVE");
    return lock;
  } catch (error) {
    lock.close();
    if (isDamage(error)) {
      throw new Error(
        `${lockFile} is damaged. It holds no data: make sure that no console uses the folder, and delete it`,
      );
    }
    if (codeOf(error) !== "SQLITE_BUSY") throw error;
    throw new Error("another console is using it. Stop that one, or give this one a folder of its own");
  }
}

/** The SQLite file of one data folder, which this process alone may write. */
export class Database {
  readonly #statements = new Map<string, Sqlite.Statement>();
  #undo?: (() => void)[];
  #closed = false;

  private constructor(
    readonly dataDir: string,
    private readonly sqlite: Sqlite.Database,
    private readonly lock: Sqlite.Database,
  ) {}

  /** Without `durable`, a commit survives the death of the process but not a power cut. */
  static open(dataDir: string, durable: boolean, operatorFiles: string[] = []): Database {
    let lock: Sqlite.Database | undefined;
    let database: Database | undefined;
    try {
      mkdirSync(dataDir, { recursive: true });
      checkDataFolder(dataDir, newestFormat, operatorFiles);
      lock = lockFolder(dataDir);
      database = new Database(dataDir, new Sqlite(join(dataDir, databaseFile), { timeout: 5000 }), lock);
      database.#prepare(durable);
      return database;
    } catch (error) {
      (database ?? lock)?.close();
      const reason = isDamage(error) ? damaged("SQLite cannot read it") : messageOf(error);
      throw new ConsoleError(`Cannot open the data folder ${dataDir}: ${reason.replace(/\.$/, "")}.`, { cause: error });
    }
  }

  #prepare(durable: boolean): void {
    const format = this.all<{ user_version: number }>("PRAGMA user_version")[0]?.user_version ?? 0;
    // It holds private keys. SQLite gives its side files the same mode.
    chmodSync(join(this.dataDir, databaseFile), 0o600);
    this.sqlite.exec(`PRAGMA synchronous = ${durable ? "FULL" : "OFF"}; PRAGMA journal_mode = WAL`);
    for (const [from, migration] of migrations.entries()) {
      if (from >= format) this.transaction(() => this.sqlite.exec(`${migration}; PRAGMA user_version = ${from + 1}`));
    }
  }

  #statement(sql: string): Sqlite.Statement {
    if (this.#closed) throw new ConsoleError("The console has stopped.");
    let statement = this.#statements.get(sql);
    if (!statement) {
      // Searches make statements of endless variety.
      if (this.#statements.size >= 200) this.#statements.clear();
      statement = this.sqlite.prepare(sql);
      this.#statements.set(sql, statement);
    }
    return statement;
  }

  all<Row>(sql: string, values: SqlValue[] = []): Row[] {
    try {
      return this.#statement(sql).all(values) as Row[];
    } catch (error) {
      throw isDamage(error) ? this.damage("SQLite cannot read it", error) : error;
    }
  }

  damage(detail: string, cause: unknown): ConsoleError {
    return new ConsoleError(`Cannot use the data folder ${this.dataDir}: ${damaged(detail)}.`, { cause });
  }

  /** Gives the id of the row inserted, if any. `undo` takes back the caller's own copy should the commit fail. */
  run(sql: string, values: SqlValue[], undo?: () => void): number {
    return this.transaction(() => {
      if (undo) this.#undo?.push(undo);
      return Number(this.#statement(sql).run(values).lastInsertRowid);
    });
  }

  /** All of `work` or none of it. A transaction inside another is part of it. */
  transaction<T>(work: () => T): T {
    if (this.#undo) return work();
    if (this.#closed) throw new ConsoleError("The console has stopped.");
    const undo: (() => void)[] = [];
    this.#undo = undo;
    try {
      this.sqlite.exec("BEGIN");
      const result = work();
      this.sqlite.exec("COMMIT");
      return result;
    } catch (error) {
      for (const step of undo.reverse()) step();
      if (this.sqlite.inTransaction) this.sqlite.exec("ROLLBACK");
      if (isDamage(error)) throw this.damage("SQLite cannot write to it", error);
      if (!/^SQLITE_(FULL|IOERR)/.test(codeOf(error))) throw error;
      throw new DiskError(
        "The console cannot write to its data folder: the disk is full or failing. Free some space and try again.",
        { cause: error },
      );
    } finally {
      this.#undo = undefined;
    }
  }

  close(): void {
    if (this.#closed) return;
    this.#closed = true;
    this.#statements.clear();
    try {
      // libsql really closes the file only once its statements are collected; this leaves it whole before then.
      this.sqlite.exec("PRAGMA wal_checkpoint(TRUNCATE)");
    } catch {
      // On a full disk the log stays, and the next start reads it.
    }
    this.sqlite.close();
    this.lock.close();
  }
}
