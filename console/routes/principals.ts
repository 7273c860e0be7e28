import { grant, revoke } from "../commands/permissions";
import { addPrincipal, type PrincipalKind, removePrincipal } from "../commands/principals";
import { entityNotFound, found, incomplete } from "../fault";
import type { ApiRequest } from "../http/request";
import type { Fields } from "../search/match";
import type { Query } from "../search/parse";
import type { Permission, Principal } from "../store/records";
import { system } from "../store/seed";
import type { Doc } from "../xml/documents";
import { isGiven, paths, type Reference, required, requiredReference } from "./common";
import { domainId, domainName, groupDetails, groupFields, userDetails, userFields } from "./directory";
import { select, viewed } from "./listing";
import { roleIn, roleView } from "./roles";
import { add, get, inGuide, list, needs, type Route, remove } from "./route";

export function principalOf({ store, ids }: ApiRequest, kind: PrincipalKind): Principal {
  return found(store[`${kind}s`].get(ids[kind]));
}

function userView(request: ApiRequest, user: Principal): Doc<"user"> {
  const logged_in = request.activeUserIds.has(user.id);
  return { ...request.resource(paths.user, user.id), ...userDetails(request, user), logged_in };
}

function groupView(request: ApiRequest, group: Principal): Doc<"group"> {
  return { ...request.resource(paths.group, group.id), ...groupDetails(request, group) };
}

/** Splits a name that may carry its domain, which else must come from the `domain` element. */
function whoIn(
  request: ApiRequest,
  type: string,
  full: string,
  reference: Reference | undefined,
): Pick<Principal, "name" | "domain"> {
  const path = full.includes("/") ? full.split("/") : undefined;
  const [name = "", suffix] = path ? [path.at(-1), path[0]] : full.split("@");
  if (suffix === undefined && !isGiven(reference)) throw incomplete(type, "domain.id|name", "add");
  const { id, name: spelled = reference?.text } = isGiven(reference) ? reference : { id: undefined, name: suffix };
  const domain = request.ctx.directory.domains.find((one) =>
    id === undefined ? domainName(request, one) === spelled : domainId(request, one) === id,
  );
  if (domain === undefined) throw entityNotFound(`Domain: ${id ?? spelled}`);
  return { name, domain };
}

function grantRole(request: ApiRequest, principal: Principal, reference: Reference): Permission {
  request.access.demand("manipulate_permissions", system);
  const role = roleIn(request, requiredReference(reference, "Role", "id|name"));
  if (!role) throw entityNotFound(`Role: ${reference.id ?? reference.name}`);
  return grant(request.ctx, role, principal, system);
}

function addUser(request: ApiRequest<Doc<"user">>): Doc<"user"> {
  const { body, ctx } = request;
  const typed = whoIn(request, "User", required(body.user_name, "User", "userName"), body.domain);
  // The engines ask a directory that ignores case.
  const isMeant = ({ name, domain }: typeof typed): boolean =>
    ctx.profile.speaksAsEngine && domain === typed.domain && name.toLowerCase() === typed.name.toLowerCase();
  const who = ctx.directory.user(typed) ?? ctx.directory.users.find(isMeant) ?? typed;
  return ctx.store.transaction(() => {
    const user = addPrincipal(ctx, "user", who);
    if (ctx.profile.guideForms) for (const role of body.roles?.role ?? []) grantRole(request, user, role);
    return userView(request, user);
  });
}

function addGroup(request: ApiRequest<Doc<"group">>): Doc<"group"> {
  const who = whoIn(request, "Group", required(request.body.name, "Group", "name"), request.body.domain);
  return groupView(request, addPrincipal(request.ctx, "group", who));
}

function fieldsOf(request: ApiRequest, kind: PrincipalKind): Fields<Principal> {
  const { store } = request;
  return {
    ...(kind === "user" ? userFields : groupFields)(request),
    role: {
      text: ({ id }) => store.permissions.by("principal", id).map(({ roleId }) => store.roles.get(roleId)?.name),
    },
    tag: { text: ({ tagIds }) => tagIds.map((id) => store.tags.get(id)?.name) },
  };
}

function commonRoutes(kind: PrincipalKind): Route[] {
  const view = kind === "user" ? userView : groupView;
  const rolePath = `${paths[kind]}/roles/:role`;
  const grants = (request: ApiRequest): Permission[] =>
    request.store.permissions
      .by("principal", principalOf(request, kind).id)
      .filter(({ scope }) => scope.type === "system");
  const grantAt = (request: ApiRequest): Permission =>
    found(grants(request).find(({ roleId }) => roleId === request.ids.role));
  const heldView = (request: ApiRequest, { roleId, principalId }: Permission): Doc<"role"> => ({
    ...roleView(request, found(request.store.roles.get(roleId))),
    ...request.reference(rolePath, principalId, roleId),
  });
  const search = (request: ApiRequest): Iterable<Principal> => {
    const rows = ({ sort, page }: Query): readonly Principal[] =>
      (sort || page) && !request.profile.pagesPrincipals ? [] : request.store[`${kind}s`].all();
    return select(request, rows, fieldsOf(request, kind));
  };
  const manipulateGrants = needs("manipulate_permissions");
  return [
    list(`/${kind}s`, kind, "administrator", (request) => viewed(request, search(request), view), { searchable: true }),
    get(paths[kind], kind, "administrator", (request) => view(request, principalOf(request, kind))),
    remove(paths[kind], needs("manipulate_users"), (request) =>
      removePrincipal(request.ctx, kind, principalOf(request, kind)),
    ),
    list(`${paths[kind]}/roles`, "role", "administrator", (request) => viewed(request, grants(request), heldView)),
    get(rolePath, "role", "administrator", (request) => heldView(request, grantAt(request))),
    add(
      `${paths[kind]}/roles`,
      "role",
      manipulateGrants,
      (request) => heldView(request, grantRole(request, principalOf(request, kind), request.body)),
      inGuide,
    ),
    remove(rolePath, manipulateGrants, (request) => revoke(request.ctx, grantAt(request)), inGuide),
  ];
}

export const principalRoutes: Route[] = [
  ...commonRoutes("user"),
  ...commonRoutes("group"),
  add("/users", "user", needs("manipulate_users"), addUser),
  add("/groups", "group", needs("manipulate_users"), addGroup),
];
