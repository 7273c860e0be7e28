import { found } from "../fault";
import type { ApiRequest } from "../http/request";
import { idFromName } from "../ids";
import type { Doc } from "../xml/documents";
import { get, inV4, list, type Route } from "./route";

// A storage pool has no use for any of this. Ansible's oVirt modules read all of it from every cluster and host, and
// fail where an element is absent, so API version 4 reports each setting as off.

const off = { enabled: false };
const options = { ...inV4, unlinked: true };
const policy = { path: "/schedulingpolicies/:policy", id: idFromName("scheduling policy"), name: "none" };
const macPool = { path: "/macpools/:pool", id: idFromName("mac pool"), name: "Default" };

export const idleHost: Doc<"host"> = { spm: { priority: -1 } };

/** Engine 3.4 reports these even in Gluster-only mode. */
const idleCluster3: Doc<"cluster"> = {
  memory_policy: { over_commit: { percent: 200 }, transparent_hugepages: off },
  scheduling_policy: { policy: "none" },
  error_handling: { on_error: "migrate" },
  threads_as_cores: false,
  tunnel_migration: false,
  trusted_service: false,
  ha_reservation: false,
  ballooning_enabled: false,
  ksm: off,
};

export function idleCluster(request: ApiRequest): Doc<"cluster"> {
  if (request.profile.dialect === 3) return request.profile.speaksAsEngine ? idleCluster3 : {};
  return {
    ksm: off,
    fencing_policy: { ...off, skip_if_sd_active: off, skip_if_connectivity_broken: off },
    error_handling: { on_error: "do_not_migrate" },
    migration: { bandwidth: { assignment_method: "auto" } },
    memory_policy: { over_commit: { percent: 100 } },
    required_rng_sources: {},
    scheduling_policy: request.reference(policy.path, policy.id),
    mac_pool: request.reference(macPool.path, macPool.id),
  };
}

function view(
  request: ApiRequest,
  { path, id, name }: typeof policy,
  wanted: string | undefined = id,
): Doc<"mac_pool"> {
  return found(wanted === id ? { ...request.reference(path, id), name } : undefined);
}

export const virtualizationRoutes: Route[] = [
  get(policy.path, "scheduling_policy", "filtered", (request) => view(request, policy, request.ids.policy), options),
  list("/macpools", "mac_pool", "filtered", (request) => [view(request, macPool)], options),
  get(macPool.path, "mac_pool", "filtered", (request) => view(request, macPool, request.ids.pool), options),
];
