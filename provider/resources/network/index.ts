import type * as pulumi from "@pulumi/pulumi";
import { type CommonArgs, GlusterResource } from "../../pulumi/resource";
import { networkLifecycle } from "./lifecycle";

export interface NetworkArgs extends CommonArgs {
  /** Older consoles take up to 15 letters, digits and `_`. Default: the Pulumi name. Changing it updates. */
  name?: pulumi.Input<string>;
  /** Free text. Default: `""`. Changing it updates. */
  description?: pulumi.Input<string>;
  /** Free text. Default: `""`. Changing it updates. */
  comment?: pulumi.Input<string>;
  /** The VLAN, from 0 to 4094. Default: none, untagged. Changing it updates. */
  vlanId?: pulumi.Input<number>;
  /** The largest packet, in bytes. Default: `0`, the hosts' own. Changing it updates. */
  mtu?: pulumi.Input<number>;
  /** The data center's name or id. Default: `Default`, and then left alone. Changing it is refused. */
  dataCenter?: pulumi.Input<string>;
}

/**
 * A logical network of a data center. It is up to the console whether a new VLAN or MTU reaches the hosts that have the
 * network already. Deleting it is refused while a host has it. The management network is never changed.
 */
export class Network extends GlusterResource {
  declare readonly name: pulumi.Output<string>;
  declare readonly description: pulumi.Output<string>;
  declare readonly comment: pulumi.Output<string>;
  declare readonly vlanId: pulumi.Output<number | undefined>;
  declare readonly mtu: pulumi.Output<number>;
  declare readonly dataCenter: pulumi.Output<string>;
  /** The id of the network's data center. */
  declare readonly dataCenterId: pulumi.Output<string>;

  constructor(name: string, args: NetworkArgs = {}, options?: pulumi.CustomResourceOptions) {
    super(networkLifecycle, name, args, ["dataCenterId"], options);
  }
}
