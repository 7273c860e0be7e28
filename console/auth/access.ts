import type { Context } from "../context";
import { type Fault, failure } from "../fault";
import type { Permission, Role, Scope } from "../store/records";
import { everyoneName, system } from "../store/seed";
import { qualifiedName, type Store } from "../store/store";
import { type PermitName, permitIds, superUserId } from "./permits";

function parentOf(store: Store, { type, id }: Scope): Scope | undefined {
  const within = (parent: Scope["type"], parentId?: string): Scope =>
    parentId ? { type: parent, id: parentId } : system;
  switch (type) {
    case "system":
      return undefined;
    case "data_center":
      return system;
    case "cluster":
      return within("data_center", store.clusters.get(id)?.dataCenterId);
    case "network":
      return within("data_center", store.networks.get(id)?.dataCenterId);
    case "host":
      return within("cluster", store.hosts.get(id)?.clusterId);
    case "gluster_volume":
      return within("cluster", store.volumes.get(id)?.clusterId);
  }
}

/** The ids of the object and of all that it inherits grants from. */
export function lineage(store: Store, scope: Scope): string[] {
  const parent = parentOf(store, scope);
  return [scope.id, ...(parent ? lineage(store, parent) : [])];
}

/** What someone may do, by their own grants, their groups' and Everyone's. */
export class Access {
  readonly #grants: (Permission & { role: Role })[];

  constructor(
    private readonly ctx: Context,
    who: { name: string; domain: string } | undefined = ctx.user,
  ) {
    const { store, directory } = ctx;
    const groups = who && directory.user(who)?.groups?.map((name) => qualifiedName({ name, domain: who.domain }));
    const principals = [
      ...(who ? store.users.by("name", qualifiedName(who)) : []),
      ...[everyoneName, ...(groups ?? [])].flatMap((name) => store.groups.by("name", name)),
    ];
    this.#grants = principals
      .flatMap(({ id }) => store.permissions.by("principal", id))
      .flatMap((grant) => {
        const role = store.roles.get(grant.roleId);
        return role ? [{ ...grant, role }] : [];
      });
  }

  get mayLogIn(): boolean {
    return this.#grants.some(({ role }) => role.permits.includes(permitIds.login));
  }

  /** An administrative role on any object lets its holder read everything. */
  get isAdministrator(): boolean {
    return this.#grants.some(({ role }) => role.administrative);
  }

  get isSuperUser(): boolean {
    return this.#grants.some(({ roleId, scope }) => roleId === superUserId && scope.type === "system");
  }

  /** Whether a filtered read shows the object. */
  sees(scope: Scope): boolean {
    return this.#rolesOn(scope).length > 0;
  }

  holds(permit: PermitName, scope: Scope): boolean {
    return this.#rolesOn(scope).some((role) => role.permits.includes(permitIds[permit]));
  }

  demand(permit: PermitName, scope: Scope): void {
    if (this.holds(permit, scope)) return;
    const where = scope.type.replace("_", " ");
    throw this.refusal(`User is not authorized to perform this action. It needs the permit ${permit} on the ${where}.`);
  }

  refusal(message: string): Fault {
    return failure(this.ctx.profile.forbiddenStatus, message);
  }

  #rolesOn(scope: Scope): Role[] {
    const ids = lineage(this.ctx.store, scope);
    return this.#grants.filter((grant) => ids.includes(grant.scope.id)).map(({ role }) => role);
  }
}
