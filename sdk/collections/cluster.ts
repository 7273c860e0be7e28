import type { Client } from "../http/client";
import { where } from "../search";
import { ClusterNetworks } from "./cluster-networks";
import { type Cluster, Clusters } from "./clusters";
import { Hooks } from "./hooks";
import { type Host, Hosts } from "./hosts";
import { ObjectPermissions } from "./permissions";
import { VolumeHandle } from "./volume";
import { Volumes } from "./volumes";

/** One cluster. Making the handle sends nothing. */
export class ClusterHandle {
  readonly volumes: Volumes;
  readonly hooks: Hooks;
  readonly networks: ClusterNetworks;
  readonly permissions: ObjectPermissions;

  constructor(
    private readonly client: Client,
    readonly id: string,
  ) {
    this.volumes = new Volumes(client, id);
    this.hooks = new Hooks(client, id);
    this.networks = new ClusterNetworks(client, id);
    this.permissions = new ObjectPermissions(client, { type: "cluster", id });
  }

  get(): Promise<Cluster> {
    return new Clusters(this.client).get(this.id);
  }

  async hosts(): Promise<Host[]> {
    const search = where("cluster", "=", (await this.get()).name);
    return (await new Hosts(this.client).list({ search })).filter((host) => host.clusterId === this.id);
  }

  volume(id: string): VolumeHandle {
    return new VolumeHandle(this.client, this.id, id);
  }
}
