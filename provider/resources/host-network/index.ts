import type * as pulumi from "@pulumi/pulumi";
import type { BootProtocol } from "../../../sdk";
import { type CommonArgs, GlusterResource } from "../../pulumi/resource";
import { hostNetworkLifecycle } from "./lifecycle";

export interface HostNetworkArgs extends CommonArgs {
  /** The host. Required. Changing it replaces. */
  hostId: pulumi.Input<string>;
  /** A network that is attached to the host's cluster. Required. Changing it replaces. */
  networkId: pulumi.Input<string>;
  /** The NIC or bond, such as `eth1` or `bond0`; for a VLAN, the device under it. Required. Changing it updates. */
  nic: pulumi.Input<string>;
  /** Makes `nic` a bond of these NICs. Networks that share a bond declare it alike. Default: `nic` exists and is left as it is. Changing it updates. */
  bondSlaves?: pulumi.Input<pulumi.Input<string>[]>;
  /** The bond's options, such as `{ mode: 4 }`. Those that the console adds are no drift. Default: none. Changing it updates. */
  bondOptions?: pulumi.Input<Record<string, pulumi.Input<string | number>>>;
  /** `static`, `dhcp` or `none`. Default: `static` with an address, else `none`. Changing it updates. */
  bootProtocol?: pulumi.Input<BootProtocol>;
  /** The static IPv4 address. Default: none. Changing it updates. */
  address?: pulumi.Input<string>;
  /** Such as `255.255.255.0`; required with `address`. Default: none. Changing it updates. */
  netmask?: pulumi.Input<string>;
  /** The IPv4 gateway, with a static address. Default: none. Changing it updates. */
  gateway?: pulumi.Input<string>;
}

/**
 * A network on a host's NIC or bond; give it `dependsOn` the `ClusterNetwork`. Each change is committed so that it
 * survives a reboot, which also commits whatever else was changed on that host. The management network is never changed.
 */
export class HostNetwork extends GlusterResource {
  declare readonly hostId: pulumi.Output<string>;
  declare readonly networkId: pulumi.Output<string>;
  declare readonly nic: pulumi.Output<string>;
  declare readonly bootProtocol: pulumi.Output<BootProtocol>;
  declare readonly address: pulumi.Output<string>;
  /** The address in use, static or from DHCP, or `""`. */
  declare readonly currentAddress: pulumi.Output<string>;
  /** False while a change is not known to survive a reboot. The next `up` commits it. */
  declare readonly committed: pulumi.Output<boolean>;

  constructor(name: string, args: HostNetworkArgs, options?: pulumi.CustomResourceOptions) {
    super(hostNetworkLifecycle, name, args, ["currentAddress", "committed"], options);
  }
}
