import { member } from "../http/url";
import { type Dialect, queryString } from "./dialect";
import { V4HostNetworks } from "./v4-host-networks";

/** The API of oVirt 4 and Oracle Linux Virtualization Manager. */
export const v4: Dialect = {
  version: 4,
  bricks: "glusterbricks",
  target: (path, params, search) => path + queryString({ ...params, search }),
  values: (values) => values,
  cpu: (type) => ({ type }),
  tagParent: (id) => ({ "@id": id }),
  networkRoles: (usages) => ({ usages: { usage: usages } }),
  noReboot: { add: { params: { reboot: false } }, install: { reboot: false } },
  forcedHostRemoval: { params: { force: true } },
  addBricks: (brick, counts, force) => ({ params: { ...counts, force }, body: { bricks: { brick } } }),
  removeBricks: (brick, replica_count, force) => ({
    params: { replica_count, force },
    body: { action: { bricks: { brick } } },
  }),

  async catalogue(client) {
    const doing = "read the console's cluster levels";
    const levels = await client.items(doing, { path: "/clusterlevels" }, "cluster_levels", "cluster_level");
    const versions = levels.map((level) => level.id).sort((a, b) => a.localeCompare(b, "en", { numeric: true }));
    const newest = versions.at(-1);
    if (!newest) return { versions, features: [], permits: [] };
    const level = await client.read(doing, { path: member("/clusterlevels", newest, "level") }, "cluster_level");
    return {
      versions,
      features: level.all("cluster_features", "cluster_feature").map((feature) => feature.text("name")),
      permits: level.all("permits", "permit"),
    };
  },

  hostNetworks: (client, hostId) => new V4HostNetworks(client, hostId),
};
