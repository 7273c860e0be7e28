import { permitName, ROOT_TAG_ID } from "../../../sdk";
import { forgetDirectory, named } from "./fixtures";
import type { Row } from "./table";

const role: Row = {
  kind: "Role",
  fixed: ["administrative"],
  async subject({ server, api }, n) {
    return {
      args: { name: `r${n}`, description: "On call", administrative: true, permits: ["login", "manipulate_host"] },
      defaults: { description: "" },
      live({ name }) {
        const record = named(server.state.roles(), name);
        return record && { ...record, permits: record.permits.map(permitName).sort() };
      },
      changes: {
        name: { to: { name: `r${n}-renamed` } },
        description: { to: { description: "" } },
        administrative: { to: { administrative: false, permits: ["login"] }, plan: "replace" },
        permits: { to: { permits: ["create_gluster_volume", "login"] } },
      },
      outside: {
        name: (id) => api.roles.update(id, { name: `r${n}-other` }),
        description: (id) => api.roles.update(id, { description: "theirs" }),
        "permits (added)": (id) => api.role(id).permits.add("delete_gluster_volume"),
        "permits (removed)": (id) => api.role(id).permits.remove("manipulate_host"),
      },
      vanish: (id) => api.roles.remove(id),
    };
  },
};

const user: Row = {
  kind: "User",
  fixed: ["userName", "revokeGrantsOnDelete"],
  async subject(pool) {
    await forgetDirectory(pool);
    return {
      args: { userName: "alice@example.com" },
      live: ({ userName }) => pool.server.state.users().find((record) => record.userName === userName),
      changes: {
        userName: { to: { userName: "bob@example.com" }, plan: "replace" },
        revokeGrantsOnDelete: { to: { revokeGrantsOnDelete: true } },
      },
      outside: {},
      vanish: (id) => pool.api.users.remove(id),
    };
  },
};

const group: Row = {
  kind: "Group",
  fixed: ["name", "domain", "revokeGrantsOnDelete"],
  async subject(pool) {
    await forgetDirectory(pool);
    return {
      args: { name: "storage-admins", domain: "example.com" },
      live: ({ name }) => named(pool.server.state.groups(), name),
      changes: {
        name: { to: { name: "auditors" }, plan: "replace" },
        domain: { to: { name: "Everyone", domain: "", adopt: true }, plan: "replace" },
        revokeGrantsOnDelete: { to: { revokeGrantsOnDelete: true } },
      },
      outside: {},
      vanish: (id) => pool.api.groups.remove(id),
    };
  },
};

const SCOPES = { dataCenterId: "data_center", clusterId: "cluster", hostId: "host", networkId: "network" };

const permission: Row = {
  kind: "Permission",
  fixed: ["roleId", "userId", "groupId", "system", ...Object.keys(SCOPES)],
  async subject({ server, api, cluster, hostIds }, n) {
    const [roleId, otherRole] = await Promise.all(
      ["r", "s"].map(async (name) => (await api.roles.create({ name: `${name}${n}`, permits: ["login"] })).id),
    );
    const [alice, bob] = await Promise.all(
      ["alice", "bob"].map((name) => api.users.create({ userName: `${name}@example.com` })),
    );
    const auditors = await api.groups.create({ name: "auditors", domain: "example.com" });
    const replacing = (to) => ({ to, plan: "replace" as const });
    const on = (scope) => replacing({ clusterId: undefined, ...scope });
    return {
      args: { roleId, userId: alice.id, clusterId: cluster.id },
      live(declared) {
        const key = Object.keys(SCOPES).find((each) => declared[each]);
        const isThere = ({ type, id }) => (key ? type === SCOPES[key] && id === declared[key] : type === "system");
        const holder = declared.userId ?? declared.groupId;
        return server.state
          .permissions()
          .find((grant) => grant.roleId === declared.roleId && grant.principalId === holder && isThere(grant.scope));
      },
      changes: {
        roleId: replacing({ roleId: otherRole }),
        userId: replacing({ userId: bob.id }),
        groupId: replacing({ userId: undefined, groupId: auditors.id }),
        system: on({ system: true }),
        dataCenterId: on({ dataCenterId: cluster.dataCenterId }),
        clusterId: on({ clusterId: named(server.state.clusters(), "Default").id }),
        hostId: on({ hostId: hostIds.a }),
        networkId: on({ networkId: named(server.state.networks(), "ovirtmgmt").id }),
      },
      outside: {},
      vanish: (id) => api.cluster(cluster.id).permissions.remove(id),
    };
  },
};

const tag: Row = {
  kind: "Tag",
  fixed: [],
  async subject({ server, api }, n) {
    const [north, south] = await Promise.all(
      ["north", "south"].map((name) => api.tags.create({ name: `${name}${n}` })),
    );
    return {
      args: { name: `t${n}`, description: "Rack 1", parentId: north.id },
      defaults: { description: "", parentId: ROOT_TAG_ID },
      live: ({ name }) => named(server.state.tags(), name),
      changes: {
        name: { to: { name: `Größe-${n}` } },
        description: { to: { description: "" } },
        parentId: { to: { parentId: south.id } },
      },
      outside: {
        name: (id) => api.tags.update(id, { name: `t${n}-other` }),
        description: (id) => api.tags.update(id, { description: "theirs" }),
        parentId: (id) => api.tags.update(id, { parentId: ROOT_TAG_ID }),
      },
      vanish: (id) => api.tags.remove(id),
    };
  },
};

export const accessRows = [role, user, group, permission, tag];
