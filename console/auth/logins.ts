import { createHmac, randomBytes } from "node:crypto";
import { audit } from "../commands/audit";
import { takeIn } from "../commands/principals";
import type { Context } from "../context";
import { Fault } from "../fault";
import { limits } from "../limits";
import { Quota } from "../quota";
import { DiskError } from "../store/database";
import type { Severity, User } from "../store/records";
import { admin } from "../store/seed";
import { qualifiedName } from "../store/store";
import { Access } from "./access";
import { verifyPassword } from "./passwords";
import { type Session, Sessions } from "./sessions";

const floodMs = 30_000;
const remembered = 10_000;

/** Keeps a map that strangers can add to from growing without end. */
function remember<V>(map: Map<string, V>, key: string, value: V): void {
  map.delete(key);
  map.set(key, value);
  if (map.size > remembered) map.delete(map.keys().next().value as string);
}

/** Checks passwords, slows down guessing, and records who came and went. */
export class Logins {
  readonly sessions = new Sessions();
  readonly #failures = new Map<string, { count: number; at: number }>();
  readonly #reported = new Map<string, number>();
  /** A script without a session sends its password every time, and should not pay for scrypt every time. */
  readonly #verified = new Map<string, string>();
  readonly #pepper = randomBytes(32);
  readonly #checks = new Quota(limits.passwordChecksPerAddress);
  #logouts = 0;

  constructor(
    private readonly ctx: Context,
    private readonly onLogin: () => void,
    private readonly onError: (error: unknown) => void,
  ) {}

  /** Gives the user if the password is right and they hold the permit `login`. */
  async check(who: { name: string; domain: string }, password: string, address: string): Promise<User | undefined> {
    const name = qualifiedName(who).slice(0, 255);
    const key = `${address} ${name}`;
    // One at a time, or guesses sent together would all pass before the first had failed.
    const right = await this.ctx.locks.hold([`login ${key}`], async () => {
      const failures = this.#recentFailures(key);
      const matches = await this.#matches(who, password, address);
      if (matches) this.#failures.delete(key);
      else remember(this.#failures, key, { count: failures + 1, at: Date.now() });
      return matches;
    });
    if (!right || !new Access(this.ctx, who).mayLogIn) {
      this.#report(undefined, 114, `User ${name} failed to log in.`, "error", address);
      return undefined;
    }
    const user = takeIn(this.ctx.store.users, who);
    this.onLogin();
    this.#report(user, 30, `User ${name} logged in.`);
    return user;
  }

  openSession(user: User, idleMinutes: number): Session {
    return this.sessions.open(user.id, this.ctx.directory.user(user)?.passwordHash, idleMinutes);
  }

  /** The session's user, unless they have since lost the right to log in. */
  userOf(session: Session): User | undefined {
    return session.lapsed ? undefined : this.#stillAdmitted(session.userId, session.passwordHash);
  }

  /** For work that runs later: gives a test of whether the login that asked for it would still be accepted. */
  standingOf(user: User): () => boolean {
    const passwordHash = this.ctx.directory.user(user)?.passwordHash;
    return () => {
      this.refreshDirectory();
      return this.#stillAdmitted(user.id, passwordHash) !== undefined;
    };
  }

  /** Reads the directory if it has changed, and ends the sessions of passwords and accounts that it no longer has. */
  refreshDirectory(): void {
    try {
      if (!this.ctx.directory.refresh()) return;
    } catch (error) {
      this.onError(error);
    }
    this.sessions.closeAll(({ userId, passwordHash }) => !this.#stillAdmitted(userId, passwordHash));
  }

  #stillAdmitted(userId: string, passwordHash: string | undefined): User | undefined {
    const user = this.ctx.store.users.get(userId);
    const isSame = user && passwordHash && this.ctx.directory.user(user)?.passwordHash === passwordHash;
    return isSame && new Access(this.ctx, user).mayLogIn ? user : undefined;
  }

  logOut(session: Session): void {
    this.sessions.close(session);
    const every = this.ctx.imitation.access.strayLogoutEvery;
    if (every && ++this.#logouts % every === 0) this.sessions.lapseThoseOf(session.userId);
    const user = this.ctx.store.users.get(session.userId);
    if (user) this.#report(user, 31, `User ${qualifiedName(user)} logged out.`);
  }

  #recentFailures(key: string): number {
    const { count = 0, at = 0 } = this.#failures.get(key) ?? {};
    const wait = Math.ceil(limits.lockoutSeconds - (Date.now() - at) / 1000);
    if (wait <= 0) return 0;
    if (count < limits.failedLogins) return count;
    const detail = `${count} logins in a row have failed. Check the password, and try again in ${wait} seconds.`;
    throw new Fault(429, "Too many failed logins", detail, { "retry-after": String(wait) });
  }

  async #matches(who: { name: string; domain: string }, password: string, address: string): Promise<boolean> {
    // Before the remembered passwords too, or this refusal would tell a wrong guess from a right one at no cost.
    if (!this.#checks.hasRoom(address)) {
      const detail = `One address may have ${limits.passwordChecksPerAddress} passwords checked at once. Try again shortly.`;
      throw new Fault(429, "Too many logins", detail, { "retry-after": "1" });
    }
    const { directory } = this.ctx;
    const hash = directory.user(who)?.passwordHash;
    const digest = createHmac("sha256", this.#pepper).update(password).digest("hex");
    if (hash && this.#verified.get(hash) === digest) return true;
    // An unknown name costs as much as a known one, so that timing does not tell them apart.
    const release = this.#checks.take(address);
    const right = await verifyPassword(password, hash ?? directory.user(admin)?.passwordHash ?? "").finally(release);
    // The password may have been changed meanwhile.
    if (!hash || !right || hash !== directory.user(who)?.passwordHash) return false;
    remember(this.#verified, hash, digest);
    return true;
  }

  /** Like the original, writes one such event in 30 seconds for each source. */
  #report(user: User | undefined, code: number, text: string, severity?: Severity, source = user?.id): void {
    const key = `${code} ${source}`;
    if (Date.now() - (this.#reported.get(key) ?? 0) < floodMs) return;
    remember(this.#reported, key, Date.now());
    try {
      audit({ ...this.ctx, user }, code, text, { severity });
    } catch (error) {
      // People must be able to log in and look while the disk is full.
      if (!(error instanceof DiskError)) throw error;
    }
  }
}
