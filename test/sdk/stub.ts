import "reflect-metadata";
import { KeyObject, webcrypto } from "node:crypto";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import type { IncomingHttpHeaders, ServerResponse } from "node:http";
import { createServer, type ServerOptions } from "node:https";
import type { AddressInfo } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import * as x509 from "@peculiar/x509";
import { onTestFinished } from "vitest";
import { type ConnectOptions, connect } from "../../sdk";

/** A self-signed certificate, which is its own CA. */
export async function certificate(names = ["127.0.0.1", "::1", "console.test"], notAfter = new Date("2100-01-01")) {
  const algorithm = { name: "ECDSA", namedCurve: "P-256", hash: "SHA-256" };
  const keys = await webcrypto.subtle.generateKey(algorithm, true, ["sign", "verify"]);
  const altNames = names.map((value) => ({ type: /^[\d:]/.test(value) ? ("ip" as const) : ("dns" as const), value }));
  const made = await x509.X509CertificateGenerator.createSelfSigned(
    {
      name: `CN=stub ${webcrypto.randomUUID()}`,
      notBefore: new Date("2000-01-01"),
      notAfter,
      keys,
      signingAlgorithm: algorithm,
      extensions: [new x509.BasicConstraintsExtension(true), new x509.SubjectAlternativeNameExtension(altNames)],
    },
    webcrypto as Crypto,
  );
  const key = KeyObject.from(keys.privateKey).export({ type: "pkcs8", format: "pem" }) as string;
  return { cert: made.toString("pem"), der: Buffer.from(made.rawData), key };
}

export const identity = certificate();

export function scratchFile(content: string | Buffer) {
  const folder = mkdtempSync(join(tmpdir(), "gluster-sdk-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  writeFileSync(join(folder, "file"), content);
  return join(folder, "file");
}

export interface Seen {
  method: string;
  url: string;
  /** Below the API's base, without parameters. */
  path: string;
  headers: IncomingHttpHeaders;
  body: string;
}

/** A body to send with 200; a whole reply; "drop" to cut the connection; or undefined for the default. */
type Answer =
  string | Buffer | { status: number; body?: string | Buffer; headers?: Record<string, string> } | undefined;
export type Handler = (request: Seen, response: ServerResponse) => Answer | Promise<Answer>;

export const never = new Promise<never>(() => {});
export const fault = (status: number, detail: string, reason = "Operation Failed") => ({
  status,
  body: `<fault><reason>${reason}</reason><detail>${detail}</detail></fault>`,
});

/**
 * A real HTTPS server for what a console would never say. It knows how to log a client in and
 * out, and leaves every other answer to the test.
 */
export async function stubServer(
  handler: Handler = () => undefined,
  settings: { version?: 3 | 4; base?: string; host?: string; tls?: ServerOptions } = {},
) {
  const { version = 3, base = version === 3 ? "/api" : "/ovirt-engine/api", host = "127.0.0.1" } = settings;
  const { cert, key } = await identity;
  const sessions = new Set<string>();
  const stub = { seen: [] as Seen[], sessions, logins: 0, connections: 0, password: "secret-pw", url: "", port: 0 };
  const entry = `<api><product_info>${version === 3 ? '<version major="3"/>' : "<version><major>4</major></version>"}</product_info></api>`;

  function logIn() {
    sessions.add(`token${++stub.logins}`);
    return `token${stub.logins}`;
  }

  function builtIn({ url, path, headers, body }: Seen): Answer {
    const form = new URLSearchParams(body);
    if (version === 4 && url.endsWith("/sso/oauth/token")) {
      if (form.get("password") === stub.password) return JSON.stringify({ access_token: logIn() });
      return { status: 400, body: '{"error_code":"access_denied","error":"Cannot authenticate user"}' };
    }
    if (version === 4 && url.endsWith("/sso-logout")) return sessions.delete(form.get("token")!) ? "{}" : "{ }";
    if (!url.startsWith(base)) return { status: 404 };
    const token = /token\d+/.exec(headers.cookie ?? (version === 4 ? headers.authorization! : ""))?.[0];
    if (token) {
      if (!sessions.has(token)) return { status: 401, body: "<html><body>Unauthorized</body></html>" };
      if (version === 3 && !headers.prefer) sessions.delete(token);
      return path === "" ? entry : undefined;
    }
    const given = Buffer.from(headers.authorization?.slice(6) ?? "", "base64").toString();
    if (given !== `admin@internal:${stub.password}`) return { status: 401 };
    return { status: 200, body: entry, headers: { "set-cookie": `JSESSIONID=${logIn()}; Path=${base}; Secure` } };
  }

  let front: Handler = () => undefined;
  const server = createServer({ cert, key, ...settings.tls }, async (request, response) => {
    const { method = "", url = "", headers } = request;
    const path = url.replace(base, "").replace(/[;?].*/, "");
    const seen = { method, url, path, headers, body: await text(request).catch(() => "") };
    stub.seen.push(seen);
    const answer = (await front(seen, response)) ?? builtIn(seen) ?? (await handler(seen, response)) ?? { status: 404 };
    if (answer === "drop") return request.socket.destroy();
    const reply = typeof answer === "string" || Buffer.isBuffer(answer) ? { status: 200, body: answer } : answer;
    response.writeHead(reply.status, { "content-type": "application/xml", ...reply.headers }).end(reply.body);
  });
  server.on("secureConnection", () => stub.connections++);
  await once(server.listen(0, host), "listening");
  const stop = () => server.close().closeAllConnections();
  onTestFinished(stop);
  stub.port = (server.address() as AddressInfo).port;
  stub.url = `https://${host.includes(":") ? `[${host}]` : host}:${stub.port}`;

  return Object.assign(stub, {
    stop,
    /** Answers before the login is looked at, as a proxy would. */
    inFront(proxy: Handler) {
      front = proxy;
    },
    sent: (method: string) => stub.seen.filter((each) => each.method === method && !each.url.includes("sso")),
    async connect(options: Partial<ConnectOptions> = {}) {
      const trust = options.caFile ? {} : { caCert: cert };
      const login = { url: stub.url, username: "admin@internal", password: stub.password };
      const api = await connect({ ...login, ...trust, retry: { attempts: 3, baseMs: 0 }, ...options });
      onTestFinished(() => api.close());
      return api;
    },
  });
}

/** A client of a stub, with the requests of logging in forgotten. */
export async function stubbed(handler: Handler, options: Partial<ConnectOptions> = {}) {
  const stub = await stubServer(handler, { version: options.apiVersion });
  const api = await stub.connect(options);
  stub.seen.length = 0;
  return { stub, api };
}

/** The error that a call fails with. */
export function failure(call: Promise<unknown>): Promise<any> {
  return call.then(
    () => Promise.reject(new Error("The call succeeded.")),
    (error) => error,
  );
}
