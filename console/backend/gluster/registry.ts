import { utils } from "ssh2";
import { BackendError } from "../errors";
import type { BackendStorage } from "../storage";

export interface HostRecord {
  address: string;
  sshPort: number;
  /** The pinned host key, in base64. */
  hostKey: string;
  /** glusterd's id at enrolment. */
  uuid: string;
  /** What its peers call it, which is what a brick on it must be called. */
  peerName?: string;
  /** It was cut off from its pool when last seen, so its copy of the configuration may be old. */
  behind?: boolean;
}

export interface KeyPair {
  private: string;
  public: string;
}

const HOSTS = "gluster/host/";
const KEY = "gluster/ssh-key";

/** The enrolled hosts and the console's own key. */
export class Registry {
  private readonly records = new Map<string, HostRecord>();

  constructor(private readonly storage: BackendStorage) {
    for (const [key, value] of storage.entries(HOSTS)) this.records.set(key.slice(HOSTS.length), JSON.parse(value));
  }

  find(address: string): HostRecord | undefined {
    return this.records.get(address);
  }

  get(address: string): HostRecord {
    const record = this.find(address);
    if (!record) throw new BackendError("unreachable", `${address} is not a host of this console. Add it first.`);
    return record;
  }

  withUuid(uuid: string): HostRecord | undefined {
    for (const record of this.records.values()) if (record.uuid === uuid) return record;
    return undefined;
  }

  save(record: HostRecord): void {
    const text = JSON.stringify(record);
    if (text === JSON.stringify(this.find(record.address))) return;
    this.storage.set(HOSTS + record.address, text);
    this.records.set(record.address, record);
  }

  delete(address: string): void {
    this.storage.delete(HOSTS + address);
    this.records.delete(address);
  }

  keyPair(): KeyPair {
    const stored = this.storage.get(KEY);
    if (stored) return JSON.parse(stored);
    const pair = utils.generateKeyPairSync("ed25519", { comment: "pulumi-gluster-console" });
    // ssh2 drops a key's leading zero byte, and so cannot read about one in 256 of the keys that it makes.
    if (!(utils.parseKey(pair.private) instanceof Error)) this.storage.set(KEY, JSON.stringify(pair));
    return this.keyPair();
  }
}
