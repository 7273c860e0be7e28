import type { Context } from "../context";
import { type Fault, failure } from "../fault";
import type { Role, Scope } from "../store/records";
import { everyoneName, system } from "../store/seed";
import { grantKey, qualifiedName, type Store } from "../store/store";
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

/**
 * What someone may do now, by their own grants, their groups' and Everyone's. Each question is answered from an index,
 * so that it costs the same however many grants they hold.
 */
export class Access {
  readonly #principalIds: string[];

  constructor(
    private readonly ctx: Context,
    who: { name: string; domain: string } | undefined = ctx.user,
  ) {
    const { store, directory } = ctx;
    const groups = who && directory.user(who)?.groups?.map((name) => qualifiedName({ name, domain: who.domain }));
    this.#principalIds = [
      ...(who ? store.users.by("name", qualifiedName(who)) : []),
      ...[everyoneName, ...(groups ?? [])].flatMap((name) => store.groups.by("name", name)),
    ].map(({ id }) => id);
  }

  get mayLogIn(): boolean {
    return this.#holdsAnywhere(({ permits }) => permits.includes(permitIds.login));
  }

  /** An administrative role on any object lets its holder read everything but the values of `user.*` options. */
  get isAdministrator(): boolean {
    return this.#holdsAnywhere(({ administrative }) => administrative);
  }

  get isSuperUser(): boolean {
    return this.#rolesOn(system).some(({ id }) => id === superUserId);
  }

  /** Whether a filtered read shows the object. */
  sees(scope: Scope): boolean {
    return this.#rolesOn(scope).length > 0;
  }

  holds(permit: PermitName, scope: Scope): boolean {
    return this.holdsId(permitIds[permit], scope);
  }

  holdsId(permitId: number, scope: Scope): boolean {
    return this.#rolesOn(scope).some(({ permits }) => permits.includes(permitId));
  }

  demand(permit: PermitName, scope: Scope): void {
    if (this.holds(permit, scope)) return;
    const where = scope.type.replace("_", " ");
    throw this.refusal(`User is not authorized to perform this action. It needs the permit ${permit} on the ${where}.`);
  }

  refusal(message: string): Fault {
    return failure(this.ctx.profile.forbiddenStatus, message);
  }

  #holdsAnywhere(counts: (role: Role) => boolean): boolean {
    const { roles, permissions } = this.ctx.store;
    const isHeld = (role: Role): boolean =>
      this.#principalIds.some((id) => permissions.has("principalAndRole", grantKey(id, role.id)));
    return roles.all().some((role) => counts(role) && isHeld(role));
  }

  #rolesOn(scope: Scope): Role[] {
    const { store } = this.ctx;
    return lineage(store, scope)
      .flatMap((scopeId) => this.#principalIds.map((id) => grantKey(id, scopeId)))
      .flatMap((key) => store.permissions.by("principalAndScope", key))
      .flatMap(({ roleId }) => store.roles.get(roleId) ?? []);
  }
}
