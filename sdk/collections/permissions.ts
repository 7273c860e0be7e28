import { cannot, GlusterError, InvalidArgumentError, required } from "../errors";
import { type Client, orAbsent } from "../http/client";
import { member } from "../http/url";
import { command, doneWith, write } from "../http/write";
import type { Element } from "../xml/element";
import { ref } from "../xml/write";
import { Networks } from "./networks";

const OBJECTS = {
  dataCenter: { element: "data_center", path: "/datacenters" },
  cluster: { element: "cluster", path: "/clusters" },
  host: { element: "host", path: "/hosts" },
  network: { element: "network", path: "/networks" },
} as const;

/** What a role can be granted on. */
export type Scope = { type: "system"; id?: undefined } | { type: keyof typeof OBJECTS; id: string };

/** A role for one user or one group. */
export interface Grant {
  roleId: string;
  userId?: string;
  groupId?: string;
}

export interface Permission extends Grant {
  id: string;
  /** Where it was granted. `other` is an object that this SDK does not model, such as a virtual machine. */
  scope: Scope | { type: "other"; id: string };
}

export interface PermissionQuery {
  /** Keeps the inherited grants that a real engine lists too. Each has its true scope and holder. */
  inherited?: boolean;
}

const SYSTEM: Scope = { type: "system" };

function readPermission(permission: Element): Permission {
  const object = permission.children.find(({ name, attributes }) => attributes.id && !/^(role|user|group)$/.test(name));
  const type = (Object.keys(OBJECTS) as (keyof typeof OBJECTS)[]).find((key) => OBJECTS[key].element === object?.name);
  return {
    id: permission.id,
    roleId: permission.ref("role") ?? permission.malformed("names no role"),
    userId: permission.ref("user"),
    groupId: permission.ref("group"),
    scope: object ? { type: type ?? "other", id: object.id } : SYSTEM,
  };
}

function listed(client: Client, ownerPath: string): Promise<Element[]> {
  return client.items("list permissions", { path: `${ownerPath}/permissions` }, "permissions", "permission");
}

function readById(client: Client, id: string): Promise<Element> {
  return client.read(`read permission ${id}`, { path: member("/permissions", id, "permission") }, "permission");
}

/** Only a permission read by its id says where it was granted, and to whom. */
async function fetchPermission(
  client: Client,
  id: string,
  systemGrants = (): Promise<Element[]> => listed(client, ""),
): Promise<Permission> {
  const permission = readPermission(await readById(client, id));
  // Real engines have no element for a network here, so a grant on one looks like a grant on the system.
  const isIn = (grants: Element[] = []): boolean => grants.some((grant) => grant.id === id);
  if (permission.scope.type !== "system" || isIn(await systemGrants())) return permission;
  for (const network of await new Networks(client).list()) {
    const grants = await orAbsent(listed(client, member(OBJECTS.network.path, network.id, "network")));
    if (isIn(grants)) return { ...permission, scope: { type: "network", id: network.id } };
  }
  return { ...permission, scope: { type: "other", id: "" } };
}

/** Lists relabel inherited grants as the owner's, so each is read by id: once, as a grant never changes. */
async function listPermissions(client: Client, ownerPath: string, roleId?: string): Promise<Permission[]> {
  const grants = await listed(client, ownerPath);
  const ids = new Set(grants.filter((each) => !roleId || each.ref("role") === roleId).map(({ id }) => id));
  let system = ownerPath === "" ? Promise.resolve(grants) : undefined;
  const resolve = (id: string): Promise<Permission> =>
    client.memo(`permission ${id}`, (shared) => fetchPermission(shared, id, () => (system ??= listed(shared, ""))));
  const permissions = await Promise.all([...ids].map((id) => orAbsent(resolve(id))));
  return permissions.flatMap((permission) => (permission ? structuredClone(permission) : []));
}

/** The grants on one object, or on the system. */
export class ObjectPermissions {
  readonly #path: string;

  constructor(
    private readonly client: Client,
    private readonly scope: Scope,
  ) {
    this.#path = scope.type === "system" ? "" : member(OBJECTS[scope.type].path, scope.id, scope.type);
  }

  /** The grants made on this very object. */
  async list({ inherited }: PermissionQuery = {}): Promise<Permission[]> {
    return (await listPermissions(this.client, this.#path)).filter((each) => inherited || this.#owns(each));
  }

  /** The permission that makes this grant on this very object, if there is one. */
  async findGrant(grant: Grant): Promise<Permission | undefined> {
    checkGrant(grant);
    const sameRole = await listPermissions(this.client, this.#path, grant.roleId);
    return sameRole.find((each) => this.#owns(each) && each.userId === grant.userId && each.groupId === grant.groupId);
  }

  /** A permission of any scope. */
  get(id: string): Promise<Permission> {
    return fetchPermission(this.client, id);
  }

  find(id: string): Promise<Permission | undefined> {
    return orAbsent(this.get(id));
  }

  /** One request, where `find` can need several to tell where a permission was granted. */
  async exists(id: string): Promise<boolean> {
    return (await orAbsent(readById(this.client, id))) !== undefined;
  }

  /** The console answers a grant that exists with the existing permission; `findGrant` tells beforehand. */
  async create(grant: Grant): Promise<Permission> {
    checkGrant(grant);
    const { roleId, userId, groupId } = grant;
    const permission = { role: ref(roleId), user: ref(userId), group: ref(groupId) };
    return write<Permission>(this.client, {
      doing: `grant role ${roleId} to ${userId ? `user ${userId}` : `group ${groupId}`}`,
      request: { path: `${this.#path}/permissions`, body: { permission } },
      roots: ["permission"],
      result: ({ id }) => ({ id, roleId, userId, groupId, scope: this.scope }),
      lookUp: async () => doneWith(await this.findGrant(grant)),
    });
  }

  /** Refuses a grant that was made elsewhere: the console would revoke it there, for everything that inherits it. */
  async remove(id: string): Promise<void> {
    const permission = await this.find(id);
    if (!permission) return;
    if (!this.#owns(permission)) {
      const { type, id: objectId = "" } = permission.scope;
      const why = `it was granted on ${type === "system" ? "the system" : `${type} ${objectId}`.trim()}, not here`;
      throw new GlusterError("unsafe", cannot(`revoke permission ${id}`, why, "Revoke it there if that is meant."));
    }
    await command(this.client, {
      doing: `revoke permission ${id}`,
      request: { method: "DELETE", path: member(`${this.#path}/permissions`, id, "permission") },
      converges: true,
      happened: async () => !(await this.exists(id)),
    });
  }

  #owns({ scope }: Permission): boolean {
    return scope.type === this.scope.type && scope.id === this.scope.id;
  }
}

/** The grants on the system, and the way to those on any other object. */
export class Permissions extends ObjectPermissions {
  readonly #client: Client;

  constructor(client: Client) {
    super(client, SYSTEM);
    this.#client = client;
  }

  on(scope: Scope): ObjectPermissions {
    return new ObjectPermissions(this.#client, scope);
  }
}

/** The grants that a user or group holds, on whatever object. */
export class HeldPermissions {
  constructor(
    private readonly client: Client,
    private readonly holderPath: string,
    private readonly holderId: string,
  ) {}

  async list({ inherited }: PermissionQuery = {}): Promise<Permission[]> {
    const all = await listPermissions(this.client, this.holderPath);
    return all.filter(({ userId, groupId }) => inherited || (userId ?? groupId) === this.holderId);
  }
}

function checkGrant({ roleId, userId, groupId }: Grant): void {
  required(roleId, "role id");
  if (!userId === !groupId) throw new InvalidArgumentError("A permission needs a userId or a groupId, and not both.");
}
