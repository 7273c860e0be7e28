import { randomUUID } from "node:crypto";
import { checkMayGive } from "../auth/delegation";
import { permitsOf } from "../auth/engine-permits";
import type { Permit } from "../auth/permits";
import type { Context } from "../context";
import { conflict, invalid } from "../fault";
import type { Role } from "../store/records";
import { system } from "../store/seed";
import { recorded, type Subject } from "./audit";
import { checkName, checkTexts, given, nameTaken } from "./rules";

export type RoleFields = Partial<Pick<Role, "name" | "description" | "administrative">>;

function check(ctx: Context, role: Role, action: string): void {
  checkName("Role", ctx.profile.guideForms ? role.name.replace(/(?<=.) (?=.)/g, "_") : role.name);
  checkTexts(role);
  if (nameTaken(ctx.store.roles.all(), role)) throw invalid(`Cannot ${action}. The Role name is already in use.`);
  if (
    !role.administrative &&
    permitsOf(ctx.profile).some(({ id, administrative }) => administrative && role.permits.includes(id))
  ) {
    throw conflict(`Cannot ${action}. Cannot add administrator's action group to a User Role.`);
  }
}

function about({ name }: Role, permit?: Permit): Subject {
  return { names: { name, permit: permit?.name.toUpperCase() } };
}

function needMutable(role: Role, action: string): void {
  if (!role.mutable) throw conflict(`Cannot ${action}. The Role is Read-Only.`);
}

export function addRole(
  ctx: Context,
  { name = "", description = "", administrative }: RoleFields,
  held: Permit[],
): Role {
  const action = "add Role";
  if (held.length === 0) throw invalid(`Cannot ${action}. The list of permits cannot be empty.`);
  if (administrative === undefined)
    throw invalid(`Cannot ${action}. Invalid Role Type: say whether it is administrative.`);
  const ids = [...new Set(held.map(({ id }) => id))];
  const role = { id: randomUUID(), name, description, administrative, mutable: true, permits: ids };
  check(ctx, role, action);
  // Nobody holds it yet, so its type gives nothing until it is granted.
  checkMayGive(ctx, action, { permits: ids, administrative: false }, system);
  return recorded(ctx, 864, `Role ${name} was added.`, about(role), () => ctx.store.roles.put(role));
}

export function updateRole(ctx: Context, old: Role, fields: RoleFields): Role {
  const action = "edit Role";
  const role = { ...old, ...given(fields) };
  needMutable(old, action);
  if (role.administrative !== old.administrative) {
    if (!ctx.profile.guideForms) throw invalid(`Cannot ${action}. Role type cannot be changed.`);
    // Whoever holds the role becomes an administrator, or ceases to be one.
    checkMayGive(ctx, "change the Role type", { permits: [], administrative: true }, system);
  }
  check(ctx, role, action);
  return recorded(ctx, 856, `Role ${role.name} was updated.`, about(role), () => ctx.store.roles.put(role));
}

export function removeRole(ctx: Context, role: Role): void {
  needMutable(role, "remove Role");
  if (ctx.store.permissions.all().some(({ roleId }) => roleId === role.id)) {
    throw conflict("Cannot remove Role. The Role is still associated with one or more permissions.");
  }
  recorded(ctx, 858, `Role ${role.name} was removed.`, about(role), () => ctx.store.roles.delete(role.id));
}

export function addPermit(ctx: Context, old: Role, permit: Permit): void {
  const action = "attach Action Group to Role";
  needMutable(old, action);
  if (old.permits.includes(permit.id)) throw conflict(`Cannot ${action}. It is already attached to the Role.`);
  const role = { ...old, permits: [...old.permits, permit.id] };
  if (!role.administrative && permit.administrative) {
    throw conflict(`Cannot ${action}. Cannot add administrator's action group to a User Role.`);
  }
  checkMayGive(ctx, action, { permits: [permit.id], administrative: false }, system);
  recorded(ctx, 860, `Permit ${permit.name} was added to Role ${role.name}.`, about(role, permit), () =>
    ctx.store.roles.put(role),
  );
}

export function removePermit(ctx: Context, role: Role, permit: Permit): void {
  const action = "detach Action Group from Role";
  needMutable(role, action);
  if (!role.permits.includes(permit.id)) throw invalid(`Cannot ${action}. It is not attached to the Role.`);
  recorded(ctx, 862, `Permit ${permit.name} was removed from Role ${role.name}.`, about(role, permit), () =>
    ctx.store.roles.put({ ...role, permits: role.permits.filter((id) => id !== permit.id) }),
  );
}
