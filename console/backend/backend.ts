import type { Enrolment, Host, HostIdentity } from "./host";
import type { Pool } from "./pool";

/** What differs between back ends. A call outside these throws `unsupported`. */
export interface Capabilities {
  stripe: boolean;
  fencing: boolean;
  iscsi: boolean;
  /** `Host.changeNics` and `Host.commitNics`. */
  changeNetworks: boolean;
  /**
   * The files are real, so the console must pass `acceptDataLoss` only on a user's explicit `force`. Without it, the
   * console is free to force a removal silently, as the original server does.
   */
  guardsData: boolean;
}

/** The Gluster hosts behind a console, simulated or real. It speaks Gluster's terms, and knows nothing of the API. */
export interface Backend {
  readonly capabilities: Capabilities;
  /** The console's SSH key, as a line for `authorized_keys`. */
  publicKey(): string;
  /**
   * Logs in, checks for glusterd, installs the console's key and pins the host's. Safe to repeat. It probes no peer.
   * Throws `unreachable`, `auth-failed`, `host-key-changed` or `not-installed`.
   */
  enrol(enrolment: Enrolment): Promise<HostIdentity>;
  /** Drops the pinned key and the connection. The host's pool and files are left as they are. */
  forget(address: string): Promise<void>;
  host(address: string): Host;
  /** The pool that these enrolled hosts are members of; any of them may serve a call. Cheap: make one per use. */
  pool(addresses: string[]): Pool;
  close(): Promise<void>;
}
