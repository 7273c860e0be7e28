import { randomUUID } from "node:crypto";
import { groupPath } from "../auth/names";
import type { Context } from "../context";
import { conflict, entityNotFound, invalid } from "../fault";
import type { Principal } from "../store/records";
import { admin } from "../store/seed";
import { qualifiedName, type Store } from "../store/store";
import { recorded, type Subject } from "./audit";
import { checkRevocable } from "./permissions";

export type PrincipalKind = "user" | "group";
type Who = Pick<Principal, "name" | "domain">;

const nouns = { user: "User", group: "Group" };

function about({ profile }: Context, kind: PrincipalKind, who: Who): Subject {
  return { names: { holder: kind === "user" ? who.name : groupPath(profile, who) } };
}

/** The record of someone from the directory, made if there is none. */
export function takeIn(table: Store["users"], { name, domain }: Who): Principal {
  return (
    table.by("name", qualifiedName({ name, domain }))[0] ?? table.put({ id: randomUUID(), name, domain, tagIds: [] })
  );
}

/** Adding twice gives the record that exists. */
export function addPrincipal(ctx: Context, kind: PrincipalKind, who: Who): Principal {
  const table = ctx.store[`${kind}s`];
  const name = qualifiedName(who);
  const [known] = table.by("name", name);
  if (known) return known;
  if (!ctx.directory[kind](who)) {
    const isSearched = ctx.profile.name === "engine-3.4" && kind === "user";
    throw entityNotFound(
      isSearched ? `ADUSER@${who.domain}: allnames=${name}` : `${kind} ${name} is not in the directory`,
    );
  }
  return recorded(ctx, 149, `${nouns[kind]} ${name} was added.`, about(ctx, kind, who), () => takeIn(table, who));
}

/** Takes the principal's own grants with it, and leaves the directory alone. */
export function removePrincipal(ctx: Context, kind: PrincipalKind, principal: Principal): void {
  const { store } = ctx;
  if (principal.id === admin.id) throw invalid("Cannot remove the internal admin user.");
  if (principal.id === ctx.user?.id) throw conflict("Cannot remove the user who is currently logged in.");
  if (principal.domain === "") throw conflict("Cannot remove the built-in group Everyone.");
  const grants = store.permissions.by("principal", principal.id);
  for (const permission of grants) checkRevocable(ctx, permission);
  recorded(
    ctx,
    kind === "user" ? 325 : 408,
    `${nouns[kind]} ${qualifiedName(principal)} was removed.`,
    about(ctx, kind, principal),
    () => {
      for (const { id } of grants) store.permissions.delete(id);
      store[`${kind}s`].delete(principal.id);
    },
  );
}
