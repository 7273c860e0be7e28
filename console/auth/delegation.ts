import type { Context } from "../context";
import type { Role, Scope } from "../store/records";
import { Access } from "./access";
import { permitsOf } from "./engine-permits";
import { permitIds } from "./permits";

/** What a change would let somebody do. An administrative role lets its holder read everything. */
export type Gift = Pick<Role, "permits" | "administrative">;

/**
 * Nobody gives more than they hold. Every command that grants a role, or widens one, asks here. A role can be granted
 * on any object, so what is put into a role is given on the system.
 */
export function checkMayGive(ctx: Context, action: string, gift: Gift, scope: Scope): void {
  const access = new Access(ctx);
  if (access.isSuperUser) return;
  if (gift.administrative) {
    throw access.refusal(`Cannot ${action}, only system super user can give or take an admin role.`);
  }
  // The permit to log in counts wherever it is granted, and the caller has logged in.
  const lacking = gift.permits.filter((id) => id !== permitIds.login && !access.holdsId(id, scope));
  if (lacking.length === 0) return;
  const names = lacking.map((id) => permitsOf(ctx.profile).find((permit) => permit.id === id)?.name ?? id).join(", ");
  throw access.refusal(
    `Cannot ${action}. User is not authorized: you cannot give a permit that you lack, and you do not hold ` +
      `${names} on the ${scope.type.replace("_", " ")}. Ask a super user to do it, or to grant you that first.`,
  );
}
