import { entityNotFound, Fault, found, incomplete } from "../fault";
import type { ApiRequest } from "../http/request";
import { isUuid } from "../ids";
import type { Cluster, DataCenter, Host, Network, Scope } from "../store/records";
import type { Doc } from "../xml/documents";

/** Where each kind of object lives. API version 4 spells `bricks` differently, which the router sees to. */
export const paths = {
  data_center: "/datacenters/:data_center",
  cluster: "/clusters/:cluster",
  network: "/networks/:network",
  host: "/hosts/:host",
  nic: "/hosts/:host/nics/:nic",
  volume: "/clusters/:cluster/glustervolumes/:volume",
  brick: "/clusters/:cluster/glustervolumes/:volume/bricks/:brick",
  hook: "/clusters/:cluster/glusterhooks/:hook",
  role: "/roles/:role",
  user: "/users/:user",
  group: "/groups/:group",
  domain: "/domains/:domain",
  tag: "/tags/:tag",
  event: "/events/:event",
  job: "/jobs/:job",
  step: "/jobs/:job/steps/:step",
} as const;

export const dataCenterOf = ({ store, ids }: ApiRequest): DataCenter => found(store.dataCenters.get(ids.data_center));
export const clusterOf = ({ store, ids }: ApiRequest): Cluster => found(store.clusters.get(ids.cluster));
export const networkOf = ({ store, ids }: ApiRequest): Network => found(store.networks.get(ids.network));
export const hostOf = ({ store, ids }: ApiRequest): Host => found(store.hosts.get(ids.host));

export const onDataCenter = (request: ApiRequest): Scope => ({ type: "data_center", id: dataCenterOf(request).id });
export const onCluster = (request: ApiRequest): Scope => ({ type: "cluster", id: clusterOf(request).id });
export const onNetwork = (request: ApiRequest): Scope => ({ type: "network", id: networkOf(request).id });
export const onHost = (request: ApiRequest): Scope => ({ type: "host", id: hostOf(request).id });

export interface Reference {
  id?: string;
  name?: string;
  text?: string;
}

export function isGiven(reference: Reference | undefined): reference is Reference {
  return (reference?.id ?? reference?.name ?? reference?.text) !== undefined;
}

export function bodyId(id: string): string {
  if (!isUuid(id.trim())) throw new Fault(400, undefined, `Invalid UUID string: ${id.slice(0, 80)}`);
  return id.trim().toLowerCase();
}

/** Finds what a request's body names, by id or else by name. */
export function lookUp<T extends { id: string; name: string }>(
  rows: readonly T[],
  reference: Reference,
): T | undefined {
  const id = reference.id === undefined ? undefined : bodyId(reference.id);
  return rows.find((row) => (id === undefined ? row.name === (reference.name ?? reference.text) : row.id === id));
}

export function resolve<T extends { id: string; name: string }>(
  type: string,
  rows: readonly T[],
  reference: Reference,
): T {
  const row = lookUp(rows, reference);
  if (!row) throw entityNotFound(`${type}: ${reference.id ?? `name=${reference.name ?? reference.text}`}`);
  return row;
}

export function required<T>(value: T | undefined, type: string, field: string, operation = "add"): T {
  if (value === undefined) throw incomplete(type, field, operation);
  return value;
}

export function requiredReference(
  reference: Reference | undefined,
  type: string,
  field: string,
  operation = "add",
): Reference {
  return required(isGiven(reference) ? reference : undefined, type, field, operation);
}

export function versionDoc(level: string): Doc<"version"> {
  const [major, minor] = level.split(".").map(Number);
  return { major, minor };
}

export function levelIn(version: Doc<"version"> | undefined): string | undefined {
  return version?.major === undefined || version.minor === undefined ? undefined : `${version.major}.${version.minor}`;
}
