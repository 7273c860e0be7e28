import { randomUUID } from "node:crypto";
import type { Context } from "../context";
import { conflict } from "../fault";
import type { Tag } from "../store/records";
import { rootTagId } from "../store/seed";
import { recorded } from "./audit";
import { checkName, checkTexts, given, nameTaken } from "./rules";

export type TagFields = Partial<Omit<Tag, "id">>;
export type Taggable = "host" | "user" | "group";

const codes = { host: [442, 444], user: [436, 439], group: [438, 441] } as const;

/** The ids of the tag and all its descendants. */
function family(ctx: Context, id: string): Set<string> {
  const ids = new Set([id]);
  for (const parent of ids) for (const tag of ctx.store.tags.all()) if (tag.parentId === parent) ids.add(tag.id);
  return ids;
}

function check(ctx: Context, tag: Tag, action: string): void {
  checkName("Tag", tag.name);
  checkTexts(tag);
  if (nameTaken(ctx.store.tags.all(), tag)) throw conflict(`Cannot ${action}. The specified Tag name already exists.`);
}

export function addTag(ctx: Context, fields: TagFields): Tag {
  const tag = { name: "", description: "", parentId: rootTagId, ...given(fields), id: randomUUID() };
  check(ctx, tag, "add Tag");
  return recorded(ctx, 432, `Tag ${tag.name} was added.`, { names: { name: tag.name } }, () => ctx.store.tags.put(tag));
}

export function updateTag(ctx: Context, old: Tag, fields: TagFields): Tag {
  const tag = { ...old, ...given(fields) };
  if (old.id === rootTagId) throw conflict("Cannot edit the root Tag.");
  check(ctx, tag, "edit Tag");
  if (family(ctx, old.id).has(tag.parentId ?? ""))
    throw conflict("Cannot move a Tag under itself or one of its descendants.");
  return recorded(ctx, 430, `Tag ${tag.name} was updated.`, { names: { name: tag.name } }, () =>
    ctx.store.tags.put(tag),
  );
}

/** Its descendants go with it. */
export function removeTag(ctx: Context, tag: Tag): void {
  const { store } = ctx;
  if (tag.id === rootTagId) throw conflict("Cannot remove the root Tag.");
  const gone = family(ctx, tag.id);
  recorded(ctx, 434, `Tag ${tag.name} was removed.`, { names: { name: tag.name } }, () => {
    for (const table of [store.hosts, store.users, store.groups]) {
      for (const { id, tagIds } of table.all()) table.patch(id, { tagIds: tagIds.filter((one) => !gone.has(one)) });
    }
    for (const id of gone) store.tags.delete(id);
  });
}

export function setTagged(ctx: Context, kind: Taggable, id: string, tag: Tag, tagged: boolean): void {
  const table = ctx.store[`${kind}s`];
  const owner = table.get(id);
  if (!owner || owner.tagIds.includes(tag.id) === tagged) return;
  const tagIds = tagged ? [...owner.tagIds, tag.id] : owner.tagIds.filter((one) => one !== tag.id);
  const text = `Tag ${tag.name} was ${tagged ? "attached to" : "detached from"} ${kind} ${owner.name}.`;
  recorded(ctx, codes[kind][tagged ? 0 : 1], text, { host: ctx.store.hosts.get(id), names: { name: tag.name } }, () =>
    table.patch(id, { tagIds }),
  );
}
