import type * as pulumi from "@pulumi/pulumi";
import { type CommonArgs, GlusterResource } from "../../pulumi/resource";
import { clusterNetworkLifecycle } from "./lifecycle";

export interface ClusterNetworkArgs extends CommonArgs {
  /** The cluster. Required. Changing it replaces. */
  clusterId: pulumi.Input<string>;
  /** A network of the cluster's data center. Required. Changing it replaces. */
  networkId: pulumi.Input<string>;
  /** A host that lacks a required network is taken out of service, so set it once every host has it. Default: `false`. Changing it updates. */
  required?: pulumi.Input<boolean>;
  /** Makes it the cluster's one display network. Default: `false`. Changing it updates. */
  display?: pulumi.Input<boolean>;
}

/** A network attached to a cluster. Its other roles there are left alone. The management network is never changed. */
export class ClusterNetwork extends GlusterResource {
  declare readonly clusterId: pulumi.Output<string>;
  declare readonly networkId: pulumi.Output<string>;
  declare readonly required: pulumi.Output<boolean>;
  declare readonly display: pulumi.Output<boolean>;

  constructor(name: string, args: ClusterNetworkArgs, options?: pulumi.CustomResourceOptions) {
    super(clusterNetworkLifecycle, name, args, [], options);
  }
}
