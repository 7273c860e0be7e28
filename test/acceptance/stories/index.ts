import type { Story } from "../story";
import { group, permissions, role, tag, user } from "./access";
import { clusterNetwork, hostNetwork, network } from "./networks";
import { cluster, hook, hosts } from "./pool";
import { volumes } from "./volumes";

/** A story comes after those that it uses. */
export function allStories(): Story[] {
  return [
    cluster,
    tag,
    role,
    user,
    group,
    ...permissions,
    network,
    clusterNetwork,
    hosts,
    hostNetwork,
    hook,
    ...volumes(),
  ];
}
