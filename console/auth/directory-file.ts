import {
  closeSync,
  fchmodSync,
  fchownSync,
  fsyncSync,
  mkdirSync,
  openSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { dirname } from "node:path";
import Sqlite from "libsql";

const lockWaitMs = 30_000;

interface Ownership {
  uid: number;
  gid: number;
  mode: number;
}

/** The console must be able to read what root wrote for it. A file of root's in its folder goes back to it. */
function ownershipFor(file: string): Ownership {
  const folder = statSync(dirname(file));
  const old = statSync(file, { throwIfNoEntry: false });
  const { uid, gid } = old && (old.uid !== 0 || folder.uid === 0) ? old : folder;
  return { uid, gid, mode: old ? old.mode & 0o660 : 0o600 };
}

/** Never follows a link, which the folder's owner could have left there for root. */
function create(path: string, text: string, { uid, gid, mode }: Ownership): void {
  const descriptor = openSync(path, "wx", 0o600);
  try {
    giveTo(descriptor, uid, gid);
    fchmodSync(descriptor, mode);
    writeFileSync(descriptor, text);
    fsyncSync(descriptor);
  } catch (error) {
    rmSync(path, { force: true });
    throw error;
  } finally {
    closeSync(descriptor);
  }
}

function giveTo(descriptor: number, uid: number, gid: number): void {
  try {
    fchownSync(descriptor, uid, gid);
  } catch (error) {
    // Root reads any file, and one's own file needs no particular group.
    if (uid === 0 || uid === process.geteuid?.()) return;
    throw new Error(`the file must belong to the user with id ${uid}. Run this command as that user, or as root`, {
      cause: error,
    });
  }
}

/**
 * Replaces the file with what `content` gives, which may read it first: no other process changes it in between. The
 * lock is SQLite's, because the operating system drops that one when its process dies.
 */
export function rewrite(file: string, content: () => string): void {
  mkdirSync(dirname(file), { recursive: true });
  const ownership = ownershipFor(file);
  try {
    create(`${file}.lock`, "", { ...ownership, mode: 0o600 });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "EEXIST") throw error;
  }
  const lock = new Sqlite(`${file}.lock`, { timeout: lockWaitMs });
  try {
    lock.exec("PRAGMA journal_mode = OFF; BEGIN EXCLUSIVE");
    const text = content();
    rmSync(`${file}.new`, { force: true });
    create(`${file}.new`, text, ownership);
    renameSync(`${file}.new`, file);
  } finally {
    lock.close();
  }
}
