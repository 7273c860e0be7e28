import { InvalidArgumentError, required } from "../errors";
import type { Client } from "../http/client";
import { doneWith, write } from "../http/write";
import { patternFor, Search } from "../search";
import { Collection } from "./collection";
import { domainIn, domainNamed, sameName, splitDomain } from "./directory";
import type { Kind } from "./listing";

export interface User {
  id: string;
  /** `login@domain`, on every API version. */
  userName: string;
  domain: string;
  firstName: string;
  lastName: string;
  email: string;
  department: string;
  /** The names of the user's groups in the directory. */
  groups: string[];
}

export const userKind: Kind<User> = {
  noun: "user",
  item: "user",
  roots: ["users"],
  searchFields: [
    "name",
    "lastname",
    "usrname",
    "login",
    "directory",
    "department",
    "title",
    "group",
    "active",
    "role",
    "tag",
    "type",
  ],
  unordered: true,
  read: (user) => {
    const [login, suffix] = splitDomain(user.text("user_name"));
    const domain = suffix || domainIn(user);
    return {
      id: user.id,
      userName: domain ? `${login}@${domain}` : login,
      domain,
      firstName: user.text("name"),
      lastName: user.text("last_name"),
      email: user.text("email"),
      department: user.text("department"),
      groups: user.all("groups", "group").map((group) => group.text("name") || group.content.trim()),
    };
  },
};

/** The users that have been imported from a directory, or have logged in. */
export class Users extends Collection<User> {
  constructor(client: Client) {
    super(client, userKind, "/users");
  }

  /** By `login@domain`, in any case. */
  async findByName(userName: string): Promise<User | undefined> {
    const [login, domain] = parse(userName);
    const users = await this.list({
      search: Search.all.like("usrname", patternFor(`${login}*`)),
      caseSensitive: false,
    });
    return users.find((user) => sameName(user.userName, `${login}@${domain}`));
  }

  /** Imports a user. The console answers a duplicate with the existing user; `findByName` tells beforehand. */
  async create({ userName }: { userName: string }): Promise<User> {
    const doing = `import user "${userName}"`;
    const [login, domain] = parse(userName);
    const { providerName } = await domainNamed(this.client, doing, domain);
    return write(this.client, {
      doing,
      request: {
        path: this.path,
        body: { user: { domain: { name: providerName }, user_name: `${login}@${providerName}` } },
      },
      roots: ["user"],
      result: userKind.read,
      lookUp: async () => doneWith(await this.findByName(userName)),
    });
  }

  /** Also revokes the user's grants. The directory is not changed. */
  remove(id: string): Promise<void> {
    return this.deleteMember(id);
  }
}

function parse(userName: string): [login: string, domain: string] {
  const [login, domain] = splitDomain(required(userName, "user name"));
  if (!login || !domain) throw new InvalidArgumentError(`"${userName}" is not a user name. Write it as login@domain.`);
  return [login, domain];
}
