import { chmodSync, copyFileSync, existsSync, mkdirSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import Sqlite from "libsql";
import { directoryFileName } from "../auth/directory";
import { ConsoleError, messageOf } from "../fault";
import { newestFormat } from "./database";
import { caFileName, checkDataFolder, databaseFile } from "./soundness";

/** Copies a data folder as it is at one instant, also while a console serves it. The copy is itself a data folder. */
export function backUp(dataDir: string, target: string): void {
  const refuse = (reason: string, cause?: unknown): ConsoleError =>
    new ConsoleError(`Cannot back up ${dataDir} to ${target}: ${reason}`, { cause });
  const source = join(dataDir, databaseFile);
  try {
    // A copy of a damaged folder would pass for a backup, and in time push out the good ones.
    checkDataFolder(dataDir, newestFormat);
  } catch (error) {
    throw refuse(`${messageOf(error)}.`, error);
  }
  if (!existsSync(source)) throw refuse(`it holds no ${databaseFile}. Give the folder that the console serves.`);
  if (existsSync(target) && readdirSync(target).length > 0) throw refuse("the target is not empty. Give a new folder.");

  const copy = join(target, databaseFile);
  const sqlite = new Sqlite(source, { timeout: 5000 });
  try {
    mkdirSync(target, { recursive: true });
    chmodSync(target, 0o700);
    sqlite.exec(`VACUUM INTO '${copy.replaceAll("'", "''")}'`);
    chmodSync(copy, 0o600);
    for (const name of [directoryFileName, caFileName]) {
      if (existsSync(join(dataDir, name))) copyFileSync(join(dataDir, name), join(target, name));
    }
  } catch (error) {
    rmSync(copy, { force: true });
    throw refuse(`${messageOf(error)}.`, error);
  } finally {
    sqlite.close();
  }
}
