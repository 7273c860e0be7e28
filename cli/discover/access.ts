import type { Bag } from "../../provider/lifecycle/lifecycle";
import {
  IRREVOCABLE,
  isIrrevocable,
  NETWORK_ADMIN,
  POWER_USER,
  SUPER_USER,
  USER_PROFILE_EDITOR,
} from "../../provider/resources/permission/engine";
import { BUILT_IN_ADMIN, sameName } from "../../provider/resources/principal";
import { type Api, type Event, ROOT_TAG_ID, type Scope, type Tag, where } from "../../sdk";
import { mapBounded } from "../concurrency";
import { byName, type Catalog } from "./catalog";
import { type Declaration, Reference, type Section, unless } from "./plan";

/** Each tag before those below it. An engine allows any depth, so this does not recurse. */
function parentsFirst(tags: readonly Tag[]): Tag[] {
  const children = new Map<string | undefined, Tag[]>();
  for (const tag of tags.toReversed()) {
    if (tag.id !== ROOT_TAG_ID && !children.get(tag.parentId)?.push(tag)) children.set(tag.parentId, [tag]);
  }
  const ordered: Tag[] = [];
  const waiting = children.get(ROOT_TAG_ID) ?? [];
  for (let tag = waiting.pop(); tag; tag = waiting.pop()) {
    ordered.push(tag);
    for (const child of children.get(tag.id) ?? []) waiting.push(child);
  }
  return ordered;
}

export function tagSection({ tags, refer }: Catalog): Section {
  const declarations = parentsFirst(tags).map(({ id, name, description, parentId }): Declaration => {
    const parent = refer(unless(ROOT_TAG_ID, parentId));
    return {
      kind: "Tag",
      id,
      name,
      args: { name, description: unless("", description), parentId: parent, adopt: true },
    };
  });
  return { title: "Tags", declarations };
}

export async function identitySection({ api, roles, users, groups }: Catalog): Promise<Section> {
  const ownRoles = await mapBounded(
    roles.filter(({ mutable }) => mutable),
    async ({ id, name, description, administrative }) => {
      const permits = (await api.role(id).permits.list()).map((permit) => permit.name).sort();
      const args = {
        name,
        description: unless("", description),
        administrative: unless(false, administrative),
        permits,
        adopt: true,
      };
      return { kind: "Role", id, name, args };
    },
  );
  const ownUsers = users
    .filter(({ userName }) => !sameName(userName, BUILT_IN_ADMIN))
    .map(({ id, userName }) => ({ kind: "User", id, name: userName, args: { userName, adopt: true } }));
  const ownGroups = groups
    .filter(({ domain }) => domain !== "")
    .map(({ id, name, domain }) => ({ kind: "Group", id, name, scope: domain, args: { name, domain, adopt: true } }));
  return { title: "Roles, users and groups", declarations: [...ownRoles, ...ownUsers, ...ownGroups] };
}

/** An object that can hold grants, and the arguments that name it. */
interface Place {
  scope: Scope;
  name: string;
  args: Bag;
}

function placesIn({ isWhole, clusters, hosts, dataCenters, networks, refer }: Catalog): Place[] {
  const of = (type: "cluster" | "host" | "network", objects: { id: string; name: string }[]): Place[] =>
    objects.map(({ id, name }) => ({ scope: { type, id }, name, args: { [`${type}Id`]: refer(id) } }));
  const inClusters = [...of("cluster", clusters), ...of("host", hosts)];
  if (!isWhole) return inClusters;
  // No resource or lookup stands for a data center, but what is in one has its id.
  const centers = dataCenters.map(({ id, name }): Place => {
    const member = refer([...clusters, ...networks].find(({ dataCenterId }) => dataCenterId === id)?.id);
    const dataCenterId = member ? new Reference(member.target, "dataCenterId", id) : id;
    return { scope: { type: "dataCenter", id }, name, args: { dataCenterId } };
  });
  return [
    { scope: { type: "system" }, name: "system", args: { system: true } },
    ...centers,
    ...inClusters,
    ...of("network", networks),
  ];
}

const NETWORK_ADDED = 942;
const MAY_BE_CREATORS =
  "The engine grants this role to whoever creates a network, and its events do not say who created this one.";

/** Finds the events of a network's creation, newest first. Undefined on a console that grants a creator nothing. */
async function networkCreations(api: Api): Promise<((name: string) => Event[]) | undefined> {
  if (!(await api.isEngine())) return undefined;
  const events = await api.events.list({ search: where("type", "=", NETWORK_ADDED) });
  return (name) => events.filter(({ description }) => description.includes(`Network ${name} `));
}

async function grantsOn(
  { api, refer, networks }: Catalog,
  { scope, name, args }: Place,
  creations: ((name: string) => Event[]) | undefined,
): Promise<Declaration[]> {
  const system = scope.type === "system";
  const grants: Declaration[] = [];
  for (const { roleId, userId, groupId } of await api.permissions.on(scope).list()) {
    const [role, holder] = [refer(roleId), refer(userId ?? groupId)];
    // A Gluster-only console does not list its roles for virtual machines, some of which it grants by itself.
    if (!role || !holder) continue;
    if (system && [SUPER_USER, POWER_USER].includes(roleId) && sameName(holder.target.name, BUILT_IN_ADMIN)) continue;
    let leftOut: string | undefined;
    if (await isIrrevocable(async () => api, { groupId, system })) {
      if (roleId === USER_PROFILE_EDITOR) continue;
      leftOut = IRREVOCABLE;
    }
    if (creations && scope.type === "network" && roleId === NETWORK_ADMIN && userId) {
      const home = networks.find(({ id }) => id === scope.id)?.dataCenterId;
      const creation = creations(name).find(({ dataCenterId = home }) => dataCenterId === home);
      if (creation?.userId === userId) continue;
      if (!creation) leftOut = MAY_BE_CREATORS;
    }
    grants.push({
      kind: "Permission",
      name: `${holder.target.name.replace(/@.*/s, "")}-${role.target.name}-${name}`,
      args: { roleId: role, [userId ? "userId" : "groupId"]: holder, ...args, adopt: true },
      leftOut,
    });
  }
  return byName(grants);
}

export async function grantSection(catalog: Catalog): Promise<Section> {
  const creations = catalog.isWhole ? await networkCreations(catalog.api) : undefined;
  const grants = await mapBounded(placesIn(catalog), (place) => grantsOn(catalog, place, creations));
  return { title: "Grants", declarations: grants.flat() };
}
