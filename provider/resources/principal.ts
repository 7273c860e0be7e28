import type { PrincipalHandle } from "../../sdk";
import { Refusal } from "../errors";
import { differ } from "../lifecycle/compare";
import type { Context, Difference } from "../lifecycle/lifecycle";
import { counted } from "../words";

export const BUILT_IN_ADMIN = "admin@internal";

/** Directories ignore case. */
export function sameName(a: string, b: string): boolean {
  return a.toLowerCase() === b.toLowerCase();
}

export function differAsNames(property: string, declared: string, live: string): Difference[] {
  return sameName(String(declared), String(live)) ? [] : differ(property, declared, live);
}

/** The console deletes a user's or group's grants with it. Those that the stack declared are gone by now. */
export async function requireNoGrants({ api }: Context, holder: PrincipalHandle): Promise<void> {
  const grants = await holder.permissions.list();
  if (grants.length === 0) return;
  const described = grants.map(async ({ roleId, scope }) => {
    const place = scope.type === "system" ? "the system" : `${scope.type} ${scope.id}`;
    return `${(await api.roles.find(roleId))?.name ?? roleId} on ${place}`;
  });
  throw new Refusal(
    `That would also revoke ${counted(grants.length, "grant")}: ${(await Promise.all(described)).join(", ")}. ` +
      "Revoke what is listed, or first run pulumi up with revokeGrantsOnDelete: true.",
  );
}
