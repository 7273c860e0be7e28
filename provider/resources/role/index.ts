import type * as pulumi from "@pulumi/pulumi";
import { type CommonArgs, GlusterResource } from "../../pulumi/resource";
import { roleLifecycle } from "./lifecycle";

export interface RoleArgs extends CommonArgs {
  /** Most consoles take only letters, digits, `_` and `-`. Default: the Pulumi name. Changing it updates. */
  name?: pulumi.Input<string>;
  /** Free text. Default: `""`. Changing it updates. */
  description?: pulumi.Input<string>;
  /** Most permits need it, and so does reading the whole console. Default: `false`. Changing it replaces. */
  administrative?: pulumi.Input<boolean>;
  /** All of the role's permits by name, in any order. `login` is not implied. Required. Changing it updates. */
  permits: pulumi.Input<pulumi.Input<string>[]>;
}

/** A set of permits. Deleting it is refused while it is granted. Built-in roles are never changed: use `getRole`. */
export class Role extends GlusterResource {
  declare readonly name: pulumi.Output<string>;
  declare readonly description: pulumi.Output<string>;
  declare readonly administrative: pulumi.Output<boolean>;
  declare readonly permits: pulumi.Output<string[]>;
  /** Whether the role came with the console. */
  declare readonly builtIn: pulumi.Output<boolean>;

  constructor(name: string, args: RoleArgs, options?: pulumi.CustomResourceOptions) {
    super(roleLifecycle, name, args, ["builtIn"], options);
  }
}
