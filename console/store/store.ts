import type { BackendStorage } from "../backend";
import type { Database } from "./database";
import { EventLog } from "./events";
import type {
  Cluster,
  DataCenter,
  Hook,
  Host,
  Job,
  Network,
  Permission,
  Principal,
  Role,
  Tag,
  Volume,
} from "./records";
import { Table } from "./table";

export interface Store {
  dataCenters: Table<DataCenter>;
  clusters: Table<Cluster>;
  networks: Table<Network>;
  hosts: Table<Host, "cluster" | "uuid">;
  /** The `name` index is in lower case. `brick` is keyed by `brickKey`. `running` has one key, the empty string. */
  volumes: Table<Volume, "cluster" | "name" | "brick" | "running">;
  hooks: Table<Hook, "cluster">;
  roles: Table<Role>;
  /** The `name` index is keyed by `qualifiedName`. */
  users: Table<Principal, "name">;
  groups: Table<Principal, "name">;
  /** The indexes of pairs are keyed by `grantKey`. */
  permissions: Table<Permission, "principal" | "scope" | "principalAndScope" | "principalAndRole">;
  tags: Table<Tag>;
  jobs: Table<Job, "status">;
  events: EventLog;
  /** The console's own secrets and fixed ids. */
  settings: BackendStorage;
  /** The back end's keys and state. */
  backend: BackendStorage;
  transaction<T>(work: () => T): T;
}

export function brickKey(brick: { hostUuid: string; path: string }): string {
  return `${brick.hostUuid}:${brick.path}`;
}

export function grantKey(principalId: string, scopeOrRoleId: string): string {
  return `${principalId} ${scopeOrRoleId}`;
}

export function qualifiedName({ name, domain }: { name: string; domain: string }): string {
  return domain ? `${name}@${domain}` : name;
}

/** Ties go by id, so that pages never overlap. */
function byName(a: { id: string; name: string }, b: { id: string; name: string }): number {
  if (a.name !== b.name) return a.name < b.name ? -1 : 1;
  return a.id < b.id ? -1 : 1;
}

function settingsUnder(database: Database, space: string): BackendStorage {
  return {
    get: (key) => database.all<{ value: string }>("SELECT value FROM settings WHERE key = ?", [space + key])[0]?.value,
    set: (key, value) => void database.run("INSERT OR REPLACE INTO settings VALUES (?, ?)", [space + key, value]),
    delete: (key) => void database.run("DELETE FROM settings WHERE key = ?", [space + key]),
    entries: (prefix) =>
      database
        .all<{ key: string; value: string }>("SELECT key, value FROM settings WHERE key >= ? AND key < ?", [
          space + prefix,
          `${space + prefix}\u{10ffff}`,
        ])
        .map(({ key, value }) => [key.slice(space.length), value]),
  };
}

export function openStore(database: Database): Store {
  const cluster = (record: { clusterId: string }): string => record.clusterId;
  return {
    dataCenters: new Table<DataCenter>(database, "dataCenter", {}, byName),
    clusters: new Table<Cluster>(database, "cluster", {}, byName),
    networks: new Table<Network>(database, "network", {}, byName),
    hosts: new Table(database, "host", { cluster, uuid: (host: Host) => host.uuid }, byName),
    volumes: new Table(
      database,
      "volume",
      {
        cluster,
        name: (volume: Volume) => volume.name.toLowerCase(),
        brick: (volume: Volume) => volume.bricks.map(brickKey),
        running: (volume: Volume) => (volume.task?.status === "started" ? [""] : []),
      },
      byName,
    ),
    hooks: new Table<Hook, "cluster">(database, "hook", { cluster }, byName),
    roles: new Table<Role>(database, "role", {}),
    users: new Table<Principal, "name">(database, "user", { name: qualifiedName }, byName),
    groups: new Table<Principal, "name">(database, "group", { name: qualifiedName }, byName),
    permissions: new Table(database, "permission", {
      principal: (permission: Permission) => permission.principalId,
      scope: (permission: Permission) => permission.scope.id,
      principalAndScope: ({ principalId, scope }: Permission) => grantKey(principalId, scope.id),
      principalAndRole: ({ principalId, roleId }: Permission) => grantKey(principalId, roleId),
    }),
    tags: new Table<Tag>(database, "tag", {}),
    jobs: new Table(database, "job", { status: (job: Job) => job.status }),
    events: new EventLog(database),
    settings: settingsUnder(database, "console/"),
    backend: settingsUnder(database, "backend/"),
    transaction: (work) => database.transaction(work),
  };
}
