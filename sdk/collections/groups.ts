import { InvalidArgumentError, required } from "../errors";
import type { Client } from "../http/client";
import { doneWith, write } from "../http/write";
import { patternFor, Search } from "../search";
import { NamedCollection } from "./collection";
import { domainIn, domainNamed, knownDomains, plainDomain, sameName, splitDomain } from "./directory";
import type { Kind, ListQuery } from "./listing";

export interface Group {
  id: string;
  /** Without its domain or its path in the directory. */
  name: string;
  /** "" for the built-in group Everyone. */
  domain: string;
  domainId: string | undefined;
}

export interface GroupSpec {
  /** `name`, `name@domain` or `domain/…/name`. */
  name: string;
  /** Needed unless the name has it. */
  domain?: string;
}

export const groupKind: Kind<Group> = {
  noun: "group",
  item: "group",
  roots: ["groups"],
  searchFields: ["name", "grpname"],
  unordered: true,
  read: (group) => {
    const { name, domain } = parse({ name: group.text("name") });
    return { id: group.id, name, domain: domainIn(group) || domain, domainId: group.ref("domain") };
  },
};

/** The groups that have been imported from a directory, and Everyone. */
export class Groups extends NamedCollection<Group> {
  constructor(client: Client) {
    super(client, groupKind, "/groups");
  }

  override async list(query?: ListQuery): Promise<Group[]> {
    return Promise.all((await super.list(query)).map((group) => this.#withDomain(group)));
  }

  override async get(id: string): Promise<Group> {
    return this.#withDomain(await super.get(id));
  }

  /** By `name`, `name@domain` or `domain/…/name`, in any case. A bare name that several domains have is an error. */
  override async findByName(qualified: string, options: { domain?: string } = {}): Promise<Group | undefined> {
    const { name, domain } = parse({ name: required(qualified, "group name"), ...options });
    const groups = await this.list({ search: Search.all.like("name", patternFor(`*${name}*`)), caseSensitive: false });
    const matches = groups.filter((group) => sameName(group.name, name) && (!domain || sameName(group.domain, domain)));
    return this.only(qualified, matches);
  }

  /** Imports a group. The console answers a duplicate with the existing group; `findByName` tells beforehand. */
  async create(spec: GroupSpec): Promise<Group> {
    const doing = `import group "${required(spec.name, "group name")}"`;
    const { name, domain } = parse(spec);
    if (!domain) throw new InvalidArgumentError(`Group "${name}" needs a domain. Write it as name@domain.`);
    const { providerName } = await domainNamed(this.client, doing, domain);
    return write(this.client, {
      doing,
      request: { path: this.path, body: { group: { name, domain: { name: providerName } } } },
      roots: ["group"],
      result: (reply) => this.#withDomain(groupKind.read(reply)),
      lookUp: async () => doneWith(await this.findByName(name, { domain })),
    });
  }

  /** Also revokes the group's grants. The directory is not changed. */
  remove(id: string): Promise<void> {
    return this.deleteMember(id);
  }

  /** v3 refers to the domain by id alone. */
  async #withDomain(group: Group): Promise<Group> {
    if (group.domain || !group.domainId) return group;
    return { ...group, domain: (await knownDomains(this.client)).find(({ id }) => id === group.domainId)?.name ?? "" };
  }
}

function parse(spec: GroupSpec): Required<GroupSpec> {
  const [path, suffix] = splitDomain(spec.name);
  const segments = path.split("/");
  const domain = spec.domain || suffix.split("/")[0] || (segments.length > 1 && segments[0]) || "";
  return { name: segments.at(-1) ?? "", domain: plainDomain(domain) };
}
