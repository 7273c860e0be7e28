import type { DirectoryEntry, DirectoryUser } from "../auth/directory";
import { groupPath, providerName } from "../auth/names";
import { found } from "../fault";
import type { ApiRequest } from "../http/request";
import { hexId, idFromBytes } from "../ids";
import type { Fields } from "../search/match";
import type { Doc } from "../xml/documents";
import { paths } from "./common";
import { select, viewed } from "./listing";
import { get, list, type Route } from "./route";

type Who = Pick<DirectoryEntry, "name" | "domain">;

export function domainName({ profile }: ApiRequest, domain: string): string {
  return providerName(profile, domain);
}

export function domainId(request: ApiRequest, domain: string): string {
  return request.profile.dialect === 4 ? hexId(domainName(request, domain)) : idFromBytes(domain);
}

export function entryId({ profile }: ApiRequest, { id }: DirectoryEntry): string {
  return profile.dialect === 4 ? hexId(id) : id;
}

export function userName(request: ApiRequest, { name, domain }: Who): string {
  return `${name}@${domainName(request, domain)}`;
}

function domainReference(request: ApiRequest, domain: string): Doc<"domain"> {
  const { dialect, guideForms } = request.profile;
  return {
    ...request.reference(paths.domain, domainId(request, domain)),
    text: guideForms ? domain : undefined,
    name: dialect === 4 ? domainName(request, domain) : undefined,
  };
}

/** What the directory knows of a user. Someone who has left it keeps only a name. */
export function userDetails(request: ApiRequest, who: Who): Doc<"user"> {
  const entry = request.ctx.directory.user(who);
  const group = (name: string): Doc<"group"> =>
    request.profile.guideForms
      ? { text: `${name}@${who.domain}` }
      : { name: groupPath(request.profile, { name, domain: who.domain }) };
  return {
    name: entry?.firstName ?? who.name,
    domain: domainReference(request, who.domain),
    department: entry?.department,
    last_name: entry?.lastName,
    user_name: userName(request, who),
    email: entry?.email,
    groups: entry?.groups?.length ? { group: entry.groups.map(group) } : undefined,
    principal: who.name,
    namespace: "*",
    domain_entry_id: entry && entryId(request, entry),
  };
}

export function groupDetails(request: ApiRequest, who: Who): Doc<"group"> {
  const entry = request.ctx.directory.group(who);
  return {
    name: groupPath(request.profile, who),
    domain: who.domain ? domainReference(request, who.domain) : undefined,
    namespace: "*",
    domain_entry_id: entry && entryId(request, entry),
  };
}

export function userFields(request: ApiRequest): Fields<Who> {
  const entry = (who: Who): DirectoryUser | undefined => request.ctx.directory.user(who);
  const logins = { text: (who: Who) => [who.name, userName(request, who)] };
  return {
    name: { text: (who) => entry(who)?.firstName ?? who.name },
    lastname: { text: (who) => entry(who)?.lastName },
    usrname: logins,
    username: logins,
    login: { text: ({ name }) => name },
    allnames: { text: (who) => [who.name, entry(who)?.firstName, entry(who)?.lastName] },
    directory: { text: ({ domain }) => domainName(request, domain) },
    department: { text: (who) => entry(who)?.department },
    title: { text: (who) => entry(who)?.title },
    group: { text: (who) => entry(who)?.groups },
    active: { enum: (who) => entry(who) !== undefined },
    type: { enum: () => "user" },
  };
}

export function groupFields(request: ApiRequest): Fields<Who> {
  const names = { text: (who: Who) => [groupPath(request.profile, who), who.name] };
  return { name: names, grpname: names, groupname: names };
}

function domainOf(request: ApiRequest): string {
  return found(
    request.ctx.directory.domains.find((domain) => domainId(request, domain).toLowerCase() === request.ids.domain),
  );
}

function domainView(request: ApiRequest, domain: string): Doc<"domain"> {
  return { ...request.resource(paths.domain, domainId(request, domain)), name: domainName(request, domain) };
}

function entryRoutes(kind: "user" | "group"): Route[] {
  const path = `${paths.domain}/${kind}s/:entry`;
  const entries = (request: ApiRequest): DirectoryEntry[] => {
    const wanted = domainOf(request);
    return request.ctx.directory[`${kind}s`].filter(({ domain }) => domain === wanted);
  };
  const view = (request: ApiRequest, entry: DirectoryEntry): Doc<"user" | "group"> => ({
    ...request.reference(path, domainId(request, entry.domain), entryId(request, entry)),
    ...(kind === "user" ? userDetails : groupDetails)(request, entry),
  });
  const fields = kind === "user" ? userFields : groupFields;
  return [
    list(
      `${paths.domain}/${kind}s`,
      kind,
      "administrator",
      (request) => viewed(request, select<DirectoryEntry>(request, entries(request), fields(request)), view),
      { searchable: true },
    ),
    get(path, kind, "administrator", (request) =>
      view(
        request,
        found(entries(request).find((entry) => entryId(request, entry).toLowerCase() === request.ids.entry)),
      ),
    ),
  ];
}

export const directoryRoutes: Route[] = [
  list("/domains", "domain", "filtered", (request) => viewed(request, request.ctx.directory.domains, domainView)),
  get(paths.domain, "domain", "filtered", (request) => domainView(request, domainOf(request))),
  ...entryRoutes("user"),
  ...entryRoutes("group"),
];
