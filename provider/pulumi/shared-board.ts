import { createHash, randomUUID } from "node:crypto";
import * as fs from "node:fs";
import { hostname, tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { type Board, LocalBoard } from "../lifecycle/engine";

const NOTES = "notes";
const TURN_POLL_MS = 50;

interface Ticket {
  id: string;
  pid: number;
}

function digest(text: string): string {
  return createHash("sha256").update(text).digest("hex").slice(0, 12);
}

/** Containers can share a temporary folder, while their ports and process ids mean nothing to each other. */
function folderPrefix(): string {
  const namespace = fs.existsSync("/proc/self/ns/pid") ? fs.readlinkSync("/proc/self/ns/pid") : "";
  return `pulumi-gluster-run-${digest(`${hostname()} ${namespace} ${process.getuid?.()}`)}-`;
}

function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch {
    // Another user's process is none of ours either.
    return false;
  }
}

/** Windows has no such modes, and gives each user a temporary folder. */
function isPrivate(folder: string): boolean {
  const stats = fs.lstatSync(folder);
  return stats.isDirectory() && (!process.getuid || (stats.uid === process.getuid() && (stats.mode & 0o077) === 0));
}

function removeIfDeserted(folder: string): void {
  try {
    const isUsed = !isPrivate(folder) || fs.readdirSync(folder).some((name) => name !== NOTES && isAlive(Number(name)));
    if (!isUsed) fs.rmSync(folder, { recursive: true, force: true });
  } catch {
    // Another process has just removed it.
  }
}

/**
 * The board of all processes that serve one engine: a file of JSON lines, which the system appends whole and in one
 * order. Its folder is private, and has an empty file for each process. The last to leave removes it, and what a killed
 * run left behind is removed unread by the next.
 */
export class SharedBoard implements Board {
  private readonly folder: string;
  private readonly file: number;
  private readonly seen = new LocalBoard();
  private offset = 0;

  constructor(engineAddress: string, root = tmpdir()) {
    const prefix = folderPrefix();
    for (const name of fs.readdirSync(root)) if (name.startsWith(prefix)) removeIfDeserted(join(root, name));
    this.folder = join(root, prefix + digest(engineAddress));

    // The folder appears with its first member in it, so that nobody takes it for deserted.
    const draft = fs.mkdtempSync(join(root, "pulumi-gluster-new-"));
    try {
      fs.writeFileSync(join(draft, String(process.pid)), "");
      fs.renameSync(draft, this.folder);
    } catch (error) {
      fs.rmSync(draft, { recursive: true, force: true });
      if (!fs.existsSync(this.folder)) throw error;
      if (!isPrivate(this.folder)) throw new Error(`${this.folder} is not this user's private folder`);
      fs.writeFileSync(join(this.folder, String(process.pid)), "");
    }
    this.file = fs.openSync(join(this.folder, NOTES), "a+", 0o600);
  }

  post(topic: string, note: unknown): void {
    fs.appendFileSync(this.file, `${JSON.stringify([topic, note])}\n`);
  }

  read<T>(topic: string): readonly T[] {
    const unread = Buffer.alloc(fs.fstatSync(this.file).size - this.offset);
    if (unread.length > 0) {
      const length = fs.readSync(this.file, unread, 0, unread.length, this.offset);
      // A long line may still be on its way.
      const whole = unread.subarray(0, unread.subarray(0, length).lastIndexOf("\n") + 1);
      for (const line of whole.toString().split("\n").slice(0, -1)) {
        this.seen.post(...(JSON.parse(line) as [string, unknown]));
      }
      this.offset += whole.length;
    }
    return this.seen.read(topic);
  }

  /** First come, first served. A process that has died holds nobody up. */
  async exclusively<T>(key: string, work: () => Promise<T>): Promise<T> {
    const ticket: Ticket = { id: randomUUID(), pid: process.pid };
    this.post(`turn ${key}`, ticket);
    try {
      const queue = this.read<Ticket>(`turn ${key}`);
      const ahead = queue.slice(
        0,
        queue.findIndex(({ id }) => id === ticket.id),
      );
      for (const { id, pid } of ahead) {
        while (this.read(`turn over ${id}`).length === 0 && isAlive(pid)) await sleep(TURN_POLL_MS);
      }
      return await work();
    } finally {
      this.post(`turn over ${ticket.id}`, true);
    }
  }

  leave(): void {
    fs.rmSync(join(this.folder, String(process.pid)), { force: true });
    removeIfDeserted(this.folder);
  }
}
