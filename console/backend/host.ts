/** The logical network that the console reaches hosts on. */
export const MANAGEMENT_NETWORK = "ovirtmgmt";

export interface Enrolment {
  address: string;
  /** 22 unless given. */
  sshPort?: number;
  /** root unless given, and real hosts take no other. */
  user?: string;
  /** Used for this one login. Absent: the host already trusts `Backend.publicKey()`. */
  password?: string;
  /** The host key to expect, as `SHA256:…` or MD5 hex pairs. It also replaces a pinned key that has changed. */
  fingerprint?: string;
}

export interface HostIdentity {
  /** glusterd's id: the same machine under two addresses has one. */
  uuid: string;
  /** Of the host key that is now pinned. */
  fingerprint: string;
  /** The ids of the other members of the pool that the host is already in. */
  peerUuids: string[];
}

export interface HostFacts {
  glusterVersion: string;
  os: { name: string; version: string };
  cpu: { name: string; speedMhz: number; sockets: number; cores: number; threads: number };
  memoryBytes: number;
  iscsiInitiator?: string;
}

export interface HostStatistics {
  /** In bytes, as is `swap`. */
  memory: { total: number; used: number; free: number; shared: number; buffers: number; cached: number };
  swap: { total: number; free: number; used: number; cached: number };
  /** In percent, but for the load. */
  cpu: { user: number; system: number; idle: number; loadAverage5m: number };
}

/** A hook script. The API's name for it is `<command>-<stage>-<file>`. */
export interface HookKey {
  /** Such as `start` or `add-brick`. */
  command: string;
  stage: "PRE" | "POST";
  /** Without the prefix that enables or disables it: `30samba-start.sh`. */
  file: string;
}

export interface Hook extends HookKey {
  enabled: boolean;
  /** MD5, in hex. */
  checksum: string;
  binary: boolean;
}

/** What can be set on an interface. */
export interface NicConfig {
  /** `eth0`, `bond0`, or `eth0.100` for a VLAN. */
  name: string;
  /** The name of the logical network on it. */
  network?: string;
  bootProtocol: "none" | "dhcp" | "static";
  ip?: { address: string; netmask: string; gateway?: string };
  /** `netmask` is a prefix length. Absent: none. */
  ipv6?: { bootProtocol: string; address?: string; netmask?: string; gateway?: string };
  mtu?: number;
  vlan?: { id: number; base: string };
  bond?: { slaves: string[]; options: [name: string, value: string][] };
}

export interface Nic extends NicConfig {
  mac: string;
  up: boolean;
  /** In bits a second; 0 when unknown. */
  speed: number;
  mtu: number;
  /** Rates are in bytes a second. */
  statistics: { rxRate: number; txRate: number; rxErrors: number; txErrors: number };
}

export interface NicChange {
  /** Each replaces that interface's whole configuration. A bond or VLAN is made if it is missing. */
  set?: NicConfig[];
  /** Bonds and VLANs to delete, before `set` is applied. */
  remove?: string[];
}

export type FenceAction = "start" | "stop" | "restart" | "status";

export interface IscsiPortal {
  address: string;
  port?: number;
}

/** One enrolled host. Every call throws `unreachable` while it does not answer. */
export interface Host {
  /** Throws `not-installed` when the host answers and glusterd does not. */
  ping(): Promise<void>;
  /** Makes sure that the host can serve, and throws `not-installed` if not. The caller sets the pace. */
  install(options?: { reboot?: boolean }): Promise<void>;
  facts(): Promise<HostFacts>;
  statistics(): Promise<HostStatistics>;

  hooks(): Promise<Hook[]>;
  readHook(hook: HookKey): Promise<Buffer>;
  /** Creates or replaces the script. */
  writeHook(hook: HookKey, content: Buffer, enabled: boolean): Promise<void>;
  enableHook(hook: HookKey, enabled: boolean): Promise<void>;
  /** Does nothing where the script is absent. */
  removeHook(hook: HookKey): Promise<void>;

  /** The interface that holds the host's address has the management network. */
  nics(): Promise<Nic[]>;
  /** All or nothing. Takes effect at once, and lasts past a reboot only after `commitNics`. */
  changeNics(change: NicChange): Promise<void>;
  commitNics(): Promise<void>;

  /** Works on a host that does not answer. Gives the power state afterwards. */
  fence(action: FenceAction): Promise<"on" | "off">;
  /** Gives the names of the portal's targets. */
  iscsiDiscover(portal: IscsiPortal): Promise<string[]>;
  iscsiLogin(portal: IscsiPortal, target: string): Promise<void>;
}
