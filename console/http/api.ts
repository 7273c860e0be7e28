import { randomUUID } from "node:crypto";
import type { Logins } from "../auth/logins";
import type { Context } from "../context";
import { Fault, invalid, SyntaxFault } from "../fault";
import { allRoutes } from "../routes";
import { rsdl } from "../routes/entry-point";
import type { Outcome, Route } from "../routes/route";
import type { Doc, TypeName } from "../xml/documents";
import { parseXml } from "../xml/parse";
import { readDocument } from "../xml/read";
import { writeSchema } from "../xml/schema";
import { itemField } from "../xml/write";
import { Actions, completed } from "./actions";
import { authenticate, type Incoming, type Login, notLoggedIn } from "./authenticate";
import { followLinks } from "./follow";
import { documentReply, faultReply, listReply, type Reply, textReply, toFault } from "./reply";
import { ApiRequest, type Call } from "./request";
import { Router } from "./router";
import type { Target } from "./target";

type Request = ApiRequest<never>;

function readBody({ profile }: Context, route: Route, { headers, body }: Incoming): object {
  if (!route.takes) return {};
  if (body.length === 0) {
    if (route.kind === "remove" || (route.kind === "action" && profile.guideForms)) return {};
    throw new SyntaxFault(`The request needs <${route.takes}> as its body.`);
  }
  const type = headers["content-type"] ?? "";
  // The guide's cURL examples send XML as a form. A browser says where its forms come from, and gets no such favour.
  if (!/^(application|text)\/xml\b/i.test(type) && !(profile.guideForms && !headers.origin && !/json|yaml/i.test(type)))
    throw new Fault(415);
  return readDocument(parseXml(body, /charset="?([\w.-]+)/i.exec(type)?.[1]), route.takes, profile);
}

function correlationIdOf({ profile }: Context, { headers, method }: Incoming, { query }: Target): string {
  const sent = headers["correlation-id"]?.toString();
  if (profile.dialect === 4)
    return (query.get("correlation_id") ?? sent)?.replace(/[^\w-]/g, "").slice(0, 36) || randomUUID();
  if (sent === undefined || method === "GET" || method === "HEAD") return randomUUID().slice(0, 8);
  if (!/^[\w-]{1,50}$/.test(sent)) throw invalid("Correlation-Id must be 1 to 50 letters, digits, _ or -");
  return sent;
}

async function answerRead(request: Request): Promise<Reply> {
  const { route, profile, path } = request;
  const { query } = request.call.target;
  const follow = profile.dialect === 4 ? request.parameter("follow") : undefined;
  if (route.path === "" && query.has("rsdl")) return documentReply(200, "rsdl", rsdl(request), profile.dialect);
  if (route.path === "" && query.has("schema")) {
    const reply = textReply(200, "application/octet-stream", writeSchema(profile.dialect));
    return { ...reply, headers: { ...reply.headers, "content-disposition": "attachment; filename=api.xsd" } };
  }
  const result = await route.handle(request);
  if (route.kind === "get") {
    if (follow) await followLinks(request, route.gives, [result as object], follow);
    const reply = documentReply(200, route.gives, result as Doc<TypeName>, profile.dialect);
    if (route.path === "")
      reply.headers.link = (result as Doc<"api">).link?.map(({ href, rel }) => `<${href}>; rel=${rel}`).join(",") ?? "";
    return reply;
  }
  let items = result as Iterable<object>;
  if (!route.searchable) items = [...items].slice(0, request.max);
  if (follow) items = await followLinks(request, itemField(route.gives, 4).type as TypeName, items, follow);
  return listReply(route.gives, { actions: request.actionsOf(route.path, path) }, items, profile.dialect);
}

async function answerWrite(request: Request): Promise<Reply> {
  const { route, profile } = request;
  const { id } = request.body as Doc<"domain">;
  if (route.kind === "update" && id !== undefined && id.toLowerCase() !== Object.values(request.ids).at(-1)) {
    throw new Fault(409, "Broken immutability constraint", "Attempt to set immutable field: id");
  }
  const result = await route.handle(request);
  if (route.kind === "remove") {
    if (profile.deleteStatus === 204 && !route.showsJob) return { status: 204, headers: {} };
    return documentReply(200, "action", completed(request, result as Outcome), profile.dialect);
  }
  const doc = result as Doc<"domain">;
  if (route.kind === "update") return documentReply(200, route.gives, doc, profile.dialect);
  const reply = route.givesList
    ? listReply(route.givesList, {}, [doc], profile.dialect)
    : documentReply(201, route.gives, doc, profile.dialect);
  const location = `https://${request.header("host")}${doc.href ?? encodeURI(request.path)}`;
  return { ...reply, status: 201, headers: { ...reply.headers, location } };
}

/** Takes a request to the API from login to reply. */
export class Api {
  readonly router: Router;
  readonly actions: Actions;

  constructor(
    private readonly ctx: Context,
    private readonly logins: Logins,
    stopping: AbortSignal,
    private readonly report: (error: unknown) => void,
  ) {
    this.router = new Router(allRoutes, ctx);
    this.actions = new Actions(stopping, report);
  }

  /** Never throws. */
  async serve(incoming: Incoming, target: Target): Promise<{ reply: Reply; login?: Login }> {
    const { profile } = this.ctx;
    const headers: Record<string, string> = {};
    let login: Login | undefined;
    let reply: Reply;
    try {
      login = await authenticate(this.logins, profile, incoming, target.base);
      const ctx = { ...this.ctx, user: login.user, correlationId: correlationIdOf(this.ctx, incoming, target) };
      if (profile.dialect === 4) headers["correlation-id"] = ctx.correlationId;
      const { sessions } = this.logins;
      const isLoginValid = this.logins.standingOf(login.user);
      const call = { ctx, router: this.router, sessions, isLoginValid, target, headers: incoming.headers };
      reply = await this.#dispatch(call, incoming, login);
    } catch (error) {
      reply = faultReply(toFault(error, this.report), profile.dialect);
    }
    return { reply: { ...reply, headers: { ...reply.headers, ...login?.headers, ...headers } }, login };
  }

  async #dispatch(call: Call, incoming: Incoming, { session }: Login): Promise<Reply> {
    const { ctx, target, headers } = call;
    const { profile } = ctx;
    const method = incoming.method === "HEAD" ? "GET" : incoming.method;
    const version = profile.dialect === 4 ? (target.version ?? headers.version ?? "4") : "4";
    if (version !== "4")
      throw version === "3" ? new Fault(405) : new Fault(400, undefined, "The API version is not supported.");
    if (!/^$|\/xml|\*\/\*|application\/\*|octet-stream/i.test(headers.accept ?? "")) throw new Fault(406);

    const parent = target.segments.slice(0, -1);
    if (method === "GET" && profile.asynchrony === "poll" && this.router.at(parent)[0]?.route.kind === "action") {
      const object = [target.base, ...parent.slice(0, -1).map(encodeURIComponent)].join("/");
      return this.actions.poll(target.segments.at(-1) ?? "", ctx.user?.id, object);
    }

    const match = this.router.match(method, target.segments);
    const request = new ApiRequest(call, match, readBody(ctx, match.route, incoming) as never);
    const expects = `${headers.expect} ${headers["x-ovirt-expect"]}`.includes("202-accepted");
    const forgettable = profile.asynchrony === "forget" && (match.route.kind === "remove" || match.route.bare);
    if (!forgettable || !(expects || request.flag("async"))) {
      const reply = await this.#answer(request);
      const isReadBack = reply.status === 201 || match.route.kind === "update";
      if (isReadBack && session?.lapsed && ctx.imitation.access.readsBackUnderLogin) throw notLoggedIn();
      return reply;
    }

    // The engines accept before any check, lose the outcome, and in version 3 end the login.
    void this.#answer(request).catch((error) => toFault(error, this.report));
    if (session && profile.dialect === 3) session.lapsed = true;
    return documentReply(202, "action", { status: "pending" }, profile.dialect);
  }

  async #answer(request: Request): Promise<Reply> {
    if (request.route.kind === "action") return this.actions.answer(request);
    request.authorize();
    return request.method === "GET" ? answerRead(request) : answerWrite(request);
  }
}
