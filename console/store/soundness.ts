import { isUtf8 } from "node:buffer";
import { statSync } from "node:fs";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import Sqlite from "libsql";
import { severities } from "./records";
import { admin } from "./seed";

export const databaseFile = "console.db";
export const lockFile = "console.lock";
export const caFileName = "ca.crt";

/** What a console leaves beside its database. The directory file is not among them, as it can be made first. */
const traces = [caFileName, `${databaseFile}-wal`, `${databaseFile}-shm`, lockFile];
const rowsAtOnce = 5000;

export function codeOf(error: unknown): string {
  return String((error as { code?: unknown } | undefined)?.code);
}

export function isDamage(error: unknown): boolean {
  return /^SQLITE_(NOTADB|CORRUPT)/.test(codeOf(error));
}

export function damaged(detail: string): string {
  return `${databaseFile} is damaged (${detail}). Restore the folder from a backup`;
}

/**
 * Throws the reason unless the folder is new, or has a sound database of format `newest` or older. It only reads:
 * SQLite would take an empty file for a new database, and discard the log beside it. `foreign` lists files that the
 * operator may have put in the folder before its first use.
 */
export function checkDataFolder(dataDir: string, newest: number, foreign: string[] = []): void {
  const sizeOf = (name: string): number | undefined => statSync(join(dataDir, name), { throwIfNoEntry: false })?.size;
  const isOurs = (name: string): boolean => !foreign.some((file) => resolve(file) === resolve(dataDir, name));
  const found = traces.filter((name) => sizeOf(name) !== undefined && isOurs(name));
  const size = sizeOf(databaseFile);
  if (size === undefined && found.length === 0) return;
  const lost = (how: string): Error =>
    new Error(
      `${databaseFile} is ${how}, although a console has used this folder${found.length > 0 ? ` (it holds ${found.join(", ")})` : ""}. ` +
        "Restore the folder from a backup. For a new console, with a new CA and no hosts or users, give an empty folder",
    );
  if (!size) throw lost(size === 0 ? "empty" : "missing");

  // libsql ignores its option `readonly`. Only a writer can roll back the journal that a killed first start may leave.
  const mode = sizeOf(`${databaseFile}-journal`) ? "rw" : "ro";
  const sqlite = new Sqlite(`${pathToFileURL(join(dataDir, databaseFile))}?mode=${mode}`, { timeout: 5000 });
  try {
    // A first start that was cut short leaves a database with no records, but no CA either.
    if (!inspect(sqlite, newest) && found.includes(caFileName)) throw lost("empty");
  } catch (error) {
    // The check's own statements fail only where a table's definition is damaged.
    if (!isDamage(error) && codeOf(error) !== "SQLITE_ERROR") throw error;
    throw new Error(damaged("SQLite cannot read it"), { cause: error });
  } finally {
    sqlite.close();
  }
}

/** Tells whether the database has been filled. No text is read as text: libsql aborts the process on bad UTF-8. */
function inspect(sqlite: Sqlite.Database, newest: number): boolean {
  const value = (sql: string, ...values: (string | number)[]): unknown =>
    (sqlite.prepare(`SELECT (${sql}) AS value`).all(values)[0] as { value: unknown }).value;
  const format = Number(value("SELECT user_version FROM pragma_user_version"));
  if (format > newest) {
    throw new Error(
      `it has format ${format}, from a newer release, and this one reads up to ${newest}. ` +
        "Upgrade pulumi-gluster; the folder has not been changed",
    );
  }
  if (value("SELECT quick_check = 'ok' FROM pragma_quick_check(1)") !== 1) throw new Error(damaged("a page is broken"));
  if (value("SELECT count(*) FROM sqlite_schema") === 0) return false;
  if (format < 1) throw new Error(damaged("it has tables of no known format"));

  const tables = {
    records: ["kind, id, json", "CASE WHEN json_valid(json) THEN json ->> 'id' IS id END"],
    settings: ["key, value", "substr(value, 1, 1) NOT IN ('{', '[') OR json_valid(value)"],
    events: [
      "description, origin, correlationId, userId, userName, dataCenterId, dataCenterName, clusterId, hostId, hostName, volumeName",
      `typeof(description) = 'text' AND time BETWEEN 0 AND 8.64e15 AND severity BETWEEN 0 AND ${severities.length - 1}`,
    ],
  };
  for (const [table, [texts, isSound]] of Object.entries(tables)) {
    const next = sqlite.prepare(
      `SELECT max(at) AS last, min(sound) AS sound, CAST(group_concat(text) AS BLOB) AS bytes
       FROM (SELECT rowid AS at, (${isSound}) IS TRUE AS sound, concat_ws(' ', ${texts}) AS text
             FROM ${table} WHERE rowid > ? ORDER BY rowid LIMIT ${rowsAtOnce})`,
    );
    for (let after = 0; ; ) {
      const [batch] = next.all([after]) as { last: number | null; sound: number; bytes: ArrayBuffer }[];
      if (!batch?.last) break;
      if (!batch.sound || !isUtf8(batch.bytes)) throw new Error(damaged(`one of its ${table} is unreadable`));
      after = batch.last;
    }
  }
  return value("SELECT count(*) FROM records WHERE kind = 'user' AND id = ?", admin.id) === 1;
}
