export type { BrickArgs } from "./bricks/args";
export type { Brick } from "./bricks/layout";
export { BrickSet, type BrickSetArgs, type VolumeReference } from "./resources/brick-set";
export { Cluster, type ClusterArgs } from "./resources/cluster";
export { Host, type HostArgs } from "./resources/host";
export { Volume, type VolumeArgs } from "./resources/volume";
