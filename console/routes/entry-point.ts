import { Fault } from "../fault";
import type { ApiRequest } from "../http/request";
import { rootTagId } from "../store/seed";
import { type Doc, fieldsOf } from "../xml/documents";
import { schemaName, schemaType } from "../xml/schema";
import { paths } from "./common";
import { get, type Route } from "./route";

function versionOf({ profile }: ApiRequest): Doc<"version"> {
  const { major, minor, build } = profile.product;
  return { major, minor, build, revision: 0 };
}

function entryPoint(request: ApiRequest): Doc<"api"> {
  const { base, store, profile } = request;
  if (request.ctx.imitation.access.hidesEntryPoint && !request.access.isAdministrator) {
    throw new Fault(400, "Operation Failed", "query execution failed due to insufficient permissions.");
  }
  const { name, major, minor, build } = profile.product;
  const full_version = `${major}.${minor}.${build}-pulumi-gluster`;
  const link = request.router.linksUnder("").flatMap(({ rel, searchable }) => {
    const from = rel === "events" ? ";from={event_id}" : "";
    const search = { href: `${base}/${rel}${from}?search={query}`, rel: `${rel}/search` };
    return [{ href: `${base}/${rel}`, rel }, ...(searchable ? [search] : [])];
  });
  const hosts = store.hosts.all();
  const user = request.reference(paths.user, request.ctx.user?.id);
  const root_tag = request.reference(paths.tag, rootTagId);
  const summary = {
    hosts: { total: hosts.length, active: hosts.filter(({ status }) => status === "up").length },
    users: { total: store.users.all().length, active: new Set([...request.activeUserIds, user?.id]).size },
  };
  return {
    link,
    special_objects: { link: [{ href: root_tag?.href, rel: "tags/root" }], root_tag },
    product_info: {
      name,
      vendor: "pulumi-gluster",
      version: { ...versionOf(request), full_version: profile.dialect === 4 ? full_version : undefined },
      full_version,
    },
    summary: request.filtered ? undefined : summary,
    time: Date.now(),
    authenticated_user: user,
    effective_user: user,
  };
}

/** Describes every route of the profile. */
export function rsdl(request: ApiRequest): Doc<"rsdl"> {
  const { base, profile } = request;
  const describe = ({ kind, method, path, takes, gives, givesList }: Route): Doc<"link"> => {
    const parameter = (takes ? fieldsOf[profile.dialect][takes] : [])
      .filter(({ key }) => !["href", "text", "actions", "link"].includes(key))
      .map((field) => ({ name: `${takes}.${field.name}`, type: schemaType(field, profile.dialect), value: "" }));
    return {
      href: base + path.replace(/:(\w+)/g, "{$1:id}"),
      rel:
        kind === "action"
          ? path.split("/").at(-1)
          : { get: "get", list: "get", add: "add", update: "update", remove: "delete" }[kind],
      request: { http_method: method, body: takes && { type: schemaName(takes), parameters_set: { parameter } } },
      response: { type: schemaName(givesList ?? gives) },
    };
  };
  return {
    href: `${base}?rsdl`,
    rel: "rsdl",
    description: "The routes of this console",
    version: versionOf(request),
    schema: { href: `${base}?schema`, rel: "schema", name: "api.xsd", description: "The documents of this console" },
    links: { link: request.router.routes.map(describe) },
  };
}

export const entryPointRoute: Route = get("", "api", "filtered", entryPoint);
