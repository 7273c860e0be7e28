import { Refusal } from "./errors";
import type { Lifecycle } from "./lifecycle/lifecycle";
import { brickSetLifecycle } from "./resources/brick-set/lifecycle";
import { clusterLifecycle } from "./resources/cluster/lifecycle";
import { hostLifecycle } from "./resources/host/lifecycle";
import { volumeLifecycle } from "./resources/volume/lifecycle";

/** Every kind of resource. The driver validates arguments against each one's schema, so their types can go here. */
export const lifecycles = [
  brickSetLifecycle,
  clusterLifecycle,
  hostLifecycle,
  volumeLifecycle,
] as unknown as readonly Lifecycle[];

export function lifecycleOf(kind: unknown): Lifecycle {
  const lifecycle = lifecycles.find((each) => each.kind === kind);
  if (lifecycle) return lifecycle;
  throw new Refusal(
    `This release of pulumi-gluster has no resource ${String(kind)}. Install the release that made it.`,
  );
}
