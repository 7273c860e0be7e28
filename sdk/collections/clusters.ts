import { InvalidArgumentError } from "../errors";
import type { Client } from "../http/client";
import { type Fields, ref } from "../xml/write";
import { NamedCollection } from "./collection";
import { DEFAULT_DATA_CENTER } from "./data-centers";
import type { Kind } from "./listing";

export interface Cluster {
  id: string;
  name: string;
  description: string;
  comment: string;
  /** "" for a cluster whose data center was removed. */
  dataCenterId: string;
  /** The compatibility version, such as "3.4". */
  version: string;
  glusterService: boolean;
  virtService: boolean;
}

/** Has no virtualization setting, so that updating a cluster which also runs virtual machines cannot change one. */
export interface ClusterPatch {
  name?: string;
  description?: string;
  comment?: string;
  /** Can only go up. Default: the data center's. */
  version?: string;
  /** Default true. */
  glusterService?: boolean;
}

export interface ClusterSpec extends ClusterPatch {
  name: string;
  /** Default: the data center named Default. */
  dataCenterId?: string;
  /** Default false, unlike the API's. */
  virtService?: boolean;
  /** v3 needs it when `virtService` is on. */
  cpuType?: string;
}

export const clusterKind: Kind<Cluster> = {
  noun: "cluster",
  item: "cluster",
  roots: ["clusters"],
  searchFields: ["name", "description", "comment", "architecture", "datacenter.*"],
  read: (cluster) => ({
    id: cluster.id,
    name: cluster.text("name"),
    description: cluster.text("description"),
    comment: cluster.text("comment"),
    dataCenterId: cluster.ref("data_center") ?? "",
    version: cluster.version(),
    glusterService: cluster.flag("gluster_service"),
    virtService: cluster.flag("virt_service"),
  }),
};

export class Clusters extends NamedCollection<Cluster> {
  constructor(client: Client) {
    super(client, clusterKind, "/clusters");
  }

  async create(spec: ClusterSpec): Promise<Cluster> {
    const fields = {
      ...this.#fields(spec),
      cpu: spec.cpuType === undefined ? undefined : this.client.dialect.cpu(spec.cpuType),
      data_center: ref(spec.dataCenterId) ?? DEFAULT_DATA_CENTER,
      virt_service: spec.virtService ?? false,
      gluster_service: spec.glusterService ?? true,
    };
    return this.postMember({ name: spec.name, fields, event: 809 });
  }

  async update(id: string, patch: ClusterPatch): Promise<Cluster> {
    return this.putMember(id, patch, this.#fields(patch));
  }

  remove(id: string): Promise<void> {
    return this.deleteMember(id);
  }

  #fields({ name, description, comment, version, glusterService }: ClusterPatch): Fields {
    const [, major, minor] = /^(\d+)\.(\d+)$/.exec(version ?? "") ?? [];
    if (version !== undefined && !major) {
      throw new InvalidArgumentError(`"${version}" is not a cluster version. Write it as major.minor, such as "3.4".`);
    }
    const numbers = major && this.client.dialect.values({ major, minor });
    return { name, description, comment, version: numbers, gluster_service: glusterService };
  }
}
