import type * as pulumi from "@pulumi/pulumi";
import { type CommonArgs, GlusterResource } from "../../pulumi/resource";
import { groupLifecycle } from "./lifecycle";

export interface GroupArgs extends CommonArgs {
  /** The name in the directory, without a path or domain, in any case. Default: the Pulumi name. Changing it replaces. */
  name?: pulumi.Input<string>;
  /** The directory's domain, or `""` for the built-in group Everyone. Required. Changing it replaces. */
  domain: pulumi.Input<string>;
  /** Allows deleting it while it holds grants that the stack did not declare, which go with it. Default: `false`. Changing it updates. */
  revokeGrantsOnDelete?: pulumi.Input<boolean>;
}

/** A group imported from the directory, which is never changed. The group Everyone is never deleted. */
export class Group extends GlusterResource {
  declare readonly name: pulumi.Output<string>;
  declare readonly domain: pulumi.Output<string>;

  constructor(name: string, args: GroupArgs, options?: pulumi.CustomResourceOptions) {
    super(groupLifecycle, name, args, [], options);
  }
}
