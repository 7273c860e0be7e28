import { randomUUID } from "node:crypto";
import type { Context } from "../context";
import { conflict, invalid } from "../fault";
import { limits } from "../limits";
import type { Tag } from "../store/records";
import { rootTagId } from "../store/seed";
import { recorded } from "./audit";
import { checkName, checkTexts, given, nameTaken } from "./rules";

export type TagFields = Partial<Omit<Tag, "id">>;
export type Taggable = "host" | "user" | "group";

const codes = { host: [442, 444], user: [436, 439], group: [438, 441] } as const;

/** The ids of the tag and all its descendants, each with the number of levels that it lies below the tag. */
function family(ctx: Context, id: string): Map<string, number> {
  const children = new Map<string | undefined, string[]>();
  for (const tag of ctx.store.tags.all()) {
    if (!children.get(tag.parentId)?.push(tag.id)) children.set(tag.parentId, [tag.id]);
  }
  const levels = new Map([[id, 0]]);
  for (const [parent, level] of levels) for (const child of children.get(parent) ?? []) levels.set(child, level + 1);
  return levels;
}

function depthOf(ctx: Context, tag: Tag): number {
  let depth = 0;
  for (let above = ctx.store.tags.get(tag.parentId); above; above = ctx.store.tags.get(above.parentId)) depth++;
  return depth;
}

/** `below` is how many levels of descendants go with the tag. */
function checkDepth(ctx: Context, tag: Tag, below: number, action: string): void {
  if (depthOf(ctx, tag) + below <= limits.tagDepth) return;
  throw invalid(
    `Cannot ${action}. Tags may be nested ${limits.tagDepth} deep at most. Choose a parent nearer the root.`,
  );
}

function check(ctx: Context, tag: Tag, action: string): void {
  checkName("Tag", tag.name);
  checkTexts(tag);
  if (nameTaken(ctx.store.tags.all(), tag)) throw conflict(`Cannot ${action}. The specified Tag name already exists.`);
}

export function addTag(ctx: Context, fields: TagFields): Tag {
  const tag = { name: "", description: "", parentId: rootTagId, ...given(fields), id: randomUUID() };
  check(ctx, tag, "add Tag");
  checkDepth(ctx, tag, 0, "add Tag");
  return recorded(ctx, 432, `Tag ${tag.name} was added.`, { names: { name: tag.name } }, () => ctx.store.tags.put(tag));
}

export function updateTag(ctx: Context, old: Tag, fields: TagFields): Tag {
  const tag = { ...old, ...given(fields) };
  if (old.id === rootTagId) throw conflict("Cannot edit the root Tag.");
  check(ctx, tag, "edit Tag");
  const levels = family(ctx, old.id);
  if (levels.has(tag.parentId ?? "")) throw conflict("Cannot move a Tag under itself or one of its descendants.");
  // A tree from before there was a limit can still be edited, so long as it gets no deeper.
  if (depthOf(ctx, tag) > depthOf(ctx, old)) checkDepth(ctx, tag, [...levels.values()].at(-1) ?? 0, "edit Tag");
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
    for (const id of gone.keys()) store.tags.delete(id);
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
