import type { Advice } from "../advice";
import {
  ConnectionError,
  cannot,
  type ErrorCode,
  type ErrorFacts,
  GlusterError,
  ImmutableError,
  MissingParametersError,
  NoCertificatesError,
  NotFoundError,
  RequestError,
} from "../errors";
import type { Address } from "./url";

export interface Peer extends Address {
  /** The proxy's host and port, without its credentials. */
  proxy: string | undefined;
  hasCa: boolean;
  advice: Advice;
}

/** A request that did not succeed, with what that means for sending it again. */
export class Failure {
  constructor(
    readonly error: GlusterError,
    /** Had it been a write: it changed nothing, it may have been carried out, or it may even be running still. */
    readonly effect: "none" | "possible" | "pending",
    /** Whether the cause may pass by itself. */
    readonly passing = false,
  ) {}
}

/** Whether the session has lapsed, or the credentials are wrong. */
export function isLapse(result: unknown): boolean {
  return result instanceof Failure && result.error.status === 401;
}

/**
 * Whether a version 3 engine let the request in, and found its login ended later, perhaps only as it read the result
 * back. `LoginValidator` keeps one `persistentSession` flag for all requests, so another client can end ours at any time.
 */
export function isLateLapse({ error }: Failure): boolean {
  return error.status === 401 && /not logged in/i.test(error.detail);
}

/** How often a request is sent again with a new login. On engine 3.4, another client's logout can end ours. */
export const MOST_RENEWALS = 3;

/** Whether the API itself refused a read to a user with no administrative role. */
export function isRefusedRead(result: unknown): boolean {
  return result instanceof Failure && NOT_ADMINISTRATOR.test(result.error.detail);
}

export interface Fault {
  status: number;
  reason: string;
  detail: string;
}

const NOT_ADMINISTRATOR = /insufficient permissions/i;

// The API sends no message keys, only text, and its statuses say little: a missing permission is a 400.
const WORDINGS: readonly [RegExp, ErrorCode][] = [
  [/not authorized|insufficient permissions/i, "forbidden"],
  [/immutability/i, "immutable"],
  [/volume is not valid/i, "not-found"],
  [/no up server|to probe/i, "no-up-host"],
  [/in progress|another transaction|rebalance is running|rebalance on \S+ is already started/i, "busy"],
  [/same address|same uuid|vlan id|used by the volume/i, "refused"],
  [/already (exists|in use|used)|name is in use/i, "already-exists"],
  [/not supported/i, "unsupported"],
];
const STATUSES: Record<number, ErrorCode> = {
  401: "unauthorized",
  403: "forbidden",
  404: "not-found",
  405: "unsupported",
  429: "busy",
};
const BRIEF_LOCK = /related operation is currently in progress|another transaction/i;
const ADVICE: Partial<Record<ErrorCode, string>> = {
  unauthorized: "Check the username (user@domain) and password, and that the user has a role with the login permit.",
  forbidden: "Grant this user a role that allows it.",
  "no-up-host": "Bring a host of the cluster up, then try again.",
  busy: "Try again when that has ended.",
};

/** Gluster advises committing a migration that it knows nothing about, and forcing one that left files behind. */
function withoutHazardousAdvice(why: string): string {
  return why
    .replace(/(either )?commit (it )?or stop [\w -]+/i, "Stop that migration first")
    .replace(/use .?.force.?. option as migration/i, "Migration");
}

/** Classifies an answer of the API itself. `ifNotAdministrator` is the next step for a read that such a user is refused. */
export function classifyFault(doing: string, fault: Fault, ifNotAdministrator?: string): Failure {
  const { status, reason, detail } = fault;
  const text = `${reason} ${detail}`;
  const code = STATUSES[status] ?? WORDINGS.find(([wording]) => wording.test(text))?.[1] ?? "refused";
  // "[Cannot stop Gluster Volume. It is down.]" repeats the action, which the message has already.
  const why =
    detail
      .replace(/^\[(.*)\]$/s, "$1")
      .replace(/^Cannot [\w ]+\. (?=\S)/, "")
      .replace(/\s*\n\s*/g, " ") || reason;
  if (status > 501 && status <= 504 && code !== "unsupported") return unavailable(doing, why, fault);
  const next = (NOT_ADMINISTRATOR.test(text) && ifNotAdministrator) || ADVICE[code];
  const message = cannot(doing, withoutHazardousAdvice(why), next);
  if (BRIEF_LOCK.test(text)) return new Failure(new RequestError(code, message, fault), "possible", true);
  const effect = status >= 500 && code !== "unsupported" ? "possible" : "none";
  return new Failure(refusal(code, message, fault), effect, status === 429);
}

function refusal(code: ErrorCode, message: string, fault: Fault): GlusterError {
  if (code === "not-found") return new NotFoundError(message, fault);
  if (code === "immutable") return new ImmutableError(message, fault);
  if (fault.reason === "Incomplete parameters") return new MissingParametersError(message, fault);
  return new RequestError(code, message, fault);
}

/** Classifies an error status that came with no fault, as from a proxy or the console's web server. */
export function classifyPage(doing: string, status: number, summary: string, peer: Peer): Failure {
  const why = `${peer.origin} answered ${status}${summary && ` (${summary})`}`;
  if (status >= 500 || status === 408) return unavailable(doing, why, { status });
  if (status >= 400) return classifyFault(doing, { status, reason: why, detail: "" });
  const next = "Redirects are not followed; set url to the console's own address.";
  return new Failure(new ConnectionError("unreachable", cannot(doing, why, next), { status }), "possible");
}

function unavailable(doing: string, why: string, facts: ErrorFacts): Failure {
  const next = "The console, or a proxy before it, is not serving; try again when it is.";
  const error = new ConnectionError("unreachable", cannot(doing, why, next), facts);
  return new Failure(error, facts.status === 504 ? "pending" : "possible", true);
}

const UNTRUSTED = /^(UNABLE_TO_(VERIFY|GET_ISSUER)|SELF_SIGNED|DEPTH_ZERO|CERT_(UNTRUSTED|SIGNATURE)|INVALID_CA)/;
const NEVER_CONNECTED = /^(ECONNREFUSED|ENOTFOUND|EAI_AGAIN|UND_ERR_CONNECT_TIMEOUT)$/;

/** Classifies an error of the connection. */
export function classifyBreak(doing: string, cause: unknown, peer: Peer): Failure {
  const { code = "", message = "", syscall } = cause as NodeJS.ErrnoException;
  const via = peer.proxy ? ` through the proxy ${peer.proxy}` : "";
  const broken = (kind: ErrorCode, why: string, next: string): GlusterError =>
    new ConnectionError(kind, cannot(doing, why, next), { cause });

  if (UNTRUSTED.test(code)) return new Failure(untrusted(doing, cause, peer), "none");
  if (/^(CERT_|ERR_TLS_CERT_)/.test(code)) {
    const next = "Use a name that the certificate has, check this machine's clock, or renew the certificate.";
    return new Failure(broken("untrusted", `the certificate of ${peer.origin} is not valid: ${message}`, next), "none");
  }
  if (/^ERR_SSL_.*(WRONG_VERSION|PACKET_LENGTH|PROTOCOL|HANDSHAKE|CERTIFICATE|UNKNOWN_CA)/.test(code)) {
    const next = "Check that the port serves HTTPS, and whether it wants a client certificate.";
    return new Failure(broken("unreachable", `TLS with ${peer.origin} failed (${code})`, next), "none");
  }
  if (code === "UND_ERR_RES_EXCEEDED_MAX_SIZE") {
    return new Failure(broken("bad-reply", "the reply is too large", peer.advice.largeReply), "possible");
  }
  const next = `Check the url and that the console is running${peer.proxy ? ", or list it in NO_PROXY" : ""}.`;
  const noTunnel = message.startsWith("Proxy response");
  if (noTunnel || syscall === "connect" || NEVER_CONNECTED.test(code)) {
    const why = `no connection to ${peer.origin}${via} (${noTunnel ? message : code})`;
    return new Failure(broken("unreachable", why, next), "none", true);
  }
  const why = `the connection to ${peer.origin}${via} broke (${message || code})`;
  return new Failure(broken("unreachable", why, next), "possible", true);
}

function untrusted(doing: string, cause: unknown, { origin, prefix, hasCa, advice }: Peer): GlusterError {
  const root = origin + prefix;
  const why = `the certificate of ${origin} is not signed by ${hasCa ? "the given CA" : "a known authority"}`;
  const next =
    `${advice.setCa} to the console's CA: ca.crt in its data folder, or a download from ${root}/ca.crt (on oVirt 4, ` +
    `${root}/ovirt-engine/services/pki-resource?resource=ca-certificate&format=X509-PEM-CA) whose fingerprint you have checked.`;
  const message = cannot(doing, why, next);
  return hasCa ? new ConnectionError("untrusted", message, { cause }) : new NoCertificatesError(message, { cause });
}

export function unreadable(doing: string, problem: string, status: number): Failure {
  const next = "Check that url is the console's, and that no proxy answers in its place.";
  return new Failure(new GlusterError("bad-reply", cannot(doing, problem, next), { status }), "possible");
}
