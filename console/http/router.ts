import type { Context } from "../context";
import { Fault } from "../fault";
import type { Route } from "../routes/route";

export interface Match {
  route: Route;
  /** The ids in the path, in lower case, by the names in the route's. */
  ids: Record<string, string | undefined>;
}

interface Relation {
  rel: string;
  searchable?: boolean;
}

/** Fastify's own router cannot be used: matrix parameters may sit on any segment, and the routes vary by profile. */
export class Router {
  readonly routes: Route[];
  readonly #patterns: { route: Route; segments: string[] }[];
  readonly #children = new Map<string, { links: Relation[]; actions: Relation[] }>();
  readonly #spelled = new Map<string, string[]>();

  constructor(
    routes: Route[],
    private readonly ctx: Pick<Context, "profile" | "extensions">,
  ) {
    this.routes = routes
      .filter((route) => route.when?.(ctx) ?? true)
      .map((route) => ({ ...route, path: this.#spell(route.path) }));
    this.#patterns = this.routes.map((route) => ({ route, segments: route.path.split("/").slice(1) }));
    for (const { path, method, kind, unlinked, searchable } of this.routes) {
      const [, parent, rel] = /^(.*)\/(\w+)$/.exec(path) ?? [];
      if (parent === undefined || rel === undefined || unlinked) continue;
      const children = this.#children.get(parent) ?? { links: [], actions: [] };
      if (kind === "action") children.actions.push({ rel });
      else if (method === "GET") children.links.push({ rel, searchable });
      this.#children.set(parent, children);
    }
  }

  #spell(path: string): string {
    return this.ctx.profile.dialect === 4 ? path.replace("/bricks", "/glusterbricks") : path;
  }

  /** The routes at a path, for any method. A fixed word wins over an id. */
  at(segments: string[]): Match[] {
    const words = this.ctx.profile.guideForms ? segments.map((segment) => segment.toLowerCase()) : segments;
    const fitting = this.#patterns.filter(
      (pattern) =>
        pattern.segments.length === words.length &&
        pattern.segments.every((one, index) => one[0] === ":" || one === words[index]),
    );
    const fixed = fitting.filter((pattern) => pattern.segments.at(-1)?.[0] !== ":");
    return (fixed.length > 0 ? fixed : fitting).map(({ route, segments: names }) => {
      const ids = names.flatMap((name, index) =>
        name[0] === ":" ? [[name.slice(1), segments[index]?.toLowerCase()]] : [],
      );
      return { route, ids: Object.fromEntries(ids) };
    });
  }

  match(method: string, segments: string[]): Match {
    const matches = this.at(segments);
    const match = matches.find(({ route }) => route.method === method);
    if (match) return match;
    if (matches.length === 0) throw new Fault(404);
    throw new Fault(405, undefined, "", { allow: matches.map(({ route }) => route.method).join(", ") });
  }

  /** Fills in a route's path. */
  href(pattern: string, ids: (string | undefined)[]): string {
    let parts = this.#spelled.get(pattern);
    if (!parts) {
      parts = this.#spell(pattern).split(/:\w+/);
      this.#spelled.set(pattern, parts);
    }
    return parts.reduce((path, part, index) => path + ids[index - 1] + part);
  }

  linksUnder(pattern: string): Relation[] {
    return this.#children.get(this.#spell(pattern))?.links ?? [];
  }

  actionsUnder(pattern: string): Relation[] {
    return this.#children.get(this.#spell(pattern))?.actions ?? [];
  }
}
