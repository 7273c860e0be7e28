import type { ProfileName } from "../profiles";

/** What an engine gets wrong about hosts, their networks and hooks. */
export interface HostFaults {
  /** A host reads `up` one step before it is probed (`HostMonitoring.refresh` stores the status first). */
  upBeforeProbe?: boolean;
  /** A host that is up refuses an update of a NIC, and the detaching of a network. */
  refusesNicEditsWhileUp?: boolean;
  /** `setupnetworks` leaves a job and no event. */
  silentNetworkSetup?: boolean;
  /** The addresses given for an attachment replace those of both IP versions (`NetworkAttachmentMapper`). */
  replacesIpConfiguration?: boolean;
  /** Hooks are read only by a job that runs every two hours, and not when a host comes up. */
  findsHooksLate?: boolean;
  /** Copying a hook from a host fails while another host lacks it (`UpdateGlusterHookCommand`). */
  copiesHooksToEveryHost?: boolean;
  /** Adding a hook to the hosts that lack it always fails, as the engine and VDSM name the checksum differently. */
  cannotAddHooks?: boolean;
  /** A hook does not say which hosts have it. */
  hidesHookHosts?: boolean;
}

const bothEngines: HostFaults = { silentNetworkSetup: true, findsHooksLate: true, copiesHooksToEveryHost: true };

export const hostFaults: Record<ProfileName, HostFaults> = {
  guide: {},
  "engine-3.4": { ...bothEngines, refusesNicEditsWhileUp: true },
  "engine-4.5": {
    ...bothEngines,
    upBeforeProbe: true,
    replacesIpConfiguration: true,
    cannotAddHooks: true,
    hidesHookHosts: true,
  },
};
