import { everyPermit } from "../auth/engine-permits";
import { typeOf, type VolumeType } from "../commands/layout";
import type * as Stored from "../store/records";
import { qualifiedName, type Store } from "../store/store";
import { conflictsOf } from "../sync/hooks";

export interface VolumeState extends Omit<Stored.Volume, "bricks" | "options"> {
  type: VolumeType;
  status: "up" | "down";
  /** `name` is `address:/path`. */
  bricks: (Stored.Brick & { name: string; hostId?: string })[];
  options: Record<string, string>;
}

/** Copies of what the console holds, for tests to assert on without going through the API. */
export class State {
  constructor(private readonly current: () => Store) {}

  #copy<T>(pick: (store: Store) => { all(): readonly T[] }): T[] {
    return structuredClone([...pick(this.current()).all()]);
  }

  dataCenters(): (Stored.DataCenter & { version: string })[] {
    return this.#copy((store) => store.dataCenters).map((one) => ({ ...one, version: one.level }));
  }

  clusters(): (Stored.Cluster & { version: string })[] {
    return this.#copy((store) => store.clusters).map((one) => ({ ...one, version: one.level }));
  }

  hosts(): Stored.Host[] {
    return this.#copy((store) => store.hosts);
  }

  nics(hostId: string): Stored.HostNic[] {
    return structuredClone(this.current().hosts.get(hostId)?.nics ?? []);
  }

  networks(): Stored.Network[] {
    return this.#copy((store) => store.networks);
  }

  volumes(): VolumeState[] {
    return this.#copy((store) => store.volumes).map((volume) => ({
      ...volume,
      type: typeOf(volume),
      status: volume.started ? "up" : "down",
      bricks: volume.bricks.map((brick) => ({
        ...brick,
        name: `${brick.host}:${brick.path}`,
        hostId: this.current().hosts.by("uuid", brick.hostUuid)[0]?.id,
      })),
      options: Object.fromEntries(volume.options),
    }));
  }

  hooks(): (Stored.Hook & { content: string; conflicts: string[] })[] {
    return this.#copy((store) => store.hooks).map((hook) => ({
      ...hook,
      content: Buffer.from(hook.base64, "base64").toString(),
      conflicts: conflictsOf(hook).names,
    }));
  }

  /** With the permits by name. */
  roles(): (Omit<Stored.Role, "permits"> & { permits: string[] })[] {
    return this.#copy((store) => store.roles).map((role) => ({
      ...role,
      permits: everyPermit.filter(({ id }) => role.permits.includes(id)).map(({ name }) => name),
    }));
  }

  permissions(): Stored.Permission[] {
    return this.#copy((store) => store.permissions);
  }

  users(): (Stored.User & { userName: string })[] {
    return this.#copy((store) => store.users).map((user) => ({ ...user, userName: qualifiedName(user) }));
  }

  groups(): Stored.Group[] {
    return this.#copy((store) => store.groups);
  }

  tags(): Stored.Tag[] {
    return this.#copy((store) => store.tags);
  }

  /** Oldest first. */
  events(): Stored.Event[] {
    return [...this.current().events.find({ orderBy: "id ASC" })];
  }

  /** Oldest first. */
  jobs(): Stored.Job[] {
    return this.#copy((store) => store.jobs);
  }
}
