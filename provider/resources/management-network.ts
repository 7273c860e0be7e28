import type { Network } from "../../sdk";
import type { Context } from "../lifecycle/lifecycle";
import { ifPresent } from "./listed";

const WHAT = "the management network, over which the console reaches its hosts";

/** Version 3 knows it only by name. From version 4 it is a role, which any network can have in a cluster. */
export function asManagement(network: Network | undefined): string | undefined {
  const isIt = network && (["ovirtmgmt", "rhevm"].includes(network.name) || network.usages.includes("management"));
  return isIt ? WHAT : undefined;
}

/** Like `asManagement`, for any of the clusters in the network's data center. */
export async function asAnyManagement({ api, run }: Context, network: Network): Promise<string | undefined> {
  if (asManagement(network)) return WHAT;
  const attached = await run.once(`cluster networks of ${network.dataCenterId} at ${api.url}`, async () => {
    const clusters = (await api.clusters.list()).filter(({ dataCenterId }) => dataCenterId === network.dataCenterId);
    return (await Promise.all(clusters.map(({ id }) => ifPresent(api.cluster(id).networks.list())))).flat();
  });
  return attached.some((each) => each?.id === network.id && asManagement(each)) ? WHAT : undefined;
}
