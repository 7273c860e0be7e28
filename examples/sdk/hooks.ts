// A.8: hooks.
import type { ClusterHandle, Hook } from "pulumi-gluster/sdk";
import { named } from "./common";

export async function hookNames(cluster: ClusterHandle): Promise<string[]> {
  return (await cluster.hooks.list()).map((hook) => hook.name);
}

/** A list leaves the scripts out, so each hook is read by its id. */
export async function hookDetails(cluster: ClusterHandle): Promise<Hook[]> {
  return Promise.all((await cluster.hooks.list()).map(({ id }) => cluster.hooks.get(id)));
}

export async function setHookEnabled(cluster: ClusterHandle, name: string, enabled: boolean): Promise<void> {
  const { id } = await named(cluster.hooks, name);
  await (enabled ? cluster.hooks.enable(id) : cluster.hooks.disable(id));
}

/** Makes every host's copy the same as the console's. */
export async function resolveHook(cluster: ClusterHandle, name: string): Promise<void> {
  const { id, conflicts, status } = await named(cluster.hooks, name);
  if (conflicts.includes("missing")) await cluster.hooks.resolve(id, { type: "add" });
  if (conflicts.includes("content")) await cluster.hooks.resolve(id, { type: "copy" });
  if (conflicts.includes("status")) await setHookEnabled(cluster, name, status === "enabled");
}
