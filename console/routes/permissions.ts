import { lineage } from "../auth/access";
import { engineGrant } from "../auth/engine-grants";
import { grant, revoke } from "../commands/permissions";
import { addPrincipal, type PrincipalKind } from "../commands/principals";
import { entityNotFound, found, incomplete, invalid } from "../fault";
import type { ApiRequest } from "../http/request";
import type { Permission, Principal, Role, Scope } from "../store/records";
import { everyoneName, system } from "../store/seed";
import type { Doc } from "../xml/documents";
import { bodyId, onCluster, onDataCenter, onHost, onNetwork, paths, required } from "./common";
import { entryId } from "./directory";
import { principalOf } from "./principals";
import { roleIn } from "./roles";
import { add, get, inGuide, list, needs, type Route, type RouteOptions, remove } from "./route";
import { onVolume } from "./volumes";

type GrantRequest = ApiRequest<Doc<"permission">>;

function objectReference(request: ApiRequest, { type, id }: Scope): Doc<"permission"> {
  if (type === "system" || request.profile.unnamedScopes.includes(type)) return {};
  if (type !== "gluster_volume") return { [type]: request.reference(paths[type], id) };
  return { gluster_volume: request.reference(paths.volume, request.store.volumes.get(id)?.clusterId, id) };
}

function permissionView(request: ApiRequest, { id, roleId, principalId, scope }: Permission): Doc<"permission"> {
  const kind = request.store.users.get(principalId) ? "user" : "group";
  return {
    id,
    href: `${request.path.slice(0, request.path.lastIndexOf("/permissions"))}/permissions/${id}`,
    role: request.reference(paths.role, roleId),
    [kind]: request.reference(paths[kind], principalId),
    ...objectReference(request, scope),
  };
}

/** The reply to a new grant. */
function grantView(request: ApiRequest, permission: Permission): Doc<"permission"> {
  const view = permissionView(request, permission);
  if (!request.profile.repliesWithUser) return view;
  return { ...view, group: undefined, user: request.reference(paths.user, permission.principalId) };
}

function grantsBy({ ctx, store }: ApiRequest, index: "scope" | "principal", id: string): Permission[] {
  const own = engineGrant(ctx);
  const isAmong = own?.isListed && (index === "scope" ? own.scope.id : own.principalId) === id;
  return [...(isAmong ? [own] : []), ...store.permissions.by(index, id)];
}

function roleToGrant(request: GrantRequest): Role {
  const { id, name } = request.body.role ?? {};
  const byName = request.profile.dialect === 4 || request.profile.guideForms;
  required(id ?? (byName ? name : undefined), "Permission", "role.id");
  const role = roleIn(request, { id, name });
  if (!role) throw invalid("Cannot add Permission, invalid Role id.");
  return role;
}

/** Someone who has not been added yet may be named by the id that the directory gives them. */
function grantee(request: GrantRequest, scope: Scope): Principal {
  const kind = request.body.user?.id === undefined ? "group" : "user";
  const id = required(request.body[kind]?.id, "Permission", "user|group.id");
  const entry = request.ctx.directory[`${kind}s`].find((one) => entryId(request, one) === id);
  if (entry) request.access.demand("add_users_and_groups_from_directory", scope);
  const principal = entry ? addPrincipal(request.ctx, kind, entry) : request.store[`${kind}s`].get(bodyId(id));
  if (!principal) throw entityNotFound(`${kind} ${id}`);
  return principal;
}

/** A grant is found by its id, under whichever object the path names. */
function memberRoutes(owner: string, options?: RouteOptions): Route[] {
  const path = `${owner}/permissions/:permission`;
  const permissionOf = ({ ctx, store, ids }: ApiRequest): Permission => {
    const own = engineGrant(ctx);
    return found(own?.id === ids.permission ? own : store.permissions.get(ids.permission));
  };
  const onItsObject = (request: ApiRequest): Scope => permissionOf(request).scope;
  return [
    get(path, "permission", onItsObject, (request) => permissionView(request, permissionOf(request)), options),
    remove(
      path,
      needs("manipulate_permissions", onItsObject),
      (request) => revoke(request.ctx, permissionOf(request)),
      options,
    ),
  ];
}

function objectRoutes(owner: string, on: (request: ApiRequest) => Scope, options?: RouteOptions): Route[] {
  const grants = (request: ApiRequest): Doc<"permission">[] => {
    const scope = on(request);
    const sources = request.profile.relabelsInheritedGrants ? lineage(request.store, scope) : [scope.id];
    return sources
      .flatMap((id) => grantsBy(request, "scope", id))
      .map((one) => permissionView(request, { ...one, scope }));
  };
  const create = (request: GrantRequest): Doc<"permission"> =>
    request.store.transaction(() =>
      grantView(request, grant(request.ctx, roleToGrant(request), grantee(request, on(request)), on(request))),
    );
  return [
    list(`${owner}/permissions`, "permission", on, grants, options),
    add(`${owner}/permissions`, "permission", needs("manipulate_permissions", on), create, options),
    ...memberRoutes(owner, options),
  ];
}

function scopeIn({ body }: GrantRequest): Scope | undefined {
  const type = (["cluster", "host", "data_center", "network"] as const).find((one) => body[one]?.id !== undefined);
  return type && { type, id: bodyId(body[type]?.id ?? "") };
}

function principalRoutes(kind: PrincipalKind): Route[] {
  const grants = (request: ApiRequest): Doc<"permission">[] => {
    const { store, profile } = request;
    const principalId = principalOf(request, kind).id;
    const everyone = kind === "user" && profile.relabelsInheritedGrants ? store.groups.by("name", everyoneName) : [];
    return [principalId, ...everyone.map(({ id }) => id)]
      .flatMap((id) => grantsBy(request, "principal", id))
      .map((one) => permissionView(request, { ...one, principalId }));
  };
  const create = (request: GrantRequest): Doc<"permission"> => {
    const scope = scopeIn(request);
    if (!scope) throw incomplete("Permission", "dataCenter|cluster|host.id", "add");
    return permissionView(request, grant(request.ctx, roleToGrant(request), principalOf(request, kind), scope));
  };
  return [
    list(`${paths[kind]}/permissions`, "permission", "administrator", grants),
    add(
      `${paths[kind]}/permissions`,
      "permission",
      needs("manipulate_permissions", (request) => scopeIn(request) ?? system),
      create,
    ),
    ...memberRoutes(paths[kind]),
  ];
}

export const permissionRoutes: Route[] = [
  ...objectRoutes("", () => system, { unlinked: true }),
  ...objectRoutes(paths.data_center, onDataCenter),
  ...objectRoutes(paths.cluster, onCluster),
  ...objectRoutes(paths.host, onHost),
  ...objectRoutes(paths.network, onNetwork),
  ...objectRoutes(paths.volume, onVolume, inGuide),
  ...principalRoutes("user"),
  ...principalRoutes("group"),
];
