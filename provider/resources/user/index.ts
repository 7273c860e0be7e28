import type * as pulumi from "@pulumi/pulumi";
import { type CommonArgs, GlusterResource } from "../../pulumi/resource";
import { userLifecycle } from "./lifecycle";

export interface UserArgs extends CommonArgs {
  /** `login@domain`, as the user logs in, in any case. Required. Changing it replaces. */
  userName: pulumi.Input<string>;
  /** Allows deleting it while it holds grants that the stack did not declare, which go with it. Default: `false`. Changing it updates. */
  revokeGrantsOnDelete?: pulumi.Input<boolean>;
}

/**
 * A user imported from the directory, which is never changed. Someone who has logged in is on the console already,
 * and needs `adopt`. `admin@internal` and the stack's own account are never deleted.
 */
export class User extends GlusterResource {
  declare readonly userName: pulumi.Output<string>;
  /** From the directory. */
  declare readonly firstName: pulumi.Output<string>;
  /** From the directory. */
  declare readonly lastName: pulumi.Output<string>;
  /** From the directory. */
  declare readonly email: pulumi.Output<string>;

  constructor(name: string, args: UserArgs, options?: pulumi.CustomResourceOptions) {
    super(userLifecycle, name, args, ["firstName", "lastName", "email"], options);
  }
}
