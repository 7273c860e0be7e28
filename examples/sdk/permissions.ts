// A.6: roles and permissions. `on` is `api.permissions` for the system, or an object's, as `api.cluster(id).permissions`.
import type { Api, ObjectPermissions, Permission } from "pulumi-gluster/sdk";
import { named } from "./common";

export async function roleNames(api: Api): Promise<string[]> {
  return (await api.roles.list()).map((role) => role.name);
}

/** The permits of "SuperUser" are all that there are. */
export async function permitsOf(api: Api, role: string): Promise<string[]> {
  const permits = await api.role((await named(api.roles, role)).id).permits.list();
  return permits.map((permit) => permit.name);
}

export async function grantToUser(
  api: Api,
  on: ObjectPermissions,
  role: string,
  userName: string,
): Promise<Permission> {
  const user = (await api.users.findByName(userName)) ?? (await api.users.create({ userName }));
  return on.create({ roleId: (await named(api.roles, role)).id, userId: user.id });
}

export async function grantToGroup(api: Api, on: ObjectPermissions, role: string, name: string): Promise<Permission> {
  const group = (await api.groups.findByName(name)) ?? (await api.groups.create({ name }));
  return on.create({ roleId: (await named(api.roles, role)).id, groupId: group.id });
}

export async function findGrant(
  api: Api,
  on: ObjectPermissions,
  role: string,
  user: string,
): Promise<Permission | undefined> {
  return on.findGrant({ roleId: (await named(api.roles, role)).id, userId: (await named(api.users, user)).id });
}

export async function revokeFromUser(api: Api, on: ObjectPermissions, role: string, user: string): Promise<void> {
  const permission = await findGrant(api, on, role, user);
  if (permission) await on.remove(permission.id);
}

/** Takes away the roles that a user has on the whole system. */
export async function revokeSystemRoles(api: Api, userName: string): Promise<void> {
  const user = await named(api.users, userName);
  for (const { id, scope } of await api.user(user.id).permissions.list()) {
    if (scope.type === "system") await api.permissions.remove(id);
  }
}

/** Revokes the object's own grants. Unlike the guide's example, it leaves the inherited ones. */
export async function revokeAll(on: ObjectPermissions): Promise<void> {
  for (const { id } of await on.list()) await on.remove(id);
}
