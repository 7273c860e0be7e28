import type { Profile } from "../profiles";

/** Where a request to the API is aimed. */
export interface Target {
  base: string;
  segments: string[];
  /** The API version in the path, as in `/ovirt-engine/api/v4/hosts`. */
  version?: string;
  query: URLSearchParams;
  /** The matrix parameters of each segment, the base's included. */
  matrices: URLSearchParams[];
}

function decode(segment: string): string {
  try {
    return decodeURIComponent(segment);
  } catch {
    return segment;
  }
}

/** Undefined for a URL outside the API. */
export function parseTarget(url: string, { basePaths, dialect }: Profile): Target | undefined {
  const [, location = "", query] = /^([^?]*)(?:\?(.*))?$/s.exec(url) ?? [];
  const parts = location
    .split("/")
    .filter(Boolean)
    .map((part) => part.split(";"));
  const path = parts.map(([name]) => `/${name}`).join("");
  const base = basePaths.find((candidate) => `${path}/`.startsWith(`${candidate}/`));
  if (!base) return undefined;
  const segments = path.slice(base.length).split("/").filter(Boolean).map(decode);
  const version = dialect === 4 && /^v\d+$/.test(segments[0] ?? "") ? segments.shift()?.slice(1) : undefined;
  const matrices = parts.map(([, ...parameters]) => new URLSearchParams(parameters.join("&")));
  return { base, segments, version, query: new URLSearchParams(query), matrices };
}
