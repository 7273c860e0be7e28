import type { ProfileName } from "../profiles";

/** What an engine gets wrong about volume options, logins and grants. */
export type AccessFaults = Record<never, never>;

export const accessFaults: Record<ProfileName, AccessFaults> = { guide: {}, "engine-3.4": {}, "engine-4.5": {} };
