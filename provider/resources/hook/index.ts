import type * as pulumi from "@pulumi/pulumi";
import type { HookConflict } from "../../../sdk";
import { type CommonArgs, GlusterResource } from "../../pulumi/resource";
import { hookLifecycle } from "./lifecycle";

export interface HookArgs extends CommonArgs {
  /** `<command>-<PRE or POST>-<file>`, such as `start-POST-30samba-start.sh`. Default: the Pulumi name. Changing it replaces. */
  name?: pulumi.Input<string>;
  /** The cluster whose hosts have the script. Required. Changing it replaces. */
  clusterId: pulumi.Input<string>;
  /** Whether Gluster runs it. It is set on every host, which settles a status conflict. Default: `true`. Changing it updates. */
  enabled?: pulumi.Input<boolean>;
  /** Gives the console's copy to hosts that lack the script; otherwise `up` stops at that conflict, as it does on oVirt 4.5, which cannot add a script. Default: `true`. Changing it updates. */
  addMissing?: pulumi.Input<boolean>;
  /** Whose script wins when they differ: `"console"`, or a host's name or id. Default: none, and `up` stops at that conflict. Changing it updates. */
  contentFrom?: pulumi.Input<string>;
  /** Deleting the resource erases the script from every host, instead of restoring its earlier status. Default: `false`. Changing it updates. */
  eraseOnDelete?: pulumi.Input<boolean>;
  /** How long to wait for the console's first look at a new cluster's hooks. A vendor's engine looks every two hours, or when Sync is chosen in its portal. Default: `10`. Changing it updates. */
  timeoutMinutes?: pulumi.Input<number>;
}

/**
 * A script that Gluster runs before or after a command. It must be on a host already, so it needs no `adopt`; give it
 * `dependsOn` the hosts. A conflict between the hosts' copies is drift. Deleting it restores its earlier status.
 */
export class Hook extends GlusterResource {
  declare readonly name: pulumi.Output<string>;
  declare readonly clusterId: pulumi.Output<string>;
  declare readonly enabled: pulumi.Output<boolean>;
  /** How the hosts' copies differ from the console's: `content`, `status` or `missing`. */
  declare readonly conflicts: pulumi.Output<HookConflict[]>;
  /** Of the console's copy of the script. */
  declare readonly checksum: pulumi.Output<string>;
  /** The status from before the stack took the hook, which deleting restores. */
  declare readonly wasEnabled: pulumi.Output<boolean>;

  constructor(name: string, args: HookArgs, options?: pulumi.CustomResourceOptions) {
    super(hookLifecycle, name, args, ["conflicts", "checksum", "wasEnabled"], options);
  }
}
