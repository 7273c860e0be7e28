import type * as pulumi from "@pulumi/pulumi";
import { type CommonArgs, GlusterResource } from "../../pulumi/resource";
import { clusterLifecycle } from "./lifecycle";

export interface ClusterArgs extends CommonArgs {
  /** Up to 40 letters, digits, `.`, `_` and `-`. Default: the Pulumi name. Changing it updates. */
  name?: pulumi.Input<string>;
  /** Free text. Default: `""`. Changing it updates. */
  description?: pulumi.Input<string>;
  /** Free text. Default: `""`. Changing it updates. */
  comment?: pulumi.Input<string>;
  /** The compatibility version, such as `"3.4"`. Default: the data center's, and then left alone. Raising it updates; lowering it is refused. */
  version?: pulumi.Input<string>;
  /** The data center's name or id. Default: `Default`, and then left alone. Changing it is refused. */
  dataCenter?: pulumi.Input<string>;
}

/** A trusted storage pool. Adopting one that also runs virtual machines changes none of its virtualization settings. */
export class Cluster extends GlusterResource {
  declare readonly name: pulumi.Output<string>;
  declare readonly description: pulumi.Output<string>;
  declare readonly comment: pulumi.Output<string>;
  declare readonly version: pulumi.Output<string>;
  declare readonly dataCenter: pulumi.Output<string>;
  /** The id of the cluster's data center. */
  declare readonly dataCenterId: pulumi.Output<string>;

  constructor(name: string, args: ClusterArgs = {}, options?: pulumi.CustomResourceOptions) {
    super(clusterLifecycle, name, args, ["dataCenterId"], options);
  }
}
