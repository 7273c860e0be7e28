import { cannot, GlusterError, required } from "../errors";
import { type Client, orAbsent } from "../http/client";
import { member } from "../http/url";
import { command } from "../http/write";
import type { Fields } from "../xml/write";
import { NamedCollection } from "./collection";
import { fetchList, type Kind } from "./listing";

/** The built-in tag at the top of the tree. */
export const ROOT_TAG_ID = "00000000-0000-0000-0000-000000000000";

export interface Tag {
  id: string;
  name: string;
  description: string;
  /** ROOT_TAG_ID for a top-level tag; undefined for the root itself. */
  parentId: string | undefined;
}

export type TagPatch = Partial<Omit<Tag, "id">>;

export interface TagSpec extends TagPatch {
  name: string;
}

const tagKind: Kind<Tag> = {
  noun: "tag",
  item: "tag",
  roots: ["tags"],
  read: (tag) => ({
    id: tag.id,
    name: tag.text("name"),
    description: tag.text("description"),
    parentId: tag.id === ROOT_TAG_ID ? undefined : (tag.ref("parent", "tag") ?? tag.ref("parent") ?? ROOT_TAG_ID),
  }),
};

export class Tags extends NamedCollection<Tag> {
  constructor(client: Client) {
    super(client, tagKind, "/tags");
  }

  create(spec: TagSpec): Promise<Tag> {
    return this.postMember({ name: spec.name, fields: this.#fields(spec), event: 432 });
  }

  update(id: string, patch: TagPatch): Promise<Tag> {
    return this.putMember(id, patch, this.#fields(patch));
  }

  /** The console removes a tag's descendants with it, so a tag that has any is refused without `withChildren`. */
  async remove(id: string, { withChildren = false } = {}): Promise<void> {
    const children = withChildren
      ? []
      : (await this.list()).filter(({ parentId }) => parentId === required(id, "tag id"));
    if (children.length > 0) {
      const why = `that would also remove ${children.map(({ name }) => `"${name}"`).join(", ")}`;
      throw new GlusterError("unsafe", cannot(`remove tag ${id}`, why, "Move or remove those tags first."));
    }
    await this.deleteMember(id);
  }

  #fields({ name, description, parentId }: TagPatch): Fields {
    return { name, description, parent: parentId === undefined ? undefined : this.client.dialect.tagParent(parentId) };
  }
}

/** The tags on a host, user or group. */
export class AssignedTags {
  readonly #path: string;

  constructor(
    private readonly client: Client,
    ownerPath: string,
  ) {
    this.#path = `${ownerPath}/tags`;
  }

  list(): Promise<Tag[]> {
    return fetchList(this.client, tagKind, this.#path, {});
  }

  /** No error if it is assigned already. */
  async add(tagId: string): Promise<void> {
    await command(this.client, {
      doing: `assign tag ${tagId}`,
      request: { path: this.#path, body: { tag: { "@id": required(tagId, "tag id") } } },
      roots: ["tag"],
      happened: () => this.#has(tagId),
    });
  }

  /** The tag itself stays. No error if it is not assigned. */
  async remove(tagId: string): Promise<void> {
    await command(this.client, {
      doing: `unassign tag ${tagId}`,
      request: { method: "DELETE", path: member(this.#path, tagId, "tag") },
      converges: true,
      happened: async () => !(await orAbsent(this.#has(tagId))),
    });
  }

  async #has(tagId: string): Promise<boolean> {
    return (await this.list()).some(({ id }) => id === tagId);
  }
}
