import { among, type Brick, keyOf } from "../../provider/bricks/layout";
import type { Snapshot } from "../../provider/bricks/site";
import type { Inspection } from "../../provider/lifecycle/driver";
import type { Cluster, Host, Permission } from "../../sdk";
import type { Declared } from "../state/stack";
import type { Inventory } from "./inventory";
import type { Finding } from "./report";

function isInMaintenance(host: Host | undefined): boolean {
  return host?.status === "maintenance" || host?.status === "preparing_for_maintenance";
}

function bricksOf(properties: Record<string, unknown>, key = "bricks"): Brick[] {
  const bricks = properties[key];
  return Array.isArray(bricks) ? bricks.filter((brick) => brick?.hostId && brick.path) : [];
}

/** What no property shows: the declared hosts and bricks that are down, and what stands beside the declared. */
export class Survey {
  readonly down: Finding[] = [];
  private readonly strayBricks: Finding[] = [];
  private readonly ids: Set<string>;
  private readonly brickKeys: Set<string>;

  /** `stack` is every resource, since another connection may lead to this console too. */
  constructor(
    private readonly inventory: Inventory,
    stack: readonly Declared[],
  ) {
    this.ids = new Set(stack.map(({ id }) => id));
    this.brickKeys = new Set(stack.flatMap(({ inputs }) => bricksOf(inputs).map(keyOf)));
  }

  /** Takes from an inspection what it needs, so that no inspection has to be kept. */
  async note({ lifecycle: { kind } }: Declared, { state, detail }: Inspection): Promise<void> {
    if (kind === "Host") {
      const host = detail as Host;
      if (host.status === "up" || isInMaintenance(host)) return;
      this.down.push(await this.finding("host", host.name, host.clusterId, { status: host.status }));
    }
    if (kind !== "Volume" && kind !== "BrickSet") return;
    const hosts = await this.inventory.hosts();
    const { volume, bricks } = detail as Snapshot;
    const finding = ({ hostId, path }: Brick, status: string | null): Promise<Finding> =>
      this.finding("brick", `${hosts.get(hostId)?.name ?? hostId}:${path}`, volume.clusterId, {
        volume: volume.name,
        status,
      });
    const stopped = volume.status === "up" ? bricks.filter(({ status }) => status === "down") : [];
    for (const brick of among(stopped, bricksOf(state))) {
      if (!isInMaintenance(hosts.get(brick.hostId))) this.down.push(await finding(brick, "down"));
    }
    for (const brick of bricksOf(state, "otherBricks")) {
      if (!this.brickKeys.has(keyOf(brick))) this.strayBricks.push(await finding(brick, null));
    }
  }

  /** A cluster is managed if a resource is that cluster, or lives in it. */
  async undeclared(resources: readonly Declared[]): Promise<Finding[]> {
    const living = resources.filter(({ lifecycle }) => lifecycle.kind !== "Permission");
    const managed = new Set(living.flatMap(({ id, inputs }) => [id, inputs.clusterId]));
    const clusters = [...(await this.inventory.clusters()).values()].filter(({ id }) => managed.has(id));
    return [this.strayBricks, ...(await Promise.all(clusters.map((cluster) => this.undeclaredIn(cluster))))].flat();
  }

  private async undeclaredIn({ id, name }: Cluster): Promise<Finding[]> {
    const { api } = this.inventory;
    const hosts = [...(await this.inventory.hosts()).values()].filter((host) => host.clusterId === id);
    const [volumes, hooks, ...grants] = await Promise.all([
      this.inventory.volumes(id),
      api.cluster(id).hooks.list(),
      this.grants(api.cluster(id).permissions.list(), `cluster ${name}`),
      ...hosts.map((host) => this.grants(api.host(host.id).permissions.list(), `host ${host.name}`)),
    ]);
    const isStray = (object: { id: string }): boolean => !this.ids.has(object.id);
    const conflicted = hooks.filter((hook) => hook.conflicts.length > 0 && isStray(hook));
    return Promise.all([
      ...hosts.filter(isStray).map((host) => this.finding("host", host.name, id)),
      ...[...volumes.values()].filter(isStray).map((volume) => this.finding("volume", volume.name, id)),
      ...grants.flat().map((grant) => this.finding("grant", grant, id)),
      ...conflicted.map((hook) =>
        this.finding("hook", hook.name, id, { status: `conflict: ${hook.conflicts.join(", ")}` }),
      ),
    ]);
  }

  private async grants(listing: Promise<Permission[]>, place: string): Promise<string[]> {
    const strays = (await listing).filter(({ id }) => !this.ids.has(id));
    return Promise.all(
      strays.map(async ({ roleId, userId, groupId }) => {
        const names = { roleId, userId, groupId, ...(await this.inventory.namesIn({ roleId, userId, groupId })) };
        return `${names.roleId} to ${userId ? `user ${names.userId}` : `group ${names.groupId}`} on ${place}`;
      }),
    );
  }

  private async finding(
    kind: Finding["kind"],
    name: string,
    clusterId: string,
    rest: Partial<Finding> = {},
  ): Promise<Finding> {
    const cluster = (await this.inventory.clusters()).get(clusterId)?.name ?? clusterId;
    return { kind, name, console: this.inventory.api.url, cluster, volume: null, status: null, ...rest };
  }
}
