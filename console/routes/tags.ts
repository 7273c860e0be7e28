import { addTag, removeTag, setTagged, type TagFields, type Taggable, updateTag } from "../commands/tags";
import { found } from "../fault";
import type { ApiRequest } from "../http/request";
import type { Tag } from "../store/records";
import type { Doc } from "../xml/documents";
import { isGiven, paths, required, requiredReference, resolve } from "./common";
import { viewed } from "./listing";
import { add, get, list, needs, type Route, remove, update } from "./route";

function tagOf({ store, ids }: ApiRequest): Tag {
  return found(store.tags.get(ids.tag));
}

function tagView(request: ApiRequest, { id, name, description, parentId }: Tag): Doc<"tag"> {
  const parent = request.reference(paths.tag, parentId);
  return { ...request.reference(paths.tag, id), name, description, parent: parent && { ...parent, tag: parent } };
}

function fieldsIn({ body, store }: ApiRequest<Doc<"tag">>): TagFields {
  const parent = body.parent?.tag ?? body.parent;
  const parentId = isGiven(parent) ? resolve("Tag", store.tags.all(), parent).id : undefined;
  return { name: body.name, description: body.description, parentId };
}

const manage = needs("tag_management");

function assignedRoutes(kind: Taggable): Route[] {
  const path = `${paths[kind]}/tags/:tag`;
  const ownerOf = ({ store, ids }: ApiRequest): { id: string; tagIds: string[] } =>
    found(store[`${kind}s`].get(ids[kind]));
  const assigned = (request: ApiRequest): Tag[] =>
    ownerOf(request).tagIds.flatMap((id) => request.store.tags.get(id) ?? []);
  const assignedAt = (request: ApiRequest): Tag => found(assigned(request).find(({ id }) => id === request.ids.tag));
  const view = (request: ApiRequest, tag: Tag): Doc<"tag"> => ({
    ...tagView(request, tag),
    ...request.reference(path, ownerOf(request).id, tag.id),
    [kind]: request.reference(paths[kind], ownerOf(request).id),
  });
  return [
    list(`${paths[kind]}/tags`, "tag", "administrator", (request) =>
      assigned(request).map((tag) => view(request, tag)),
    ),
    add(`${paths[kind]}/tags`, "tag", manage, (request) => {
      const tag = resolve("Tag", request.store.tags.all(), requiredReference(request.body, "Tag", "id|name"));
      setTagged(request.ctx, kind, ownerOf(request).id, tag, true);
      return view(request, tag);
    }),
    get(path, "tag", "administrator", (request) => view(request, assignedAt(request))),
    remove(path, manage, (request) => setTagged(request.ctx, kind, ownerOf(request).id, assignedAt(request), false)),
  ];
}

export const tagRoutes: Route[] = [
  list("/tags", "tag", "administrator", (request) => {
    const rootLast = request.store.tags.all().toSorted((a, b) => Number(!a.parentId) - Number(!b.parentId));
    return viewed(request, rootLast, tagView);
  }),
  add("/tags", "tag", manage, (request) => {
    required(request.body.name, "Tag", "name");
    return tagView(request, addTag(request.ctx, fieldsIn(request)));
  }),
  get(paths.tag, "tag", "administrator", (request) => tagView(request, tagOf(request))),
  update(paths.tag, "tag", manage, (request) =>
    tagView(request, updateTag(request.ctx, tagOf(request), fieldsIn(request))),
  ),
  remove(paths.tag, manage, (request) => removeTag(request.ctx, tagOf(request))),
  ...(["host", "user", "group"] as const).flatMap(assignedRoutes),
];
