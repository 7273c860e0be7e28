import type * as pulumi from "@pulumi/pulumi";
import type { CommonArgs } from "../pulumi/resource";

export interface BrickArgs {
  /** The host that holds the brick. */
  hostId: pulumi.Input<string>;
  /** An absolute path on that host. Its parent folder must exist. */
  path: pulumi.Input<string>;
}

/** The arguments that `Volume` and `BrickSet` share. */
export interface BrickOwnerArgs extends CommonArgs {
  /** The bricks, set by set: each run of one set's size is a set. Required. Changing it updates in place, moving files first. */
  bricks: pulumi.Input<pulumi.Input<BrickArgs>[]>;
  /** What follows the addition of sets. A vendor's engine cannot run `"fix-layout"`, and gets `"full"` in its place. Default: `"full"`. Changing it updates. */
  rebalance?: pulumi.Input<"full" | "fix-layout" | "none">;
  /** Allows two copies of a file on one host. To make such a set, Gluster also needs `force`. Default: `false`. Changing it updates. */
  allowSameHost?: pulumi.Input<boolean>;
  /** Waives Gluster's checks on where new bricks are, such as on the root partition. It never forces a removal. Default: `false`. Changing it updates. */
  force?: pulumi.Input<boolean>;
  /** Allows replacing or dropping a brick that is down although the rest of its set cannot be shown to hold every file. Default: `false`. Changing it updates. */
  abandonDownBricks?: pulumi.Input<boolean>;
  /** Your word that the bricks which stay hold every file, where the console cannot show it. Check `gluster volume heal VOLUME info` first, and drop it after the change. Default: `false`. Changing it updates. */
  assumeHealed?: pulumi.Input<boolean>;
  /** Compares used and free space before a migration. The migration's counts are checked either way. Default: `true`. Changing it updates. */
  checkFreeSpace?: pulumi.Input<boolean>;
  /** How long to wait for one rebalance, migration or heal, which then goes on without us. Default: a week. Changing it updates. */
  taskTimeoutMinutes?: pulumi.Input<number>;
}
