import { sharedHost } from "../../provider/bricks/declaration";
import { shapeOf } from "../../provider/bricks/layout";
import { HIDDEN_REASON } from "../../provider/resources/volume/hidden-options";
import { sameValue } from "../../provider/resources/volume/options";
import { quoted } from "../../provider/words";
import type { Cluster, Hook, Host, Volume } from "../../sdk";
import { mapBounded } from "../concurrency";
import { byName, type Catalog } from "./catalog";
import { attachments } from "./networks";
import { type Declaration, type Section, unless } from "./plan";

/** What Gluster itself sets on every new volume, and on one with copies. */
const DEFAULT_OPTIONS = {
  "storage.fips-mode-rchecksum": "on",
  "transport.address-family": "inet",
  "nfs.disable": "on",
};
const REPLICA_OPTIONS = { "cluster.granular-entry-heal": "on", "performance.client-io-threads": "off" };

/** `up` installs a host in one of these states, or waits for it. */
const UNSETTLED = /install|reboot|pending_approval|preparing_for_maintenance/;

function chosenOptions({ options, replicaCount }: Volume): Record<string, string> | undefined {
  const defaults = new Map(Object.entries({ ...DEFAULT_OPTIONS, ...(replicaCount > 1 && REPLICA_OPTIONS) }));
  // Until its next sync the real engine lists `group`, which as a declaration would be applied again.
  const chosen = Object.entries(options).filter(
    ([name, value]) => name !== "group" && value !== "" && !sameValue(value, defaults.get(name)),
  );
  return chosen.length > 0 ? Object.fromEntries(chosen.sort(([a], [b]) => (a < b ? -1 : 1))) : undefined;
}

function hiddenRemark({ name, hiddenOptions }: Volume): string | undefined {
  if (hiddenOptions.length === 0) return undefined;
  return `Left out of volume ${quoted(name)}: ${hiddenOptions.toSorted().join(", ")}, as ${HIDDEN_REASON}.`;
}

async function volume({ api, refer }: Catalog, cluster: Cluster, live: Volume): Promise<Declaration> {
  const bricks = await api.cluster(cluster.id).volume(live.id).bricks.list();
  const shape = shapeOf(live);
  return {
    kind: "Volume",
    name: live.name,
    scope: cluster.name,
    args: {
      name: live.name,
      clusterId: refer(cluster.id),
      replicaCount: unless(1, shape.replicaCount),
      arbiterCount: unless(0, shape.arbiterCount),
      disperseCount: unless(0, shape.disperseCount),
      redundancyCount: unless(0, shape.redundancyCount),
      stripeCount: unless(0, shape.stripeCount),
      transports: live.transports.includes("rdma") ? live.transports : undefined,
      bricks: bricks.map(({ hostId, path }) => ({ hostId: refer(hostId), path })),
      allowSameHost: sharedHost(shape, bricks) && true,
      options: chosenOptions(live),
      started: unless(true, live.status !== "down"),
      adopt: true,
    },
    remark: hiddenRemark(live),
  };
}

async function host({ api, refer }: Catalog, live: Host): Promise<Declaration> {
  const tags = byName(await api.host(live.id).tags.list());
  return {
    kind: "Host",
    id: live.id,
    name: live.name,
    args: {
      name: live.name,
      clusterId: refer(live.clusterId),
      address: live.address,
      comment: unless("", live.comment),
      sshPort: unless(22, live.sshPort),
      tags: tags.length > 0 ? tags.map(({ id, name }) => refer(id, "name") ?? name) : undefined,
      maintenance: unless(false, live.status === "maintenance"),
      adopt: true,
    },
    leftOut: UNSETTLED.test(live.status) ? `It is ${live.status}. Declare it once it is up.` : undefined,
  };
}

function hook({ refer }: Catalog, cluster: Cluster, hosts: readonly Host[], live: Hook): Declaration {
  const conflicts = live.status === "missing" && live.conflicts.length === 0 ? ["missing"] : live.conflicts;
  return {
    kind: "Hook",
    name: live.name,
    scope: cluster.name,
    args: { name: live.name, clusterId: refer(cluster.id), enabled: unless(true, live.status === "enabled") },
    dependsOn: { ids: hosts.map(({ id }) => id), hostsOf: cluster.name },
    leftOut:
      conflicts.length > 0
        ? `The hosts' copies are in conflict (${conflicts.join(", ")}). Declaring it has pulumi up settle that.`
        : undefined,
  };
}

function clusterItself(
  { dataCenterName }: Catalog,
  { id, name, description, comment, dataCenterId }: Cluster,
): Declaration[] {
  // The console's own cluster cannot be deleted, so what is in it refers to a lookup.
  if (name === "Default") return [];
  const text = { description: unless("", description), comment: unless("", comment) };
  return [
    { kind: "Cluster", id, name, args: { name, ...text, dataCenter: dataCenterName(dataCenterId), adopt: true } },
  ];
}

/** A cluster and all that is in it. */
export async function clusterSection(catalog: Catalog, cluster: Cluster): Promise<Section> {
  const handle = catalog.api.cluster(cluster.id);
  const hosts = catalog.hosts.filter(({ clusterId }) => clusterId === cluster.id);
  const declarations = await Promise.all([
    clusterItself(catalog, cluster),
    mapBounded(hosts, (each) => host(catalog, each)),
    attachments(catalog, cluster, hosts),
    handle.volumes.list().then((volumes) => mapBounded(byName(volumes), (each) => volume(catalog, cluster, each))),
    handle.hooks.list().then((hooks) => byName(hooks).map((each) => hook(catalog, cluster, hosts, each))),
  ]);
  return { title: `Cluster ${cluster.name}`, declarations: declarations.flat() };
}
