import type { ProfileName } from "../profiles";

/** What an engine gets wrong about volume options, logins and grants. */
export interface AccessFaults {
  /** Options that Gluster sets by itself, for a new volume or a `group`, are listed only after a later sync. */
  listsOptionsLate?: boolean;
  /** `resetalloptions` always fails, because the engine cannot encode the null that it passes to the host. */
  cannotResetAllOptions?: boolean;
  /** On a started volume, VDSM's `volumeSet` runs `volume heal` for this option, and cannot read its answer. */
  misreadsGranularEntryHeal?: boolean;
  /** The entry point refuses a user with no administrative role, as `addGlusterSummary` ignores the filter. */
  hidesEntryPoint?: boolean;
  /** One logout in so many also ends the other logins of that user. */
  strayLogoutEvery?: number;
  /** The reply to a create or an update is read back under the login, so it is a 401 if that has ended meanwhile. */
  readsBackUnderLogin?: boolean;
  /** Whoever creates a network becomes its NetworkAdmin. */
  grantsNetworksToCreators?: boolean;
  /** The engine comes with a role that it has granted on the system. */
  hasOwnGrant?: boolean;
  /** No grant to Everyone on the system can be revoked. */
  keepsEveryonesGrants?: boolean;
  /** The codes of the events that are written some seconds after their command has answered. */
  lateEvents?: number[];
}

export const accessFaults: Record<ProfileName, AccessFaults> = {
  guide: {},
  "engine-3.4": {
    listsOptionsLate: true,
    cannotResetAllOptions: true,
    hidesEntryPoint: true,
    strayLogoutEvery: 9,
    readsBackUnderLogin: true,
    grantsNetworksToCreators: true,
    hasOwnGrant: true,
  },
  "engine-4.5": {
    listsOptionsLate: true,
    misreadsGranularEntryHeal: true,
    grantsNetworksToCreators: true,
    hasOwnGrant: true,
    keepsEveryonesGrants: true,
    lateEvents: [1114],
  },
};
