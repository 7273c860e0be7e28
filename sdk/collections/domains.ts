import type { Client } from "../http/client";
import { NamedCollection } from "./collection";
import { type Domain, domainKind } from "./directory";
import { type Group, groupKind } from "./groups";
import { fetchList, type ListQuery } from "./listing";
import { type User, userKind } from "./users";

const directoryUsers = {
  ...userKind,
  searchFields: ["name", "username", "lastname", "department", "title", "allnames"],
};
const directoryGroups = { ...groupKind, searchFields: ["name", "groupname"] };

/** The directories that users and groups come from. */
export class Domains extends NamedCollection<Domain> {
  constructor(client: Client) {
    super(client, domainKind, "/domains");
  }

  /** Searches the directory itself. The ids are the directory's, which on v4 differ from those of imported users. */
  async users(domainId: string, query: ListQuery = {}): Promise<User[]> {
    return fetchList(this.client, directoryUsers, `${this.pathOf(domainId)}/users`, query);
  }

  async groups(domainId: string, query: ListQuery = {}): Promise<Group[]> {
    const [{ name }, groups] = await Promise.all([
      this.get(domainId),
      fetchList(this.client, directoryGroups, `${this.pathOf(domainId)}/groups`, query),
    ]);
    return groups.map((group) => ({ ...group, domain: name }));
  }
}
