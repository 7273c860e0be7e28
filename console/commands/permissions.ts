import { randomUUID } from "node:crypto";
import { Access } from "../auth/access";
import { checkMayGive } from "../auth/delegation";
import { groupPath, providerName } from "../auth/names";
import { networkAdminId, superUserId } from "../auth/permits";
import type { Context } from "../context";
import { conflict, invalid } from "../fault";
import type { Permission, Principal, Role, Scope } from "../store/records";
import { admin, everyoneName } from "../store/seed";
import { grantKey, qualifiedName, type Store } from "../store/store";
import { recorded, type Subject } from "./audit";

function objectIn(store: Store, { type, id }: Scope): { name: string } | undefined {
  if (type === "system") return { name: "System" };
  const { dataCenters, clusters, hosts, networks, volumes } = store;
  return { data_center: dataCenters, cluster: clusters, host: hosts, network: networks, gluster_volume: volumes }[
    type
  ].get(id);
}

const nouns: Record<Scope["type"], string> = {
  system: "System",
  data_center: "Data Center",
  cluster: "Cluster",
  host: "Host",
  network: "Network",
  gluster_volume: "Gluster Volume",
};

function describe(
  { store, profile }: Context,
  { roleId, principalId, scope }: Permission,
  verb: string,
): [string, Subject] {
  const user = store.users.get(principalId);
  const principal = user ?? store.groups.get(principalId);
  const [name, object] = [store.roles.get(roleId)?.name, objectIn(store, scope)?.name];
  const who = principal && qualifiedName(principal);
  return [
    `Role ${name} on ${object} was ${verb} ${who}.`,
    {
      dataCenterId: store.dataCenters.get(scope.id)?.id,
      clusterId: store.clusters.get(scope.id)?.id,
      host: store.hosts.get(scope.id),
      volume: store.volumes.get(scope.id),
      names: {
        name,
        holder: user?.name ?? (principal && groupPath(profile, principal)),
        domain: principal?.domain && providerName(profile, principal.domain),
        place: `${nouns[scope.type]} ${object}`,
      },
    },
  ];
}

/** Granting twice gives the grant that exists. */
export function grant(ctx: Context, role: Role, principal: Principal, scope: Scope): Permission {
  const { store } = ctx;
  if (!objectIn(store, scope)) throw invalid("Cannot add Permission, invalid object ID or type.");
  checkMayGive(ctx, "add Permission", role, scope);
  const same = store.permissions
    .by("principalAndScope", grantKey(principal.id, scope.id))
    .find(({ roleId }) => roleId === role.id);
  if (same) return same;
  const permission = { id: randomUUID(), roleId: role.id, principalId: principal.id, scope };
  return recorded(ctx, 850, ...describe(ctx, permission, "granted to"), () => store.permissions.put(permission));
}

/** As the engines' `NetworkHelper.addPermissionsOnNetwork` does, with no event. */
export function grantToCreator({ store, user, imitation }: Context, networkId: string): void {
  if (!user || !imitation.access.grantsNetworksToCreators) return;
  const scope: Scope = { type: "network", id: networkId };
  store.permissions.put({ id: randomUUID(), roleId: networkAdminId, principalId: user.id, scope });
}

export function checkRevocable(ctx: Context, permission: Permission): void {
  const isEveryones = ctx.store.groups.by("name", everyoneName)[0]?.id === permission.principalId;
  if (ctx.imitation.access.keepsEveryonesGrants && isEveryones && permission.scope.type === "system") {
    throw conflict("It's not allowed to remove system permissions assigned to built-in Everyone group");
  }
  const access = new Access(ctx);
  if (ctx.store.roles.get(permission.roleId)?.administrative && !access.isSuperUser) {
    throw access.refusal("Cannot remove Permission, only system super user can remove permissions with an admin role.");
  }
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
