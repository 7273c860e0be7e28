import { required } from "../errors";
import type { Client } from "../http/client";
import { type Fields, ref } from "../xml/write";
import { NamedCollection } from "./collection";
import type { Event } from "./events";
import { complaintsIn, eventsOfHost, isUpBeforeJoining, JoinWatch } from "./host-join";
import type { Kind } from "./listing";

export type HostStatus =
  | "up"
  | "down"
  | "error"
  | "connecting"
  | "initializing"
  | "installing"
  | "installing_os"
  | "install_failed"
  | "kdumping"
  | "maintenance"
  | "non_operational"
  | "non_responsive"
  | "pending_approval"
  | "preparing_for_maintenance"
  | "reboot"
  | "unassigned"
  | "unknown";

export interface Host {
  id: string;
  name: string;
  address: string;
  comment: string;
  clusterId: string;
  status: HostStatus;
  /** Why a host is `non_operational`, or "". */
  statusDetail: string;
  /** The port of the host's agent. */
  port: number;
  sshPort: number;
  sshFingerprint: string;
  memoryBytes: number;
}

export interface HostCredentials {
  /** Without it, the console logs in with its own SSH key, which the host must already trust. */
  rootPassword?: string;
}

export interface HostSpec extends HostCredentials {
  name: string;
  address: string;
  clusterId: string;
  comment?: string;
  /** Default 22. */
  sshPort?: number;
  /** The host key to insist on. Default: the one that the console finds. */
  sshFingerprint?: string;
  /** Lets the installer replace the host's firewall rules. */
  overrideFirewall?: boolean;
}

/** The cluster and SSH port change only in maintenance, and the address only after a failed installation. */
export type HostPatch = Partial<Pick<Host, "name" | "comment" | "clusterId" | "sshPort" | "address">>;

export const hostKind: Kind<Host> = {
  noun: "host",
  item: "host",
  roots: ["hosts"],
  searchFields: [
    ...["name", "comment", "status", "cluster", "address", "tag", "type", "datacenter", "id", "version"],
    ...["architecture", "cpus", "memory", "load", "cpu_usage", "mem_usage", "network_usage", "cpu_speed", "cpu_model"],
  ],
  read: (host) => ({
    id: host.id,
    name: host.text("name"),
    address: host.text("address"),
    comment: host.text("comment"),
    clusterId: host.ref("cluster") ?? "",
    status: host.status() as HostStatus,
    statusDetail: host.text("status", "detail") || host.text("status_detail"),
    port: host.number("port") ?? 54321,
    sshPort: host.number("ssh", "port") ?? 22,
    sshFingerprint: host.text("ssh", "fingerprint"),
    memoryBytes: host.number("memory") ?? 0,
  }),
};

export class Hosts extends NamedCollection<Host> {
  constructor(client: Client) {
    super(client, hostKind, "/hosts");
  }

  /** Returns while the host is still installing; `api.host(id).waitUntilUp()` waits. The host is never rebooted. */
  async create(spec: HostSpec): Promise<Host> {
    const { params, fields: noReboot } = this.client.dialect.noReboot.add;
    const fields = {
      name: spec.name,
      comment: spec.comment,
      address: spec.address,
      // Without a cluster, the console would put the host in the one named Default.
      cluster: ref(required(spec.clusterId, "host's clusterId")),
      ...credentialFields(spec, { port: spec.sshPort, fingerprint: spec.sshFingerprint }),
      override_iptables: spec.overrideFirewall,
      ...noReboot,
    };
    return this.postMember({ name: spec.name, fields, params, secrets: [spec.rootPassword], event: 42 });
  }

  async update(id: string, patch: HostPatch): Promise<Host> {
    // The console reads an omitted port as 54321, and refuses that as a change.
    const { port, clusterId } = await this.get(id);
    const { name, comment, address, sshPort } = patch;
    const cluster = patch.clusterId === clusterId ? undefined : ref(patch.clusterId);
    const ssh = sshPort === undefined ? undefined : { port: sshPort };
    return this.putMember(id, patch, { name, comment, address, cluster, port, ssh });
  }

  /** Whether a host of this console reads `up` before it has joined its pool, as on oVirt 4. */
  areUpBeforeJoining(): Promise<boolean> {
    return isUpBeforeJoining(this.client);
  }

  /** For a caller that polls a host itself. `api.host(id).waitUntilUp()` needs none. */
  joinWatch(): JoinWatch {
    return new JoinWatch(this.client);
  }

  /** The console's warnings and errors since the host last set out to come up, oldest first. */
  async complaints(host: Host): Promise<Event[]> {
    return complaintsIn((await eventsOfHost(this.client, host)) ?? []);
  }

  /** The host must be in maintenance. `force` forgets a host and its bricks when no host of the cluster is up. */
  remove(id: string, options: { force?: boolean } = {}): Promise<void> {
    return this.deleteMember(id, options.force ? this.client.dialect.forcedHostRemoval : {});
  }
}

export function credentialFields({ rootPassword }: HostCredentials, ssh: Fields = {}): Fields {
  const authentication_method = rootPassword === undefined ? "publickey" : "password";
  return { root_password: rootPassword, ssh: { ...ssh, authentication_method } };
}
