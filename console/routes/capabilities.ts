import { permitsOf } from "../auth/engine-permits";
import { offeredTypes } from "../commands/layout";
import { found } from "../fault";
import type { ApiRequest } from "../http/request";
import { idFromBytes } from "../ids";
import { hostStatuses, stepTypes } from "../store/records";
import type { Doc } from "../xml/documents";
import { versionDoc } from "./common";
import { fenceTypes } from "./hosts";
import { viewed } from "./listing";
import { usagesIn } from "./networks";
import { bootProtocols } from "./nics";
import { permitDoc } from "./roles";
import { get, inV3, inV4, list, type Route } from "./route";
import { transports } from "./volumes";

const extensions = {
  gluster_arbiter: "Replica 3 volumes whose third brick holds no data",
  gluster_disperse: "Erasure-coded volumes",
  gluster_replace_brick: "Replacing one brick of a set",
  gluster_heal_info: "The number of entries that wait for a heal",
  gluster_set_options: "Setting many options in one call",
  gluster_listed_bricks: "Lists of volumes that include their bricks",
  assume_healed: "The operator's word that the bricks which stay hold every file",
};

function allPermits({ profile }: ApiRequest): Doc<"permits"> {
  return { permit: permitsOf(profile).map(permitDoc) };
}

function features({ ctx }: ApiRequest): Doc<"features"> {
  return {
    feature: ctx.extensions ? Object.entries(extensions).map(([name, description]) => ({ name, description })) : [],
  };
}

function capabilityView(request: ApiRequest, level: string): Doc<"capability"> {
  const { fencing, changeNetworks } = request.ctx.backend.capabilities;
  return {
    ...request.reference("/capabilities/:level", idFromBytes(level)),
    ...versionDoc(level),
    current: level === request.profile.levels.at(-1),
    features: features(request),
    fence_types: { fence_type: fencing ? [...fenceTypes] : ["manual"] },
    boot_protocols: { boot_protocol: changeNetworks ? [...bootProtocols] : [] },
    creation_states: { creation_state: ["pending", "in_progress", "complete", "failed"] },
    host_states: { host_state: [...hostStatuses] },
    host_non_operational_details: {
      host_non_operational_detail: ["gluster_command_failed", "gluster_peer_probe_failed"],
    },
    network_states: { network_state: ["operational", "non_operational"] },
    host_nic_states: { host_nic_state: ["down", "up"] },
    permits: allPermits(request),
    usages: { usage: usagesIn[3] },
    step_types: { step_type: [...stepTypes] },
    gluster_volume_types: { gluster_volume_type: offeredTypes(request.ctx) },
    transport_types: { transport_type: [...transports] },
    gluster_volume_states: { state: ["up", "down"] },
    brick_states: { state: ["up", "down", "unknown"] },
    content_types: { content_type: ["text", "binary"] },
    hook_states: { hook_state: ["enabled", "disabled", "missing"] },
    stages: { stage: ["pre", "post"] },
  };
}

function levelView(request: ApiRequest, level: string): Doc<"cluster_level"> {
  return {
    ...request.reference("/clusterlevels/:level", level),
    permits: allPermits(request),
    cluster_features: features(request),
  };
}

function levelOf({ profile, ids }: ApiRequest): string {
  return found(profile.levels.find((level) => (profile.dialect === 3 ? idFromBytes(level) : level) === ids.level));
}

export const capabilityRoutes: Route[] = [
  get(
    "/capabilities",
    "capabilities",
    "filtered",
    (request) => ({
      version: request.profile.levels.map((level) => capabilityView(request, level)),
      permits: allPermits(request),
    }),
    inV3,
  ),
  get("/capabilities/:level", "capability", "filtered", (request) => capabilityView(request, levelOf(request)), inV3),
  list("/clusterlevels", "cluster_level", "filtered", (request) => viewed(request, request.profile.levels, levelView), {
    ...inV4,
    unlinked: true,
  }),
  get("/clusterlevels/:level", "cluster_level", "filtered", (request) => levelView(request, levelOf(request)), inV4),
];
