import type { Dialect } from "../dialect/dialect";
import { v3 } from "../dialect/v3";
import { v4 } from "../dialect/v4";
import { ConnectionError, cannot } from "../errors";
import type { ConnectOptions } from "../options";
import type { Element } from "../xml/element";
import { classifyFault, Failure, isRefusedRead, type Peer } from "./classify";
import { readReply, redact } from "./reply";
import type { HttpReply, HttpRequest, Transport } from "./transport";

/** Where an API is served, and which. */
export interface Endpoint {
  dialect: Dialect;
  base: string;
}

export interface Login {
  /** Authenticate a request. */
  headers: Record<string, string>;
  logout: HttpRequest;
}

const ENGINE_BASE = "/ovirt-engine/api";
const FORM = { accept: "application/json", "content-type": "application/x-www-form-urlencoded" };
const SCOPE = "ovirt-app-api";

/** The places where the API may be, likeliest first. */
export function endpoints(shortBase: boolean, apiVersion: 3 | 4 | undefined): Endpoint[] {
  const short = { dialect: v3, base: "/api" };
  const engine = [v4, v3].map((dialect) => ({ dialect, base: ENGINE_BASE }));
  const all = shortBase ? [short, ...engine] : [...engine, short];
  return all.filter(({ dialect }) => dialect.version === (apiVersion ?? dialect.version));
}

export function commonHeaders({ dialect }: Endpoint, options: ConnectOptions): Record<string, string> {
  return {
    accept: "application/xml",
    // Faults are told apart by their English wording.
    "accept-language": "en-US",
    "user-agent": "pulumi-gluster",
    version: String(dialect.version),
    // Always stated: v4 would otherwise filter for some users, and what is hidden would read as absent.
    filter: String(options.filter === true),
  };
}

/** Whether a failed login means that this API is not at this endpoint, rather than that it said no. */
export function isElsewhere({ error, passing }: Failure): boolean {
  return !passing && error.status !== undefined && error.status < 500 && !/^(unauthorized|forbidden)$/.test(error.code);
}

export function logIn(transport: Transport, endpoint: Endpoint, options: ConnectOptions): Promise<Login | Failure> {
  const doing = `log in to ${transport.peer.origin} as ${options.username}`;
  return endpoint.dialect.version === 4
    ? tokenLogin(doing, transport, options)
    : cookieLogin(doing, transport, endpoint, options);
}

async function cookieLogin(
  doing: string,
  transport: Transport,
  endpoint: Endpoint,
  options: ConnectOptions,
  path = "",
): Promise<Login | Failure> {
  const encoded = Buffer.from(`${options.username}:${options.password}`).toString("base64");
  const basic = { authorization: `Basic ${encoded}` };
  const common = { ...commonHeaders(endpoint, options), ...basic };
  const ttl = options.sessionTtlMinutes && { "session-ttl": String(options.sessionTtlMinutes) };
  const prefer = { prefer: "persistent-auth" };
  const request: HttpRequest = {
    doing,
    method: "GET",
    path: endpoint.base + path,
    headers: { ...common, ...prefer, ...ttl },
    secrets: [encoded, options.password],
    urgent: true,
  };
  const reply = await transport.send(request);
  if (reply instanceof Failure) return reply;
  const entry = readReply(request, reply, ["api", "clusters"], transport.peer);
  // In Gluster-only mode, engine 3.4 shows its entry point to administrators alone, whatever the filter.
  if (options.filter && !path && isRefusedRead(entry)) {
    return cookieLogin(doing, transport, endpoint, options, "/clusters;max=1");
  }
  if (entry instanceof Failure) return entry;
  if (speaksV4(entry)) return absent(doing, "it serves version 4 of the API, not 3", reply.status, transport.peer);
  const cookies = [reply.headers["set-cookie"] ?? []].flat().map((cookie) => cookie.split(";")[0]);
  // Every cookie goes back, as a load balancer may need its own to find the session.
  const cookie = cookies.join("; ");
  const hasSession = /\bJSESSIONID=/.test(cookie);
  return {
    headers: hasSession ? { ...prefer, cookie } : basic,
    // A session ends with a request that has its cookie and no Prefer header.
    logout: { ...request, doing: "log out", headers: hasSession ? { ...common, cookie } : common },
  };
}

function speaksV4(entry: Element): boolean {
  return entry.child("product_info", "version", "major") !== undefined;
}

async function tokenLogin(doing: string, transport: Transport, options: ConnectOptions): Promise<Login | Failure> {
  const { username, password } = options;
  const request: HttpRequest = {
    doing,
    method: "POST",
    path: "/ovirt-engine/sso/oauth/token",
    headers: FORM,
    body: new URLSearchParams({ grant_type: "password", scope: SCOPE, username, password }).toString(),
    secrets: [password, new URLSearchParams({ p: password }).toString().slice(2)],
    urgent: true,
    timeoutMs: 60_000,
  };
  const reply = await transport.send(request);
  if (reply instanceof Failure) return reply;
  const { access_token: token, error, error_code, error_description } = json(reply);
  if (typeof token === "string" && /^[!-~]+$/.test(token)) {
    const body = new URLSearchParams({ scope: SCOPE, token }).toString();
    return {
      headers: { authorization: `Bearer ${token}` },
      logout: { doing: "log out", method: "POST", path: "/ovirt-engine/services/sso-logout", headers: FORM, body },
    };
  }
  // Engines before 4.2 report a refusal with 200, and there are two shapes of it.
  if (typeof error === "string" && (error_code ?? error_description) !== undefined) {
    const reason = String(error_code ?? error);
    const status = reply.status === 429 || reply.status >= 500 ? reply.status : reason === "server_error" ? 500 : 401;
    return classifyFault(doing, { status, reason, detail: redact(String(error_description ?? error), request) });
  }
  const failure = readReply(request, reply, [], transport.peer);
  return failure instanceof Failure && failure.passing
    ? failure
    : absent(doing, "it has no single sign-on", reply.status, transport.peer);
}

function json({ body }: HttpReply): Record<string, unknown> {
  try {
    return Object(JSON.parse(body.toString()));
  } catch {
    return {};
  }
}

function absent(doing: string, why: string, status: number, { advice }: Peer): Failure {
  return new Failure(new ConnectionError("unreachable", cannot(doing, why, advice.noApi), { status }), "none");
}
