import type * as pulumi from "@pulumi/pulumi";
import { type CommonArgs, GlusterResource } from "../../pulumi/resource";
import { permissionLifecycle } from "./lifecycle";

export interface PermissionArgs extends CommonArgs {
  /** The role to grant. Required. Changing it replaces. */
  roleId: pulumi.Input<string>;
  /** The user who gets the role; give this or `groupId`. Default: none. Changing it replaces. */
  userId?: pulumi.Input<string>;
  /** The group that gets the role. Default: none. Changing it replaces. */
  groupId?: pulumi.Input<string>;
  /** Grants it on the whole console; give this or one of the four ids below. Default: `false`. Changing it replaces. */
  system?: pulumi.Input<boolean>;
  /** Grants it on a data center, with its clusters and networks. Default: none. Changing it replaces. */
  dataCenterId?: pulumi.Input<string>;
  /** Grants it on a cluster, with its hosts and volumes. Default: none. Changing it replaces. */
  clusterId?: pulumi.Input<string>;
  /** Grants it on a host. Default: none. Changing it replaces. */
  hostId?: pulumi.Input<string>;
  /** Grants it on a network. Default: none. Changing it replaces. */
  networkId?: pulumi.Input<string>;
}

/**
 * A role for one user or group, on one object and all below it. A grant that the object merely inherits is another
 * grant, and is never adopted or revoked. Nor is SuperUser ever revoked from `admin@internal`.
 */
export class Permission extends GlusterResource {
  declare readonly roleId: pulumi.Output<string>;
  declare readonly userId: pulumi.Output<string | undefined>;
  declare readonly groupId: pulumi.Output<string | undefined>;

  constructor(name: string, args: PermissionArgs, options?: pulumi.CustomResourceOptions) {
    super(permissionLifecycle, name, args, [], options);
  }
}
