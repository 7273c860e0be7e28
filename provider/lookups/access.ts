import type { Group, Role, User } from "../../sdk";
import { type LookupArgs, lookUp, mustExist, outputForm } from "./lookup";

export interface GetRoleArgs extends LookupArgs {
  name: string;
}

export interface GetRoleResult extends Role {
  /** Sorted names. */
  permits: string[];
}

/** A role with its permits, such as the built-in `GlusterAdmin`. */
export function getRole(args: GetRoleArgs): Promise<GetRoleResult> {
  return lookUp("role", args.name, args, async (api) => {
    const role = await mustExist(args.name, api.roles);
    return { ...role, permits: (await api.role(role.id).permits.list()).map(({ name }) => name).sort() };
  });
}

export const getRoleOutput = outputForm(getRole);

export interface GetUserArgs extends LookupArgs {
  /** `login@domain`. */
  userName: string;
}

export type GetUserResult = User;

/** A user who has been imported or has logged in. */
export function getUser(args: GetUserArgs): Promise<GetUserResult> {
  return lookUp("user", args.userName, args, (api) => mustExist(args.userName, api.users));
}

export const getUserOutput = outputForm(getUser);

export interface GetGroupArgs extends LookupArgs {
  name: string;
  /** Needed only if several domains have a group of that name. */
  domain?: string;
}

export type GetGroupResult = Group;

/** A group that has been imported, or `Everyone`. */
export function getGroup(args: GetGroupArgs): Promise<GetGroupResult> {
  return lookUp("group", args.name, args, ({ groups }) =>
    mustExist(args.name, {
      findByName: (name) => groups.findByName(name, { domain: args.domain }),
      list: () => groups.list(),
    }),
  );
}

export const getGroupOutput = outputForm(getGroup);
