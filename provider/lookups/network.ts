import * as pulumi from "@pulumi/pulumi";
import type { Network } from "../../sdk";
import { Run } from "../lifecycle/run";
import { dataCenterIdOf } from "../resources/data-center";
import { type LookupArgs, lookUp, mustExist, outputForm } from "./lookup";

export interface GetNetworkArgs extends LookupArgs {
  name: string;
  /** A name or id. Needed only if several data centers have a network of that name. */
  dataCenter?: string;
}

export type GetNetworkResult = Network;

/** A logical network, such as `ovirtmgmt`. */
export function getNetwork(args: GetNetworkArgs): Promise<GetNetworkResult> {
  return lookUp("network", args.name, args, async (api) => {
    const context = { api, run: new Run(), say: pulumi.log.info };
    const dataCenterId = args.dataCenter && (await dataCenterIdOf(context, args.dataCenter));
    return mustExist(args.name, {
      findByName: (name) => api.networks.findByName(name, { dataCenterId }),
      list: () => api.networks.list(),
    });
  });
}

export const getNetworkOutput = outputForm(getNetwork);
