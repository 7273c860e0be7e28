import * as pulumi from "@pulumi/pulumi";
import type { HostStatus } from "../../../sdk";
import { type CommonArgs, GlusterResource } from "../../pulumi/resource";
import { hostLifecycle } from "./lifecycle";

export interface HostArgs extends CommonArgs {
  /** Letters, digits, `.`, `_` and `-`. Default: the Pulumi name. Changing it updates. */
  name?: pulumi.Input<string>;
  /** The cluster to join. Required. Changing it updates, through maintenance, and is refused while the host holds bricks. */
  clusterId: pulumi.Input<string>;
  /** A host name or IP address. Required. Changing it replaces, and is refused while the host holds bricks. */
  address: pulumi.Input<string>;
  /** Used only to install the host, and always kept secret. Default: the console logs in with its own SSH key. Changing it does nothing. */
  rootPassword?: pulumi.Input<string>;
  /** Free text. Default: `""`. Changing it updates. */
  comment?: pulumi.Input<string>;
  /** The port of the host's SSH server. Default: `22`. Changing it updates, through maintenance. */
  sshPort?: pulumi.Input<number>;
  /** All of the host's tags, by name or id. Default: its tags are left alone. Changing it updates. */
  tags?: pulumi.Input<pulumi.Input<string>[]>;
  /** Takes the host out of service. Default: `false`. Changing it updates, and is refused where a started volume would lose its quorum. */
  maintenance?: pulumi.Input<boolean>;
  /** Allows maintenance whatever it does to volumes' quorum, and without waiting for heals. Default: `false`. Changing it updates. */
  ignoreQuorum?: pulumi.Input<boolean>;
  /** How long to wait for an installation, a change of state or a heal. Default: `30`. Changing it updates. */
  timeoutMinutes?: pulumi.Input<number>;
}

/** A storage server. Creating it waits until it is up and has joined the pool; deleting it is refused while it holds bricks. */
export class Host extends GlusterResource {
  declare readonly name: pulumi.Output<string>;
  declare readonly clusterId: pulumi.Output<string>;
  declare readonly address: pulumi.Output<string>;
  declare readonly comment: pulumi.Output<string>;
  declare readonly sshPort: pulumi.Output<number>;
  declare readonly tags: pulumi.Output<string[] | undefined>;
  declare readonly maintenance: pulumi.Output<boolean>;
  /** Such as `up`, `maintenance` or `non_responsive`. */
  declare readonly status: pulumi.Output<HostStatus>;

  constructor(name: string, args: HostArgs, options?: pulumi.CustomResourceOptions) {
    // Pulumi encrypts only what is marked, and a plain string is not.
    const rootPassword = args?.rootPassword === undefined ? undefined : pulumi.secret(args.rootPassword);
    super(hostLifecycle, name, { ...args, rootPassword }, ["status"], options);
  }
}
