import type { HostNetworkAccess } from "../collections/host-networks";
import type { Client, Request } from "../http/client";
import type { Element } from "../xml/element";
import type { Fields } from "../xml/write";

export type Params = Record<string, string | number | boolean | undefined>;

/** The parts of a request that differ between versions. */
export type Spelling = Pick<Request, "params" | "body">;

/** Where a console lists what it can do. */
export interface Catalogue {
  versions: string[];
  features: string[];
  permits: Element[];
}

/**
 * Everything that versions 3 and 4 of the API want written differently. Replies need no such
 * seam, because `Element` reads either spelling.
 */
export interface Dialect {
  version: 3 | 4;
  /** The path segment of a volume's bricks. */
  bricks: string;
  target(path: string, params: Params, search: string | undefined): string;
  /** Plain values, which are attributes in v3 and child elements in v4. */
  values(values: Params): Fields;
  cpu(type: string): Fields;
  tagParent(id: string): Fields;
  /** The roles of a network in a cluster, given all that it should have. */
  networkRoles(usages: readonly string[]): Fields;
  /** Keeps a host from being rebooted when it is added or installed. */
  noReboot: { add: { params?: Params; fields?: Fields }; install: Params };
  forcedHostRemoval: Spelling;
  addBricks(bricks: Fields[], counts: Params, force: boolean | undefined): Spelling;
  removeBricks(bricks: Fields[], replicaCount: number | undefined, force: boolean | undefined): Spelling;
  catalogue(client: Client): Promise<Catalogue>;
  hostNetworks(client: Client, hostId: string): HostNetworkAccess;
}

export function encodeParams(params: Params): string[] {
  return Object.entries(params).flatMap(([name, value]) =>
    value === undefined ? [] : `${name}=${encodeURIComponent(String(value).replace(/\p{Cs}/gu, "\ufffd"))}`,
  );
}

export function queryString(params: Params): string {
  const pairs = encodeParams(params);
  return pairs.length > 0 ? `?${pairs.join("&")}` : "";
}

export function optionList(dialect: Dialect, options: Record<string, string>): Fields {
  return { option: Object.entries(options).map(([name, value]) => dialect.values({ name, value })) };
}
