import { cannot, InvalidArgumentError } from "../errors";
import type { Client } from "../http/client";
import { member } from "../http/url";
import { command } from "../http/write";
import { capabilities, type Permit, permitName, readPermit } from "./capabilities";
import { NamedCollection } from "./collection";
import type { Kind } from "./listing";

export interface Role {
  id: string;
  name: string;
  description: string;
  administrative: boolean;
  /** False for a built-in role. */
  mutable: boolean;
}

export type RolePatch = Partial<Pick<Role, "name" | "description">>;

export interface RoleSpec extends RolePatch {
  name: string;
  /** Fixed once the role exists. Default false. */
  administrative?: boolean;
  /** Names or ids, at least one. `login` is not implied. */
  permits: readonly string[];
}

const roleKind: Kind<Role> = {
  noun: "role",
  item: "role",
  roots: ["roles"],
  read: (role) => ({
    id: role.id,
    name: role.text("name"),
    description: role.text("description"),
    administrative: role.flag("administrative"),
    mutable: role.flag("mutable"),
  }),
};

export class Roles extends NamedCollection<Role> {
  constructor(client: Client) {
    super(client, roleKind, "/roles");
  }

  async create({ name, description, administrative = false, permits }: RoleSpec): Promise<Role> {
    const ids = await Promise.all(permits.map((permit) => permitId(this.client, `create role "${name}"`, permit)));
    const permit = [...new Set(ids)].map((id) => ({ "@id": id }));
    return this.postMember({ name, fields: { name, description, administrative, permits: { permit } }, event: 864 });
  }

  /** Permits change through `api.role(id).permits`. */
  update(id: string, { name, description }: RolePatch): Promise<Role> {
    return this.putMember(id, { name, description }, { name, description });
  }

  remove(id: string): Promise<void> {
    return this.deleteMember(id);
  }
}

/** What a role allows. Permits are given by name or id. */
export class RolePermits {
  readonly #path: string;

  constructor(
    private readonly client: Client,
    private readonly roleId: string,
  ) {
    this.#path = `${member("/roles", roleId, "role")}/permits`;
  }

  async list(): Promise<Permit[]> {
    const doing = `list the permits of role ${this.roleId}`;
    return (await this.client.items(doing, { path: this.#path }, "permits", "permit")).map(readPermit);
  }

  /** No error if the role has it already. */
  async add(permit: string): Promise<void> {
    const doing = `add permit ${permit} to role ${this.roleId}`;
    const id = await permitId(this.client, doing, permit);
    await command(this.client, {
      doing,
      request: { path: this.#path, body: { permit: { "@id": id } } },
      roots: ["permit", "permits"],
      converges: true,
      happened: () => this.#has(id),
    });
  }

  /** No error if the role does not have it. */
  async remove(permit: string): Promise<void> {
    const doing = `remove permit ${permit} from role ${this.roleId}`;
    // A role can hold permits that a Gluster-only console leaves out of its catalogue.
    const held = (await this.list()).find(({ id, name }) => id === permit || name === permitName(permit));
    const id = held?.id ?? (await permitId(this.client, doing, permit));
    await command(this.client, {
      doing,
      request: { method: "DELETE", path: member(this.#path, id, "permit") },
      converges: true,
      happened: async () => !(await this.#has(id)),
    });
  }

  /** From the list, because reading one permit succeeds whether or not the role has it. */
  async #has(id: string): Promise<boolean> {
    return (await this.list()).some((permit) => permit.id === id);
  }
}

async function permitId(client: Client, doing: string, permit: string): Promise<string> {
  if (/^\d+$/.test(permit)) return permit;
  const found = (await capabilities(client)).permits.find(({ name }) => name === permitName(permit));
  if (found) return found.id;
  throw new InvalidArgumentError(
    cannot(doing, `the console has no permit "${permit}"`, client.session.advice.unknownPermit),
  );
}
