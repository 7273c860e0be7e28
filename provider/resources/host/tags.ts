import type { Api, Tag } from "../../../sdk";
import { Refusal } from "../../errors";
import { nearest } from "../../suggest";
import { quoted } from "../../words";

/** Each of a host's tags as the declaration spells it: by id if it does so, else by name. */
export function spelled(tags: readonly Tag[], declared: readonly string[]): string[] {
  return tags.map(({ id, name }) => (declared.includes(id) ? id : name)).sort();
}

/** Gives the host exactly the declared tags. With none declared, it takes off only those in `before`. */
export async function applyTags(
  api: Api,
  hostId: string,
  before?: readonly string[],
  declared?: readonly string[],
): Promise<boolean> {
  if (!before && !declared) return false;
  const isIn = (list: readonly string[] = [], tag: Tag): boolean => list.includes(tag.id) || list.includes(tag.name);
  const assigned = api.host(hostId).tags;
  const held = await assigned.list();
  const missing = (declared ?? []).filter((wanted) => !held.some((tag) => isIn([wanted], tag)));
  const all = missing.length > 0 ? await api.tags.list() : [];
  const additions = missing.map((wanted) => {
    const tag = all.find((each) => isIn([wanted], each));
    if (tag) return tag;
    const names = all.map(({ name }) => name);
    throw new Refusal(
      `The console has no tag ${quoted(wanted)} (nearest: ${nearest(wanted, names).join(", ")}). ` +
        "Declare a Tag, and pass its name or id in tags.",
    );
  });
  const removals = held.filter((tag) => (declared ? !isIn(declared, tag) : isIn(before, tag)));
  for (const tag of additions) await assigned.add(tag.id);
  for (const tag of removals) await assigned.remove(tag.id);
  return additions.length + removals.length > 0;
}
