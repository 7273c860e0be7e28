import type { PermitName } from "../auth/permits";
import type { Context } from "../context";
import type { ApiRequest } from "../http/request";
import type { Scope } from "../store/records";
import { system } from "../store/seed";
import type { Doc, TypeName } from "../xml/documents";

type Awaitable<T> = T | Promise<T>;
type Request<T extends TypeName> = ApiRequest<Doc<T>>;

/**
 * Who may read. An administrator may read anything. A filtered request is refused by `administrator`, is let through
 * by `filtered` (whose handler leaves out what the caller may not see), or needs a grant on the given object.
 */
export type Readers = "administrator" | "filtered" | ((request: ApiRequest) => Scope);

export interface Needs<Body = unknown> {
  permit: PermitName;
  on(request: ApiRequest<Body>): Scope;
}

export function needs<Body = unknown>(permit: PermitName, on: Needs<Body>["on"] = () => system): Needs<Body> {
  return { permit, on };
}

export interface RouteOptions {
  /** The route exists only where this holds. */
  when?(ctx: Pick<Context, "profile" | "extensions">): boolean;
  /** No other document links to it. */
  unlinked?: boolean;
  searchable?: boolean;
  /** An action that the engine runs outside its usual wrapper: it fails with a bare fault, and obeys `;async`. */
  bare?: boolean;
  /** A DELETE that answers with its job even where others answer 204. */
  showsJob?: boolean;
  /** The collection to answer with, for a POST whose handler gives several members. */
  givesList?: TypeName;
}

/** Every route says who may use it, and the dispatcher checks that before the handler runs. */
export interface Route extends RouteOptions {
  kind: "get" | "list" | "add" | "update" | "remove" | "action";
  method: "GET" | "POST" | "PUT" | "DELETE";
  path: string;
  access: Readers | Needs<never>;
  takes?: TypeName;
  gives: TypeName;
  handle(request: ApiRequest<never>): Awaitable<unknown>;
}

export const inV3: RouteOptions = { when: ({ profile }) => profile.dialect === 3 };
export const inV4: RouteOptions = { when: ({ profile }) => profile.dialect === 4 };
export const inGuide: RouteOptions = { when: ({ profile }) => profile.guideForms };

export function get<T extends TypeName>(
  path: string,
  gives: T,
  access: Readers,
  handle: (request: ApiRequest) => Awaitable<Doc<T>>,
  options?: RouteOptions,
): Route {
  return { kind: "get", method: "GET", path, gives, access, handle, ...options };
}

export function list<T extends TypeName>(
  path: string,
  item: T,
  access: Readers,
  handle: (request: ApiRequest) => Awaitable<Iterable<Doc<T>>>,
  options?: RouteOptions,
): Route {
  return { kind: "list", method: "GET", path, gives: `${item}s` as TypeName, access, handle, ...options };
}

export function add<T extends TypeName>(
  path: string,
  type: T,
  access: Needs<Doc<T>>,
  handle: (request: Request<T>) => Awaitable<Doc<T>>,
  options?: RouteOptions,
): Route {
  return { kind: "add", method: "POST", path, takes: type, gives: type, access, handle, ...options };
}

export function update<T extends TypeName>(
  path: string,
  type: T,
  access: Needs<Doc<T>>,
  handle: (request: Request<T>) => Awaitable<Doc<T>>,
  options?: RouteOptions,
): Route {
  return { kind: "update", method: "PUT", path, takes: type, gives: type, access, handle, ...options };
}

/** A handler of a removal or an action may give its job's id, or more fields for the reply. */
export type Outcome = string | Doc<"action"> | undefined;
// biome-ignore lint/suspicious/noConfusingVoidType: most commands give nothing
type Handler<T extends TypeName> = (request: Request<T>) => Awaitable<Outcome | void>;

export function remove<T extends TypeName = "action">(
  path: string,
  access: Needs<Doc<T>>,
  handle: Handler<T>,
  options?: RouteOptions & { takes?: T },
): Route {
  return { kind: "remove", method: "DELETE", path, gives: "action", access, handle, ...options };
}

export function action(
  path: string,
  access: Needs<Doc<"action">>,
  handle: Handler<"action">,
  options?: RouteOptions,
): Route {
  return { kind: "action", method: "POST", path, takes: "action", gives: "action", access, handle, ...options };
}
