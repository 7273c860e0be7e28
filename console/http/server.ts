import type { AddressInfo, Socket } from "node:net";
import Fastify, { type FastifyError, type FastifyReply } from "fastify";
import { ConsoleError, Fault, messageOf } from "../fault";
import { limits } from "../limits";
import type { Dialect } from "../profiles";
import type { Identity } from "../tls";
import type { Incoming } from "./authenticate";
import { Intake } from "./intake";
import { faultReply, type Reply, toFault } from "./reply";

export interface ServerOptions {
  host: string;
  port: number;
  identity: Identity;
  dialect: Dialect;
  /** Undefined drops the connection without an answer. */
  serve(incoming: Incoming): Promise<Reply | undefined>;
  report(error: unknown): void;
}

export interface Server {
  port: number;
  /** Drops every connection. */
  close(): Promise<void>;
}

function send(reply: FastifyReply, { status, headers, body }: Reply): FastifyReply {
  return reply
    .code(status)
    .headers(headers)
    .send(typeof body === "string" ? Buffer.from(body) : body);
}

function refusalOf(error: FastifyError, report: ServerOptions["report"]): Fault {
  if (error.statusCode === 413)
    return new Fault(413, "Request too large", `A request's body may have ${limits.bodyBytes} bytes at most.`);
  return error.statusCode && error.statusCode < 500 ? new Fault(error.statusCode) : toFault(error, report);
}

export async function listen({ host, port, identity, dialect, serve, report }: ServerOptions): Promise<Server> {
  const app = Fastify({
    https: { cert: identity.cert, key: identity.key },
    bodyLimit: limits.bodyBytes,
    // The time to send a request, not to answer it.
    requestTimeout: 60_000,
    forceCloseConnections: true,
    return503OnClosing: false,
    // Everything is routed by the API's own table, which needs the URL as it was sent.
    rewriteUrl: () => "/",
  });
  const intake = new Intake();
  app.server.on("connection", (socket) => intake.admitConnection(socket as Socket));
  app.addHook("onRequest", async ({ ip, raw }, reply) => intake.reserve(ip, raw, reply.raw));
  app.removeAllContentTypeParsers();
  app.addContentTypeParser("*", { parseAs: "buffer" }, (_request, body, done) => done(null, body));
  // Node answers 417 to `Expect: 201-created` unless someone listens for it.
  app.server.on("checkExpectation", (request, response) => app.server.emit("request", request, response));
  app.setErrorHandler((error: FastifyError, _request, reply) =>
    send(reply, faultReply(refusalOf(error, report), dialect)),
  );
  app.all("/", async (request, reply) => {
    const { method, originalUrl: url, headers, ip: address } = request;
    const body = (request.body as Buffer | undefined) ?? Buffer.alloc(0);
    const answer = await intake.holding(address, request.raw, body, () =>
      serve({ method, url, headers, address, body }),
    );
    if (answer) return send(reply, answer);
    reply.hijack();
    request.socket.destroy();
    return reply;
  });
  try {
    await app.listen({ host, port });
  } catch (error) {
    await app.close();
    const taken = (error as NodeJS.ErrnoException).code === "EADDRINUSE";
    const reason = taken ? "the port is in use. Stop what uses it, or choose another port" : messageOf(error);
    throw new ConsoleError(`Cannot listen on ${host} port ${port}: ${reason}.`, { cause: error });
  }
  return { port: (app.server.address() as AddressInfo).port, close: () => app.close() };
}
