import type { Context } from "../context";
import type { ProfileName } from "../profiles";
import type { Permission, Role } from "../store/records";
import { admin, everyoneName, system } from "../store/seed";

/** A role that an engine has and grants on the system from its installation on. Neither is stored. */
interface EngineGrant {
  id: string;
  holder: "admin" | "everyone";
  role: Role;
  /** In Gluster-only mode, a role for virtual machines and its grants are in no list, but can be read by id. */
  isListed: boolean;
}

const readOnly = { administrative: false, mutable: false };

const engineGrants: Partial<Record<ProfileName, EngineGrant>> = {
  "engine-3.4": {
    id: "00000003-0003-0003-0003-000000000212",
    holder: "admin",
    role: {
      ...readOnly,
      id: "00000000-0000-0000-0001-000000000002",
      name: "PowerUserRole",
      description: "Creates virtual machines, templates and disks",
      permits: [1, 200, 1100, 1300],
    },
    isListed: false,
  },
  "engine-4.5": {
    id: "58ca605c-010d-0307-0224-0000000001a9",
    holder: "everyone",
    role: {
      ...readOnly,
      id: "def00021-0000-0000-0000-def000000015",
      name: "UserProfileEditor",
      description: "Edits the user's own profile",
      permits: [504],
    },
    isListed: true,
  },
};

/** The grant that the profile's engine comes with. It allows nothing that this console serves. */
export function engineGrant({ profile, store, imitation }: Context): (EngineGrant & Permission) | undefined {
  const grant = imitation.access.hasOwnGrant ? engineGrants[profile.name] : undefined;
  const principalId = grant?.holder === "admin" ? admin.id : store.groups.by("name", everyoneName)[0]?.id;
  return grant && principalId ? { ...grant, roleId: grant.role.id, principalId, scope: system } : undefined;
}
