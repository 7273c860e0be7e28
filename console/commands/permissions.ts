import { randomUUID } from "node:crypto";
import { Access } from "../auth/access";
import { superUserId } from "../auth/permits";
import type { Context } from "../context";
import { conflict, invalid } from "../fault";
import type { Permission, Principal, Role, Scope } from "../store/records";
import { admin } from "../store/seed";
import { qualifiedName, type Store } from "../store/store";
import { recorded, type Subject } from "./audit";

function objectIn(store: Store, { type, id }: Scope): { name: string } | undefined {
  if (type === "system") return { name: "System" };
  const { dataCenters, clusters, hosts, networks, volumes } = store;
  return { data_center: dataCenters, cluster: clusters, host: hosts, network: networks, gluster_volume: volumes }[
    type
  ].get(id);
}

function describe({ store }: Context, { roleId, principalId, scope }: Permission, verb: string): [string, Subject] {
  const principal = store.users.get(principalId) ?? store.groups.get(principalId);
  const who = principal && qualifiedName(principal);
  return [
    `Role ${store.roles.get(roleId)?.name} on ${objectIn(store, scope)?.name} was ${verb} ${who}.`,
    {
      dataCenterId: store.dataCenters.get(scope.id)?.id,
      clusterId: store.clusters.get(scope.id)?.id,
      host: store.hosts.get(scope.id),
      volume: store.volumes.get(scope.id),
    },
  ];
}

function guardAdminRole(ctx: Context, role: Role | undefined, verb: string): void {
  const access = new Access(ctx);
  if (role?.administrative && !access.isSuperUser) {
    throw access.refusal(
      `Cannot ${verb} Permission, only system super user can ${verb} permissions with an admin role.`,
    );
  }
}

/** Granting twice gives the grant that exists. */
export function grant(ctx: Context, role: Role, principal: Principal, scope: Scope): Permission {
  const { store } = ctx;
  if (!objectIn(store, scope)) throw invalid("Cannot add Permission, invalid object ID or type.");
  guardAdminRole(ctx, role, "add");
  const same = store.permissions
    .by("principal", principal.id)
    .find((one) => one.roleId === role.id && one.scope.id === scope.id);
  if (same) return same;
  const permission = { id: randomUUID(), roleId: role.id, principalId: principal.id, scope };
  return recorded(ctx, 850, ...describe(ctx, permission, "granted to"), () => store.permissions.put(permission));
}

export function checkRevocable(ctx: Context, permission: Permission): void {
  guardAdminRole(ctx, ctx.store.roles.get(permission.roleId), "remove");
  if (permission.roleId !== superUserId) return;
  if (permission.principalId === admin.id) throw invalid("Cannot remove the permissions of the internal admin user.");
  if (ctx.store.permissions.all().filter(({ roleId }) => roleId === superUserId).length === 1) {
    throw conflict("Cannot remove Permission. There must be at least one Super User.");
  }
}

export function revoke(ctx: Context, permission: Permission): void {
  checkRevocable(ctx, permission);
  recorded(ctx, 852, ...describe(ctx, permission, "taken from"), () => ctx.store.permissions.delete(permission.id));
}

/** For an object that is being deleted. */
export function revokeAllOn({ store }: Context, objectId: string): void {
  for (const { id } of store.permissions.by("scope", objectId)) store.permissions.delete(id);
}
