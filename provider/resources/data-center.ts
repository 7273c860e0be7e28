import type { DataCenter } from "../../sdk";
import type { Context } from "../lifecycle/lifecycle";

/** By name or id. No resource changes data centers, so one list serves the whole run. */
export async function findDataCenter({ api, run }: Context, nameOrId: string): Promise<DataCenter | undefined> {
  const centers = await run.once(`data centers of ${api.url}`, () => api.dataCenters.list());
  return centers.find(({ id }) => id === nameOrId) ?? centers.find(({ name }) => name === nameOrId);
}
