import { idOf, life, unset } from "../story";
import type { Subject } from "../subject";

export const tag = life({
  key: "tag",
  name: "Tag",
  values: [
    { description: "First", isBelow: false },
    { description: "Second", isBelow: true },
  ],
  declare: ({ run }, { description, isBelow }) => ({
    "tag.parent": { kind: "Tag", args: { name: `${run}-parent` } },
    "tag.it": {
      kind: "Tag",
      args: { name: `${run}-tag`, description, parentId: isBelow ? idOf("tag.parent") : undefined },
    },
  }),
  async read({ api, run }) {
    const [live, parent] = [await api.tags.findByName(`${run}-tag`), await api.tags.findByName(`${run}-parent`)];
    return live && { ...live, isBelow: live.parentId === parent?.id };
  },
  outside: ["description", ({ api }, { id }) => api.tags.update(id, { description: "Theirs" })],
});

export const role = life({
  key: "role",
  name: "Role",
  values: [
    { description: "First", permits: ["login", "manipulate_gluster_volume"] },
    { description: "Second", permits: ["create_gluster_volume", "login"] },
  ],
  declare: ({ run }, values) => ({
    "role.it": { kind: "Role", args: { name: `${run}-role`, administrative: true, ...values } },
  }),
  async read({ api, run }) {
    const live = await api.roles.findByName(`${run}-role`);
    return live && { ...live, permits: (await api.role(live.id).permits.list()).map(({ name }) => name).sort() };
  },
  outside: ["permits", ({ api }, { id }) => api.role(id).permits.add("delete_gluster_volume")],
});

type Holder = "user" | "group";

const principals = ({ api }: Subject, holder: Holder) => api[`${holder}s`];
const findHolder = (subject: Subject, holder: Holder) =>
  principals(subject, holder).findByName(subject.spares[holder]!);

/** Nothing about a user or group can change on the console, so the update is of an argument that only the stack keeps. */
function principal(holder: Holder, kind: string, argsOf: (name: string) => object) {
  const [first, second] = [{}, {}];
  return life({
    key: holder,
    name: kind,
    lacks: ({ spares }) => !spares[holder] && unset(holder.toUpperCase()),
    values: [first, second],
    declare: ({ spares }, values) => ({
      [`${holder}.it`]: { kind, args: { ...argsOf(spares[holder]!), revokeGrantsOnDelete: values === second } },
    }),
    read: (subject) => findHolder(subject, holder),
    outside: ["gone", (subject, { id }) => principals(subject, holder).remove(id)],
  });
}

export const user = principal("user", "User", (userName) => ({ userName }));
export const group = principal("group", "Group", (name) => ({ name: name.split("@")[0], domain: name.split("@")[1] }));

/** The roles have no permit but login, and the cluster is empty. A grant cannot change, so another role replaces it. */
function permission(holder: Holder) {
  const key = `${holder}grant`;
  return life({
    key,
    name: `Permission of a ${holder}`,
    uses: [holder],
    values: [{ roles: ["a"] }, { roles: ["b"] }],
    updatedBy: "replace",
    declare: ({ run }, { roles: [granted] }) => ({
      [`${key}.cluster`]: { kind: "Cluster", args: { name: `${run}-${key}` } },
      [`${key}.a`]: { kind: "Role", args: { name: `${run}-${key}-a`, permits: ["login"], administrative: true } },
      [`${key}.b`]: { kind: "Role", args: { name: `${run}-${key}-b`, permits: ["login"], administrative: true } },
      [`${key}.it`]: {
        kind: "Permission",
        args: {
          roleId: idOf(`${key}.${granted}`),
          [`${holder}Id`]: idOf(`${holder}.it`),
          clusterId: idOf(`${key}.cluster`),
        },
      },
    }),
    async read(subject) {
      const { api, run } = subject;
      const [cluster, found] = [await api.clusters.findByName(`${run}-${key}`), await findHolder(subject, holder)];
      const all = cluster && found ? await api.cluster(cluster.id).permissions.list() : [];
      const grants = all.filter((grant) => grant[`${holder}Id`] === found!.id);
      const roles = await Promise.all(grants.map(async ({ roleId }) => (await api.roles.get(roleId)).name.at(-1)));
      return grants[0] && { ...grants[0], roles };
    },
    outside: ["gone", ({ api }, { id, scope }) => api.permissions.on(scope).remove(id)],
  });
}

export const permissions = [permission("user"), permission("group")];
