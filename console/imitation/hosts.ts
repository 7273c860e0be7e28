import type { ProfileName } from "../profiles";

/** What an engine gets wrong about hosts, their networks and hooks. */
export type HostFaults = Record<never, never>;

export const hostFaults: Record<ProfileName, HostFaults> = { guide: {}, "engine-3.4": {}, "engine-4.5": {} };
