import type { IncomingHttpHeaders } from "node:http";
import { Access } from "../auth/access";
import type { Sessions } from "../auth/sessions";
import type { Context } from "../context";
import { badValue } from "../fault";
import type { Profile } from "../profiles";
import type { Route } from "../routes/route";
import type { Store } from "../store/store";
import type { Doc } from "../xml/documents";
import type { Match, Router } from "./router";
import type { Target } from "./target";

/** What a request is before it has been matched to a route. */
export interface Call {
  /** With the user who has logged in. */
  ctx: Context;
  router: Router;
  sessions: Sessions;
  /** False once the user has a new password, has been removed, or may no longer log in. */
  isLoginValid(): boolean;
  target: Target;
  headers: IncomingHttpHeaders;
}

interface Reference {
  href: string;
  id: string;
}

function truth(text: string | undefined): boolean | undefined {
  if (text === undefined) return undefined;
  if (/^(true|t|yes|y|1|)$/i.test(text)) return true;
  return /^(false|f|no|n|0)$/i.test(text) ? false : undefined;
}

/** What a route's handler sees: the request in neither dialect's spelling, and the means to link to other objects. */
export class ApiRequest<Body = unknown> {
  readonly ctx: Context;
  readonly store: Store;
  readonly profile: Profile;
  readonly router: Router;
  readonly access: Access;
  readonly base: string;
  /** With the base, and without parameters. */
  readonly path: string;
  readonly route: Route;
  readonly method: string;
  readonly ids: Match["ids"];
  /** Whether the caller asks only for what they have grants on. */
  readonly filtered: boolean;
  #activeUserIds?: Set<string>;

  constructor(
    readonly call: Call,
    { route, ids }: Match,
    readonly body: Body,
  ) {
    this.ctx = call.ctx;
    this.store = call.ctx.store;
    this.profile = call.ctx.profile;
    this.router = call.router;
    this.access = new Access(call.ctx);
    this.base = call.target.base;
    this.path = [this.base, ...call.target.segments].join("/");
    this.route = route;
    this.method = route.method;
    this.ids = ids;
    this.filtered = this.#headerFlag("filter") ?? (this.profile.dialect === 4 && !this.access.isAdministrator);
  }

  header(name: string): string | undefined {
    return this.call.headers[name]?.toString();
  }

  /** Version 3 has its parameters on any segment of the path; version 4 in the query, or else on the last segment. */
  parameter(name: string): string | undefined {
    const { query, matrices } = this.call.target;
    const { dialect, guideForms } = this.profile;
    const inQuery = name === "search" || name === "from" || guideForms || this.ctx.extensions;
    const sources = dialect === 4 ? [query, ...matrices.slice(-1)] : inQuery ? [...matrices, query] : matrices;
    return sources.find((source) => source.has(name))?.get(name) ?? undefined;
  }

  flag(name: string): boolean | undefined {
    return truth(this.parameter(name));
  }

  /** Version 4 passes over a value that is no number. */
  number(name: string): number | undefined {
    const text = this.parameter(name);
    if (text !== undefined && /^-?\d{1,15}$/.test(text)) return Number(text);
    if (text !== undefined && this.profile.dialect === 3)
      throw badValue(`The parameter ${name} must be a whole number.`);
    return undefined;
  }

  #headerFlag(name: string): boolean | undefined {
    return (this.profile.dialect === 4 ? this.flag(name.replace("-", "_")) : undefined) ?? truth(this.header(name));
  }

  get max(): number | undefined {
    const max = this.number("max");
    return max === undefined || max < 0 ? undefined : Math.min(max, 1_000_000_000);
  }

  /** The engines ignore it in a filtered request. */
  get search(): string {
    return this.filtered && !this.profile.guideForms ? "" : (this.parameter("search")?.trim() ?? "");
  }

  get allContent(): boolean {
    return this.#headerFlag("all-content") ?? false;
  }

  get activeUserIds(): Set<string> {
    this.#activeUserIds ??= this.call.sessions.activeUserIds();
    return this.#activeUserIds;
  }

  wantsStatistics(collection: string): boolean {
    const details = [...(this.header("accept") ?? "").matchAll(/;\s*detail=([\w+]+)/g)].flatMap(([, names]) =>
      names?.split("+"),
    );
    return details.includes("statistics") && this.profile.inlineStatistics.includes(collection);
  }

  /** A link to an object, or none if its id is absent. */
  reference(pattern: string, ...ids: (string | undefined)[]): Reference | undefined {
    const id = ids.at(-1);
    return id === undefined ? undefined : { href: this.base + this.router.href(pattern, ids), id };
  }

  /** How every document of an object begins: its place, and links to the actions and collections routed under it. */
  resource(
    pattern: string,
    ...ids: (string | undefined)[]
  ): Reference & { actions?: Doc<"actions">; link: Doc<"link">[] } {
    const href = this.base + this.router.href(pattern, ids);
    const link = this.router.linksUnder(pattern).map(({ rel }) => ({ href: `${href}/${rel}`, rel }));
    return { href, id: ids.at(-1) ?? "", actions: this.actionsOf(pattern, href), link };
  }

  actionsOf(pattern: string, href: string): Doc<"actions"> | undefined {
    const link = this.router.actionsUnder(pattern).map(({ rel }) => ({ href: `${href}/${rel}`, rel }));
    return link.length > 0 ? { link } : undefined;
  }

  /** Refuses the request unless its user may use the route. */
  authorize(): void {
    const { access } = this.route;
    if (typeof access === "object") {
      this.access.demand(access.permit, access.on(this as ApiRequest as ApiRequest<never>));
      return;
    }
    const allowed = this.filtered
      ? access === "filtered" || (access !== "administrator" && this.access.sees(access(this)))
      : this.access.isAdministrator;
    if (!allowed) throw this.access.refusal("Query execution failed due to insufficient permissions.");
    // An object that does not exist has no collections either.
    if (typeof access === "function") access(this);
  }
}
