import type { DataCenter } from "../../sdk";
import { Refusal } from "../errors";
import type { Context } from "../lifecycle/lifecycle";
import { quoted } from "../words";

/** By name or id. No resource changes data centers, so one list serves the whole run. */
export async function findDataCenter({ api, run }: Context, nameOrId: string): Promise<DataCenter | undefined> {
  const centers = await run.once(`data centers of ${api.url}`, () => api.dataCenters.list());
  return centers.find(({ id }) => id === nameOrId) ?? centers.find(({ name }) => name === nameOrId);
}

export async function dataCenterIdOf(context: Context, nameOrId = "Default"): Promise<string> {
  const center = await findDataCenter(context, nameOrId);
  if (center) return center.id;
  throw new Refusal(`The console has no data center ${quoted(nameOrId)}. Set dataCenter to one that it has.`);
}
