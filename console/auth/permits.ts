import type { Role } from "../store/records";

export const permitIds = {
  create_vm: 1,
  delete_vm: 2,
  edit_vm_properties: 3,
  create_host: 100,
  edit_host_configuration: 101,
  delete_host: 102,
  // The original's spelling.
  maniputlate_host: 103,
  configure_host_network: 104,
  create_cluster: 400,
  edit_cluster_configuration: 401,
  delete_cluster: 402,
  configure_cluster_network: 403,
  assign_cluster_network: 404,
  manipulate_users: 500,
  manipulate_roles: 501,
  manipulate_permissions: 502,
  add_users_and_groups_from_directory: 503,
  create_storage_pool: 700,
  delete_storage_pool: 701,
  edit_storage_pool_configuration: 702,
  configure_storage_pool_network: 703,
  create_storage_pool_network: 704,
  delete_storage_pool_network: 705,
  configure_rhevm: 800,
  create_gluster_volume: 1000,
  manipulate_gluster_volume: 1001,
  delete_gluster_volume: 1002,
  manipulate_gluster_hook: 1003,
  manipulate_gluster_service: 1004,
  login: 1300,
  tag_management: 1301,
  bookmark_management: 1302,
  event_notification_management: 1303,
  inject_external_events: 1400,
  inject_external_tasks: 1500,
} as const;
export type PermitName = keyof typeof permitIds;

export interface Permit {
  id: number;
  name: string;
  administrative: boolean;
}

const forUsers = [1, 2, 3, 502, 503, 1300];

export const permits: Permit[] = Object.entries(permitIds).map(([name, id]) => ({
  id,
  name,
  administrative: !forUsers.includes(id),
}));

export const networkAdminId = "def00005-0000-0000-0000-def000000005";
export const superUserId = "00000000-0000-0000-0000-000000000001";

const hosts = [100, 101, 102, 103, 104];
const basics = [1300, 1301, 1302, 1303];

function role(id: string, name: string, description: string, held: number[], extra: Partial<Role> = {}): Role {
  return { id, name, description, permits: held, administrative: true, mutable: false, ...extra };
}

const user = { administrative: false };
const guideUser = { administrative: false, guideOnly: true };

// biome-ignore format: a table
export const builtInRoles: Role[] = [
  role(superUserId, "SuperUser", "Roles management administrator", Object.values(permitIds)),
  role("def0000b-0000-0000-0000-def00000000b", "GlusterAdmin", "Gluster administrator",
    [...hosts, 400, 401, 402, 403, 404, 1000, 1001, 1002, 1003, 1004, ...basics]),
  role("def00001-0000-0000-0000-def000000001", "ClusterAdmin", "Cluster administrator",
    [1, 2, 3, ...hosts, 400, 401, 402, 403, 502, 503, ...basics]),
  role("def00004-0000-0000-0000-def000000004", "HostAdmin", "Host administrator", [...hosts, ...basics]),
  role(networkAdminId, "NetworkAdmin", "Network administrator",
    [104, 403, 404, 703, 704, 705, ...basics]),
  role("def00011-0000-0000-0000-def000000013", "TagManager", "Tag manager", [1300, 1301]),
  role("def00011-0000-0000-0000-def000000014", "BookmarkManager", "Bookmark manager", [1300, 1302]),
  role("def00011-0000-0000-0000-def000000015", "EventNotificationManager", "Event notification manager", [1300, 1303]),
  role("def0000c-0000-0000-0000-def000000000", "ExternalEventsCreator", "Adds external events", [1400], user),
  role("def0000d-0000-0000-0000-def000000000", "ExternalTasksCreator", "Adds external jobs", [1500], user),
  role("00000000-0000-0000-0001-000000000001", "RHSCUser", "RHSC user", [1300], guideUser),
  // The guide's example 13.2 grants a role with this id, and never says what it is.
  role("00000000-0000-0000-0001-000000000003", "RHSCGuest", "RHSC guest", [1300], guideUser),
];
