// A.7: acting as another user, and editing an object. Sessions are independent, so there is no logging back in.
import type { Api, Cluster, ConnectOptions } from "pulumi-gluster/sdk";
import { named, withConsole } from "./common";

/** With `filter`, the console lists only what this user has a role on. */
export function clustersVisibleTo(options: ConnectOptions): Promise<string[]> {
  return withConsole({ ...options, filter: true }, async (api) => (await api.clusters.list()).map(({ name }) => name));
}

export async function editCluster(api: Api, name: string, newName: string, addition: string): Promise<Cluster> {
  const { id, description } = await named(api.clusters, name);
  return api.clusters.update(id, { name: newName, description: description + addition });
}
