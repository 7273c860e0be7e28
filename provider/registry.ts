import { Refusal } from "./errors";
import type { Lifecycle } from "./lifecycle/lifecycle";
import { brickSetLifecycle } from "./resources/brick-set/lifecycle";
import { clusterLifecycle } from "./resources/cluster/lifecycle";
import { clusterNetworkLifecycle } from "./resources/cluster-network/lifecycle";
import { groupLifecycle } from "./resources/group/lifecycle";
import { hookLifecycle } from "./resources/hook/lifecycle";
import { hostLifecycle } from "./resources/host/lifecycle";
import { hostNetworkLifecycle } from "./resources/host-network/lifecycle";
import { networkLifecycle } from "./resources/network/lifecycle";
import { permissionLifecycle } from "./resources/permission/lifecycle";
import { roleLifecycle } from "./resources/role/lifecycle";
import { tagLifecycle } from "./resources/tag/lifecycle";
import { userLifecycle } from "./resources/user/lifecycle";
import { volumeLifecycle } from "./resources/volume/lifecycle";

/** Every kind of resource. The driver validates arguments against each one's schema, so their types can go here. */
export const lifecycles = [
  clusterLifecycle,
  hostLifecycle,
  volumeLifecycle,
  brickSetLifecycle,
  hookLifecycle,
  roleLifecycle,
  userLifecycle,
  groupLifecycle,
  permissionLifecycle,
  tagLifecycle,
  networkLifecycle,
  clusterNetworkLifecycle,
  hostNetworkLifecycle,
] as unknown as readonly Lifecycle[];

export function lifecycleOf(kind: unknown): Lifecycle {
  const lifecycle = lifecycles.find((each) => each.kind === kind);
  if (lifecycle) return lifecycle;
  throw new Refusal(
    `This release of pulumi-gluster has no resource ${String(kind)}. Install the release that made it.`,
  );
}
