import type { Api } from "../../../sdk";

// The ids that every vendor's engine gives to its built-in group and roles.
const EVERYONE = "eee00000-0000-0000-0000-123456789eee";
export const SUPER_USER = "00000000-0000-0000-0000-000000000001";
export const POWER_USER = "00000000-0000-0000-0001-000000000002";
export const NETWORK_ADMIN = "def00005-0000-0000-0000-def000000005";
/** Engine 4 is installed with this role granted to Everyone. */
export const USER_PROFILE_EDITOR = "def00021-0000-0000-0000-def000000015";

export const IRREVOCABLE = "This engine never revokes a grant to Everyone on the system.";

/** The engine's `RemovePermissionCommand` refuses these from version 4 on. `api` is asked only if that can matter. */
export async function isIrrevocable(
  api: () => Promise<Api>,
  { groupId, system }: { groupId?: string; system?: boolean },
): Promise<boolean> {
  if (!system || groupId !== EVERYONE) return false;
  const console = await api();
  return console.apiVersion === 4 && console.isEngine();
}
