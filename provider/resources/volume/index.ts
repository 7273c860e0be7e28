import * as pulumi from "@pulumi/pulumi";
import type { VolumeType } from "../../../sdk";
import type { BrickOwnerArgs } from "../../bricks/args";
import { type Brick, setSize, shapeOf } from "../../bricks/layout";
import { GlusterResource } from "../../pulumi/resource";
import { volumeLifecycle } from "./lifecycle";
import type { OptionValue } from "./options";
import { schema } from "./schema";

export interface VolumeArgs extends BrickOwnerArgs {
  /** The name that clients mount. Default: the Pulumi name. Changing it replaces, and is refused under `deletionProtection`. */
  name?: pulumi.Input<string>;
  /** The cluster of the bricks' hosts. Required. Changing it replaces, and is refused under `deletionProtection`. */
  clusterId: pulumi.Input<string>;
  /** Copies of each file, an arbiter included. Default: `1`. Changing it updates; lowering needs `allowReplicaDecrease`. */
  replicaCount?: pulumi.Input<number>;
  /** `1` makes the last brick of each set of three an arbiter. Default: `0`. Changing it updates from or to replica 2, and is refused otherwise. */
  arbiterCount?: pulumi.Input<number>;
  /** Bricks in each set of a dispersed volume. Default: `0`, not dispersed. Changing it is refused. */
  disperseCount?: pulumi.Input<number>;
  /** Bricks that a dispersed set may lose; required with `disperseCount`. Default: `0`. Changing it is refused. */
  redundancyCount?: pulumi.Input<number>;
  /** Stripes of each file, on Gluster before version 6. Default: `0`, not striped. Changing it is refused. */
  stripeCount?: pulumi.Input<number>;
  /** How clients connect. Default: `["tcp"]`. Changing it replaces, and is refused under `deletionProtection`. */
  transports?: pulumi.Input<pulumi.Input<"tcp" | "rdma">[]>;
  /** Gluster's options, by full or short name, and `group`. A dropped one is reset; others are left alone. Default: none. Changing it updates. */
  options?: pulumi.Input<Record<string, pulumi.Input<OptionValue>>>;
  /** Whether the volume serves clients. Default: `true`. Changing it updates. */
  started?: pulumi.Input<boolean>;
  /** Refuses to delete or replace the volume, and sets Pulumi's `protect` so that a removal fails in preview. Default: `true`. Changing it updates. */
  deletionProtection?: pulumi.Input<boolean>;
  /** Allows lowering `replicaCount` by one, which drops a copy of every file. Default: `false`. Changing it updates. */
  allowReplicaDecrease?: pulumi.Input<boolean>;
}

/** What a `BrickSet` must know of a volume. It comes from the arguments, since outputs are unknown during an update. */
export interface VolumePlace {
  clusterId: pulumi.Input<string>;
  connection: pulumi.Input<string> | undefined;
  setSize: pulumi.Input<number>;
}

const declarations = new WeakMap<Volume, VolumeArgs>();

export function placeOf(volume: Volume): VolumePlace | undefined {
  const args = declarations.get(volume);
  if (!args) return undefined;
  const { clusterId, connection, replicaCount, disperseCount, stripeCount } = args;
  const counts = pulumi.output({ replicaCount, disperseCount, stripeCount });
  return { clusterId, connection, setSize: counts.apply((known) => setSize(shapeOf(known))) };
}

/** Each field of each resource costs Pulumi four promises, so only the arguments that the class has are fields. */
const fields = {
  kind: volumeLifecycle.kind,
  schema: schema.pick({ name: true, replicaCount: true, options: true, started: true, deletionProtection: true }),
};

/**
 * Pulumi never shows a provider a removal in preview, so only its own `protect` can fail one there. That option takes
 * no Output, and is not wanted where removing the resource would not delete the volume.
 */
function needsPulumiProtection(args: VolumeArgs | undefined, options: pulumi.CustomResourceOptions = {}): boolean {
  const { retainOnDelete, deletedWith, ignoreChanges = [], id, urn } = options;
  const isIgnored = ignoreChanges.includes("deletionProtection") || ignoreChanges.includes("*");
  return (args?.deletionProtection ?? true) === true && !(retainOnDelete || deletedWith || isIgnored || id || urn);
}

/** A Gluster volume. Its type follows from its counts, and editing its bricks reshapes it in place. */
export class Volume extends GlusterResource {
  declare readonly name: pulumi.Output<string>;
  declare readonly clusterId: pulumi.Output<string>;
  declare readonly replicaCount: pulumi.Output<number>;
  /** The declared bricks, in the volume's order. */
  declare readonly bricks: pulumi.Output<Brick[]>;
  /** The declared options, with their live values. */
  declare readonly options: pulumi.Output<Record<string, OptionValue>>;
  declare readonly started: pulumi.Output<boolean>;
  declare readonly deletionProtection: pulumi.Output<boolean>;
  /** Such as `replicate` or `distributed_replicate`. */
  declare readonly type: pulumi.Output<VolumeType>;
  /** `up`, `down` or `unknown`. */
  declare readonly status: pulumi.Output<"up" | "down" | "unknown">;
  /** The bricks that this resource did not declare, as of its last update or refresh. It never removes them. */
  declare readonly otherBricks: pulumi.Output<Brick[]>;
  /** What `mount -t glusterfs` takes, such as `s1.example.com:/data`. */
  declare readonly mountSource: pulumi.Output<string>;

  constructor(name: string, args: VolumeArgs, options?: pulumi.CustomResourceOptions) {
    const protect = options?.protect ?? (needsPulumiProtection(args, options) || undefined);
    super(fields, name, args, ["type", "status", "otherBricks", "mountSource"], { ...options, protect });
    // Children inherit `protect` through this field of Pulumi's, and they must get only what the program asked for.
    if (protect !== options?.protect)
      Reflect.set(this, "__protect", Reflect.get(options?.parent ?? {}, "__protect") ?? false);
    declarations.set(this, args);
  }
}
