import { type Dialect, encodeParams, queryString } from "./dialect";
import { V3HostNetworks } from "./v3-host-networks";

/** The API of Red Hat Gluster Storage Console 3 and oVirt 3, as the guide and the real server both accept it. */
export const v3: Dialect = {
  version: 3,
  bricks: "bricks",
  target: (path, params, search) => [path, ...encodeParams(params)].join(";") + queryString({ search }),
  values: (values) => Object.fromEntries(Object.entries(values).map(([name, value]) => [`@${name}`, value])),
  cpu: (type) => ({ "@id": type }),
  tagParent: (id) => ({ tag: { "@id": id } }),
  networkRoles: (usages) => ({ display: usages.includes("display"), usages: { usage: usages } }),
  noReboot: { add: { fields: { reboot_after_installation: false } }, install: {} },
  forcedHostRemoval: { body: { action: { force: true } } },
  addBricks: (brick, counts, force) => ({ params: { force }, body: { bricks: { ...counts, brick } } }),
  removeBricks: (brick, replica_count, force) => ({ params: { force }, body: { bricks: { replica_count, brick } } }),

  async catalogue(client) {
    const root = await client.read("read the console's capabilities", { path: "/capabilities" }, "capabilities");
    const versions = root.all("version");
    const current = versions.find((version) => version.flag("current")) ?? versions.at(-1);
    return {
      versions: versions.map((version) => `${version.text("major")}.${version.text("minor")}`),
      features: current?.all("features", "feature").map((feature) => feature.text("name")) ?? [],
      permits: (root.child("permits") ?? current?.child("permits"))?.all("permit") ?? [],
    };
  },

  hostNetworks: (client, hostId) => new V3HostNetworks(client, hostId),
};
