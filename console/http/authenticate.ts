import type { IncomingHttpHeaders } from "node:http";
import type { Logins } from "../auth/logins";
import type { Session } from "../auth/sessions";
import { Fault } from "../fault";
import type { Profile } from "../profiles";
import type { User } from "../store/records";
import { decodeText } from "../text";

/** A request as it came off the wire. */
export interface Incoming {
  method: string;
  url: string;
  headers: IncomingHttpHeaders;
  body: Buffer;
  /** The client's. */
  address: string;
}

export interface Login {
  user: User;
  session?: Session;
  /** For the reply. */
  headers: Record<string, string>;
}

/** Reads `user@domain`, or `DOMAIN\user`. */
export function splitLogin(login: string): { name: string; domain: string } | undefined {
  const [, name, domain] = /^([^@]+)@(.+)$/s.exec(login) ?? [];
  if (name && domain) return { name, domain };
  const [, realm, account] = /^([^\\]+)\\(.+)$/s.exec(login) ?? [];
  return realm && account ? { name: account, domain: realm } : undefined;
}

async function basicUser(
  logins: Logins,
  { guideForms }: Profile,
  { headers, address }: Incoming,
): Promise<User | undefined> {
  const encoded = /^Basic +(\S+)$/i.exec(headers.authorization ?? "")?.[1] ?? "";
  const [, login = "", password = ""] = /^([^:\0]*):(.*)$/s.exec(decodeCredentials(encoded)) ?? [];
  const who = splitLogin(login);
  // The guide's own example was encoded with the newline that `echo` adds.
  return who && logins.check(who, guideForms ? password.replace(/\n$/, "") : password, address);
}

function decodeCredentials(encoded: string): string {
  try {
    return decodeText(Buffer.from(encoded, "base64"));
  } catch {
    return "";
  }
}

export function notLoggedIn(): Fault {
  return new Fault(401, "Operation Failed", "User is not logged in.");
}

export async function authenticate(logins: Logins, profile: Profile, incoming: Incoming, base: string): Promise<Login> {
  const { headers } = incoming;
  const admit = (user: User | undefined, session?: Session): Login => {
    if (user) return { user, session, headers: {} };
    throw new Fault(401, undefined, "", {
      "www-authenticate": `Basic realm="${profile.dialect === 3 ? "ENGINE" : "RESTAPI"}"`,
    });
  };

  const token = profile.dialect === 4 ? /^Bearer +(\S+)$/i.exec(headers.authorization ?? "")?.[1] : undefined;
  if (token) {
    const session = logins.sessions.use(token);
    if (session?.lapsed) throw notLoggedIn();
    return admit(session && logins.userOf(session));
  }

  const session = logins.sessions.use(/(?:^|[;,] *)JSESSIONID=([^;, ]+)/.exec(headers.cookie ?? "")?.[1]);
  if (headers.prefer?.toString().trim().toLowerCase() !== "persistent-auth") {
    // This is how a client logs out. The original Python SDK sends no credentials with it.
    const leaving = session && profile.guideForms && !headers.authorization ? logins.userOf(session) : undefined;
    if (session) logins.logOut(session);
    return admit(leaving ?? (await basicUser(logins, profile, incoming)));
  }
  if (session) return admit(logins.userOf(session), session);

  const { user } = admit(await basicUser(logins, profile, incoming));
  const ttl = headers["session-ttl"]?.toString() ?? "";
  const opened = logins.openSession(user, /^[1-9]\d{0,5}$/.test(ttl) ? Number(ttl) : profile.sessionMinutes);
  const cookie = `JSESSIONID=${opened.id}; Path=${base}; Secure; HttpOnly; SameSite=Strict`;
  return { user, session: opened, headers: { "set-cookie": cookie, jsessionid: opened.id } };
}
