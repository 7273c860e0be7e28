import { randomBytes } from "node:crypto";
import { Fault } from "../fault";
import { limits } from "../limits";

export interface Session {
  /** The cookie's value in API version 3, and the bearer token in version 4. */
  id: string;
  userId: string;
  /** Of the password that opened it. */
  passwordHash: string | undefined;
  idleMs: number;
  usedAt: number;
  /** The web session lives on while the login behind it has ended, so that even good credentials get 401. */
  lapsed: boolean;
}

/** Sessions are kept in memory only: a restart ends them all. */
export class Sessions {
  readonly #sessions = new Map<string, Session>();

  open(userId: string, passwordHash: string | undefined, idleMinutes: number): Session {
    if (this.#live().filter((session) => session.userId === userId).length >= limits.sessionsPerUser) {
      const detail = `A user may have ${limits.sessionsPerUser} sessions open. Close some, or let them expire.`;
      throw new Fault(429, "Too many sessions", detail);
    }
    const id = randomBytes(24).toString("base64url");
    const session = { id, userId, passwordHash, idleMs: idleMinutes * 60_000, usedAt: Date.now(), lapsed: false };
    this.#sessions.set(id, session);
    return session;
  }

  use(id: string | undefined): Session | undefined {
    const session = id === undefined ? undefined : this.#sessions.get(id);
    if (!session || this.#expire(session)) return undefined;
    session.usedAt = Date.now();
    return session;
  }

  close(session: Session): void {
    this.#sessions.delete(session.id);
  }

  closeAll(isOver: (session: Session) => boolean): void {
    for (const session of this.#sessions.values()) if (isOver(session)) this.close(session);
  }

  lapseAll(): void {
    for (const session of this.#sessions.values()) session.lapsed = true;
  }

  lapseThoseOf(userId: string): void {
    for (const session of this.#sessions.values()) if (session.userId === userId) session.lapsed = true;
  }

  activeUserIds(): Set<string> {
    return new Set(this.#live().map(({ userId }) => userId));
  }

  #live(): Session[] {
    return [...this.#sessions.values()].filter((session) => !this.#expire(session) && !session.lapsed);
  }

  #expire(session: Session): boolean {
    return Date.now() - session.usedAt >= session.idleMs && this.#sessions.delete(session.id);
  }
}
