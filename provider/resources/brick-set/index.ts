import * as pulumi from "@pulumi/pulumi";
import type { BrickOwnerArgs } from "../../bricks/args";
import { type Brick, type Shape, setSize, shapeOf } from "../../bricks/layout";
import { GlusterResource } from "../../pulumi/resource";
import { quoted } from "../../words";
import { placeOf, Volume } from "../volume";
import { brickSetLifecycle } from "./lifecycle";

/** What `getVolume` returns has these. */
export interface VolumeReference extends Partial<Shape> {
  id: string;
  clusterId: string;
  connection?: string;
}

export interface BrickSetArgs extends BrickOwnerArgs {
  /** A `Volume`, or the result of `getVolume`. Required. Changing it replaces: the bricks are migrated off the old volume first. */
  volume: Volume | pulumi.Input<VolumeReference>;
}

/** Whole sets of a volume's bricks, as a resource of their own. Deleting it migrates their files to the other sets. */
export class BrickSet extends GlusterResource {
  /** The volume that the bricks are in. */
  declare readonly volumeId: pulumi.Output<string>;
  declare readonly clusterId: pulumi.Output<string>;
  /** The declared bricks, in the volume's order. */
  declare readonly bricks: pulumi.Output<Brick[]>;

  constructor(name: string, args: BrickSetArgs, options?: pulumi.CustomResourceOptions) {
    const { volume, ...rest } = args ?? {};
    if (!volume)
      throw new pulumi.RunError(`BrickSet ${quoted(name)} needs a volume: a Volume, or what getVolume returns.`);
    const isResource = volume instanceof Volume;
    const place = isResource ? { ...placeOf(volume), volumeId: volume.id } : placeOfReference(pulumi.output(volume));
    // There is no point in migrating files between bricks of a volume that is deleted in the same run.
    const defaults = isResource ? { deletedWith: volume } : {};
    super(brickSetLifecycle, name, { ...place, ...rest }, [], { ...defaults, ...options });
  }
}

function placeOfReference(volume: pulumi.Output<VolumeReference>): object {
  const { id: volumeId, clusterId, connection } = volume;
  return { volumeId, clusterId, connection, setSize: volume.apply((counts) => setSize(shapeOf(counts))) };
}
