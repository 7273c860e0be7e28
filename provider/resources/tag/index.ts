import type * as pulumi from "@pulumi/pulumi";
import { type CommonArgs, GlusterResource } from "../../pulumi/resource";
import { tagLifecycle } from "./lifecycle";

export interface TagArgs extends CommonArgs {
  /** Up to 50 letters, digits, `.`, `_` and `-`, unique in the whole tree. Default: the Pulumi name. Changing it updates. */
  name?: pulumi.Input<string>;
  /** Free text. Default: `""`. Changing it updates. */
  description?: pulumi.Input<string>;
  /** The tag above this one. Default: the root tag. Changing it updates. */
  parentId?: pulumi.Input<string>;
}

/** A label for hosts, in a tree. Deleting it is refused while tags lie below it. The root tag is never changed. */
export class Tag extends GlusterResource {
  declare readonly name: pulumi.Output<string>;
  declare readonly description: pulumi.Output<string>;
  declare readonly parentId: pulumi.Output<string>;

  constructor(name: string, args: TagArgs = {}, options?: pulumi.CustomResourceOptions) {
    super(tagLifecycle, name, args, [], options);
  }
}
