export type { Advice } from "./advice";
export { type Api, connect, type PrincipalHandle } from "./api";
export type { Brick, BrickDetails, BrickSpec } from "./collections/brick";
export type { BrickProbe, Capacity } from "./collections/brick-probe";
export type { AddBricksOptions, Bricks, HealedOptions } from "./collections/bricks";
export {
  type Capabilities,
  type ConsoleInfo,
  type Features,
  type Permit,
  permitName,
} from "./collections/capabilities";
export type { ClusterHandle } from "./collections/cluster";
export type {
  ClusterNetwork,
  ClusterNetworkPatch,
  ClusterNetworkSpec,
  ClusterNetworks,
} from "./collections/cluster-networks";
export type { Cluster, ClusterPatch, ClusterSpec, Clusters } from "./collections/clusters";
export type { Collection, NamedCollection } from "./collections/collection";
export type { DataCenter, DataCenters } from "./collections/data-centers";
export type { Domain } from "./collections/directory";
export type { Domains } from "./collections/domains";
export type { Event, EventQuery, EventSpec, Events, FollowOptions, Severity } from "./collections/events";
export type { Group, GroupSpec, Groups } from "./collections/groups";
export type { Hook, HookConflict, HookResolution, Hooks } from "./collections/hooks";
export type { FenceType, HostHandle, HostWaitOptions, IscsiTarget } from "./collections/host";
export type { JoinState, JoinWatch } from "./collections/host-join";
export type { Bond, HostNetwork, HostNetworkSpec, HostNetworks } from "./collections/host-networks";
export type { Host, HostCredentials, HostPatch, HostSpec, HostStatus, Hosts } from "./collections/hosts";
export type { Job, JobStatus, Jobs, Step, Task, TaskKind, TaskProgress, TaskQuery } from "./collections/jobs";
export type { ListQuery, PageQuery } from "./collections/listing";
export type { Network, NetworkPatch, NetworkSpec, Networks } from "./collections/networks";
export type { Addressing, BootProtocol, Nic, Nics } from "./collections/nics";
export type {
  Grant,
  HeldPermissions,
  ObjectPermissions,
  Permission,
  PermissionQuery,
  Permissions,
  Scope,
} from "./collections/permissions";
export type { Role, RolePatch, RolePermits, RoleSpec, Roles } from "./collections/roles";
export type { Statistic } from "./collections/statistics";
export { type AssignedTags, ROOT_TAG_ID, type Tag, type TagPatch, type TagSpec, type Tags } from "./collections/tags";
export type { TaskTotals } from "./collections/task-totals";
export type { User, Users } from "./collections/users";
export type { Heal, VolumeHandle } from "./collections/volume";
export {
  type Transport,
  type Volume,
  type VolumeCounts,
  type VolumeType,
  volumeType,
} from "./collections/volume-model";
export type { VolumeTask } from "./collections/volume-tasks";
export type { ListedVolume, VolumeSpec, Volumes } from "./collections/volumes";
export {
  ConnectionError,
  DisconnectedError,
  type ErrorCode,
  GlusterError,
  hasCode,
  ImmutableError,
  InvalidArgumentError,
  MissingParametersError,
  NoCertificatesError,
  NotFoundError,
  PartlyCreatedError,
  RequestError,
  UnknownOutcomeError,
  UnsecuredConnectionAttemptError,
} from "./errors";
export { normalizeUrl } from "./http/url";
export type { CallOptions, ConnectOptions } from "./options";
export { type Operator, Search, where } from "./search";
export { type Wait, type WaitOptions, waitFor } from "./wait";
