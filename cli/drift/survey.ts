import { type Brick, keyOf } from "../../provider/bricks/layout";
import type { Snapshot } from "../../provider/bricks/site";
import type { Inspection } from "../../provider/lifecycle/driver";
import { HIDDEN_REASON, uncheckedOptions } from "../../provider/resources/volume/hidden-options";
import type { OptionState } from "../../provider/resources/volume/options";
import { quoted } from "../../provider/words";
import type { Cluster, Host, Permission } from "../../sdk";
import type { Declared } from "../state/stack";
import type { Checks } from "./checks";
import { brickName, type Health, isInMaintenance, type Lists } from "./health";
import type { Inventory } from "./inventory";
import type { Finding } from "./report";

function bricksOf(properties: Record<string, unknown>, key = "bricks"): Brick[] {
  const bricks = properties[key];
  return Array.isArray(bricks) ? bricks.filter((brick) => brick?.hostId && brick.path) : [];
}

/** What no property shows: the declared hosts that are down, and what stands beside the declared. */
export class Survey {
  private readonly ids: Set<string>;
  private readonly brickKeys: Set<string>;

  /** `stack` is every resource, since another connection may lead to this console too. */
  constructor(
    private readonly inventory: Inventory,
    private readonly lists: Lists,
    private readonly checks: Checks,
    private readonly health: Health,
    stack: readonly Declared[],
  ) {
    this.ids = new Set(stack.map(({ id }) => id));
    this.brickKeys = new Set(stack.flatMap(({ inputs }) => bricksOf(inputs).map(keyOf)));
  }

  /** Takes from an inspection what it needs, so that no inspection has to be kept. */
  note({ urn, lifecycle: { kind } }: Declared, { state, detail }: Inspection): void {
    if (kind === "Host") {
      const host = detail as Host;
      if (host.status === "up" || isInMaintenance(host)) return;
      this.checks.findings.down.push(this.finding("host", host.name, host.clusterId, { status: host.status }));
    }
    if (kind !== "Volume" && kind !== "BrickSet") return;
    const snapshot = detail as Snapshot;
    const { name: volume, clusterId } = snapshot.volume;
    const hidden = kind === "Volume" ? uncheckedOptions(state as unknown as OptionState, snapshot.volume) : [];
    if (hidden.length > 0) {
      const subject = `the options ${hidden.join(", ")} of volume ${quoted(volume)}`;
      this.checks.leftOut({ check: "options", subject, urn }, "hidden", `Not compared, as ${HIDDEN_REASON}.`);
    }
    this.health.watch(urn, snapshot, bricksOf(state));
    for (const brick of bricksOf(state, "otherBricks")) {
      if (!this.brickKeys.has(keyOf(brick))) this.stray("brick", brickName(this.lists, brick), clusterId, { volume });
    }
  }

  /** A cluster is managed if a resource is that cluster, or lives in it. */
  async findUndeclared(resources: readonly Declared[]): Promise<void> {
    const living = resources.filter(({ lifecycle }) => lifecycle.kind !== "Permission");
    const managed = new Set(living.flatMap(({ id, inputs }) => [id, inputs.clusterId]));
    const clusters = [...this.lists.clusters.values()].filter(({ id }) => managed.has(id));
    await Promise.all(clusters.map((cluster) => this.findUndeclaredIn(cluster)));
  }

  private async findUndeclaredIn({ id, name }: Cluster): Promise<void> {
    const { api } = this.inventory;
    const strays = async <T extends { id: string }>(what: string, list: () => Promise<T[]>): Promise<T[]> => {
      const found = await this.checks.attempt({ check: "undeclared", subject: `for undeclared ${what}` }, list);
      return found?.filter((each) => !this.ids.has(each.id)) ?? [];
    };
    const grantsOn = async (noun: string, place: string, list: () => Promise<Permission[]>): Promise<void> => {
      const grants = await strays(`grants on ${noun} ${quoted(place)}`, list);
      for (const grant of await Promise.all(grants.map((each) => this.describeGrant(each)))) {
        this.stray("grant", `${grant} on ${noun} ${place}`, id);
      }
    };
    const hosts = [...this.lists.hosts.values()].filter((host) => host.clusterId === id);
    const [volumes, hooks] = await Promise.all([
      strays(`volumes in cluster ${quoted(name)}`, async () => [...(await this.inventory.volumes(id)).values()]),
      strays(`hook conflicts in cluster ${quoted(name)}`, () => api.cluster(id).hooks.list()),
      grantsOn("cluster", name, () => api.cluster(id).permissions.list()),
      ...hosts.map((host) => grantsOn("host", host.name, () => api.host(host.id).permissions.list())),
    ]);
    for (const host of hosts) if (!this.ids.has(host.id)) this.stray("host", host.name, id);
    for (const volume of volumes) this.stray("volume", volume.name, id);
    for (const hook of hooks.filter(({ conflicts }) => conflicts.length > 0)) {
      this.stray("hook", hook.name, id, { status: `conflict: ${hook.conflicts.join(", ")}` });
    }
  }

  private async describeGrant({ roleId, userId, groupId }: Permission): Promise<string> {
    const ids = { roleId, userId, groupId };
    const names = { ...ids, ...(await this.checks.lookUp("names", () => this.inventory.namesIn(ids))) };
    return `${names.roleId} to ${userId ? `user ${names.userId}` : `group ${names.groupId}`}`;
  }

  private stray(...finding: Parameters<Survey["finding"]>): void {
    this.checks.findings.undeclared.push(this.finding(...finding));
  }

  private finding(kind: Finding["kind"], name: string, clusterId: string, rest: Partial<Finding> = {}): Finding {
    const cluster = this.lists.clusters.get(clusterId)?.name ?? clusterId;
    return { kind, name, console: this.inventory.api.url, cluster, volume: null, status: null, ...rest };
  }
}
