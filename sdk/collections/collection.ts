import { isDeepStrictEqual } from "node:util";
import { cannot, InvalidArgumentError, required } from "../errors";
import { type Client, orAbsent, type Request } from "../http/client";
import { member } from "../http/url";
import { command, doneWith, write } from "../http/write";
import { patternFor, Search } from "../search";
import type { Fields } from "../xml/write";
import { fetchList, fetchPages, type Kind, type ListQuery, type PageQuery } from "./listing";
import { Witness } from "./witness";

/** Objects that can be listed and read. */
export class Collection<T extends { id: string }> {
  constructor(
    protected readonly client: Client,
    protected readonly kind: Kind<T>,
    protected readonly path: string,
  ) {}

  /** Every match, however many. */
  list(query: ListQuery = {}): Promise<T[]> {
    return fetchList(this.client, this.kind, this.path, query);
  }

  /** Every match, fetched a page at a time. */
  iterate(query: PageQuery = {}): AsyncGenerator<T> {
    return fetchPages(this.kind, query, (page) => this.list(page));
  }

  /** Throws NotFoundError if there is none. */
  async get(id: string): Promise<T> {
    const { noun, item, read } = this.kind;
    return read(await this.client.read(`read ${noun} ${id}`, { path: this.pathOf(id) }, item));
  }

  /** Undefined only when the API itself says that there is none. */
  find(id: string): Promise<T | undefined> {
    return orAbsent(this.get(id));
  }

  protected pathOf(id: string): string {
    return member(this.path, id, this.kind.noun);
  }

  /** Deletes an object, which is no error if it is gone already. */
  protected async deleteMember(id: string, extra: Partial<Request> = {}): Promise<void> {
    await command(this.client, {
      doing: `remove ${this.kind.noun} ${id}`,
      request: { method: "DELETE", path: this.pathOf(id), ...extra },
      converges: true,
      happened: async () => (await this.find(id)) === undefined,
    });
  }

  /** Sends `fields`, after which the object should have every value that `patch` defines. */
  protected async putMember(id: string, patch: object, fields: Fields): Promise<T> {
    const { noun, item, read } = this.kind;
    return write(this.client, {
      doing: `update ${noun} ${id}`,
      request: { method: "PUT", path: this.pathOf(id), body: { [item]: fields } },
      roots: [item],
      result: read,
      lookUp: async () => {
        const live = await this.find(id);
        return doneWith(live && holds(live, patch) ? live : undefined);
      },
    });
  }
}

export interface Creation<T> extends Pick<Request, "params" | "secrets"> {
  name: string;
  fields: Fields;
  /** The code of the event that the console writes when it creates one. */
  event: number;
  /** Default: by name. */
  find?: () => Promise<T | undefined>;
}

/** Objects that have a name of their own. */
export class NamedCollection<T extends { id: string; name: string }> extends Collection<T> {
  /** The object with exactly this name, or undefined if there is none. */
  async findByName(name: string): Promise<T | undefined> {
    return this.only(name, await this.named(name));
  }

  protected async named(name: string): Promise<T[]> {
    return (await this.list(this.queryFor(name))).filter((each) => each.name === name);
  }

  /** Matches at least the objects of this name. */
  protected queryFor(name: string): ListQuery {
    required(name, `${this.kind.noun} name`);
    return { search: this.kind.searchFields && Search.all.like("name", patternFor(name)) };
  }

  protected only(name: string, matches: T[]): T | undefined {
    if (matches.length <= 1) return matches[0];
    const why = `${matches.length} have that name (${matches.map(({ id }) => id).join(", ")})`;
    throw new InvalidArgumentError(cannot(`find ${this.kind.noun} "${name}"`, why, "Say which one is meant."));
  }

  /**
   * Creates an object. After a lost reply, an object of that name counts as the result only if the
   * console's events show that this request made it: the lost reply may have said "already exists".
   */
  protected async postMember(creation: Creation<T>, witness = new Witness(this.client)): Promise<T> {
    const { name, fields, params, secrets, event, find = () => this.findByName(name) } = creation;
    const { noun, item, read } = this.kind;
    return write(witness.client, {
      doing: `create ${noun} "${required(name, `${noun} name`)}"`,
      request: { path: this.path, params, secrets, body: { [item]: fields } },
      roots: [item],
      result: read,
      lookUp: async () => {
        const found = await find();
        return doneWith(found && (await witness.saw(event, name)) ? found : undefined);
      },
    });
  }
}

/** Whether an object has every value that a patch defines. `null` stands for no value, and lists are sets. */
export function holds(live: object, patch: object): boolean {
  const plain = (value: unknown): unknown => (Array.isArray(value) ? value.toSorted() : (value ?? undefined));
  return Object.entries(patch).every(
    ([key, value]) => value === undefined || isDeepStrictEqual(plain(Reflect.get(live, key)), plain(value)),
  );
}
