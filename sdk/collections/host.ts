import { cannot, GlusterError } from "../errors";
import type { Client, Request } from "../http/client";
import { member } from "../http/url";
import { command, write } from "../http/write";
import type { WaitOptions } from "../wait";
import { type Fields, ref } from "../xml/write";
import { HostNetworks } from "./host-networks";
import { credentialFields, type Host, type HostCredentials, type HostStatus, Hosts } from "./hosts";
import { Nics } from "./nics";
import { ObjectPermissions } from "./permissions";
import { readStatistics, type Statistic } from "./statistics";
import { AssignedTags } from "./tags";
import { Witness } from "./witness";

export type FenceType = "manual" | "restart" | "start" | "stop" | "status";

export interface IscsiTarget {
  address: string;
  port?: number;
  target?: string;
  username?: string;
  password?: string;
}

export interface HostWaitOptions extends WaitOptions<Host> {
  /** States that end the wait with an error. Default: those that a host does not leave by itself. */
  failOn?: readonly HostStatus[];
}

const STUCK: readonly HostStatus[] = ["install_failed", "non_operational", "non_responsive", "error", "maintenance"];
const COMING_UP: readonly HostStatus[] = ["up", "unassigned", "initializing"];
const INSTALL_EVENTS = [504, 505, 509];

/** One host. Making the handle sends nothing. */
export class HostHandle {
  readonly nics: Nics;
  readonly networks: HostNetworks;
  readonly tags: AssignedTags;
  readonly permissions: ObjectPermissions;
  readonly #path: string;

  constructor(
    private readonly client: Client,
    readonly id: string,
  ) {
    this.#path = member("/hosts", id, "host");
    this.nics = new Nics(client, id);
    this.networks = new HostNetworks(client, id);
    this.tags = new AssignedTags(client, this.#path);
    this.permissions = new ObjectPermissions(client, { type: "host", id });
  }

  get(): Promise<Host> {
    return new Hosts(this.client).get(this.id);
  }

  statistics(): Promise<Statistic[]> {
    return readStatistics(this.client, `host ${this.id}`, this.#path);
  }

  /** Starts bringing the host up. No error if it is up already. */
  activate(): Promise<void> {
    return this.#move("activate", COMING_UP);
  }

  /** Starts maintenance. No error if it is there already. Neither the console nor this call checks volumes' quorum. */
  deactivate(): Promise<void> {
    return this.#move("deactivate", ["maintenance", "preparing_for_maintenance"]);
  }

  /** Accepts a host that registered itself. */
  approve(options: { clusterId?: string } = {}): Promise<void> {
    return command(this.client, {
      doing: `approve host ${this.id}`,
      request: this.#action("approve", { cluster: ref(options.clusterId) }),
      happened: async () => (await this.get()).status !== "pending_approval",
    });
  }

  /** Starts installing the host again, without a reboot. It must be in maintenance, or have failed. */
  async install(credentials: HostCredentials = {}): Promise<void> {
    const witness = await Witness.fromNow(this.client);
    const action = this.#action("install", {
      ...credentialFields(credentials),
      ...this.client.dialect.noReboot.install,
    });
    await command(witness.client, {
      doing: `install host ${this.id}`,
      request: { ...action, secrets: [credentials.rootPassword] },
      happened: async () => {
        const { status, name } = await this.get();
        return status === "installing" || witness.saw(INSTALL_EVENTS, name);
      },
    });
  }

  /** Works the host's power switch, and returns the power state if the console reports one. */
  fence(type: FenceType): Promise<string | undefined> {
    return write(this.client, {
      doing: `fence host ${this.id} (${type})`,
      request: this.#action("fence", { fence_type: type }),
      result: (reply) => reply.child("power_management")?.status(),
      // Nothing shows whether a power cycle has been, and a second one is not harmless.
      lookUp: async () => (type === "status" ? "not-done" : "unknown"),
    });
  }

  /** The names of the targets at an iSCSI portal. */
  iscsiDiscover(portal: IscsiTarget): Promise<string[]> {
    return write(this.client, {
      doing: `discover iSCSI targets from host ${this.id}`,
      request: this.#iscsi("iscsidiscover", portal),
      result: (reply) =>
        [...reply.all("iscsi_target"), ...reply.all("iscsi_targets", "iscsi_target")].map((each) => each.content),
      // Discovery changes nothing.
      lookUp: async () => "not-done",
    });
  }

  iscsiLogin(target: IscsiTarget & { target: string }): Promise<void> {
    return write(this.client, {
      doing: `log host ${this.id} in to iSCSI target ${target.target}`,
      request: this.#iscsi("iscsilogin", target),
      result: () => undefined,
      lookUp: async () => "unknown",
    });
  }

  /**
   * Waits for one of `targets`, and for `up` also until the host has joined its pool. Throws `failed` as soon as the
   * host is in a state of `failOn`.
   */
  waitFor(targets: HostStatus | readonly HostStatus[], options: HostWaitOptions = {}): Promise<Host> {
    const wanted = [targets].flat();
    const goal = wanted.join(" or ");
    const hosts = new Hosts(this.client.with({ signal: options.signal }));
    const joins = wanted.includes("up") ? hosts.joinWatch() : undefined;
    let isJoining = false;
    const poll = async (): Promise<Host> => {
      const host = await hosts.get(this.id);
      isJoining = (await joins?.stateOf(host, options.timeoutMs)) === "joining";
      return host;
    };
    let rebooted = false;
    const done = ({ name, status, statusDetail }: Host): boolean => {
      rebooted ||= status === "reboot";
      if (wanted.includes(status)) return !isJoining;
      // A host that someone reboots is silent for a while on its way up.
      if (!(options.failOn ?? STUCK).includes(status) || (rebooted && status === "non_responsive")) return false;
      const why = `it is ${status}${statusDetail && ` (${statusDetail})`}`;
      const next = "The console's events for this host give the cause.";
      throw new GlusterError("failed", cannot(`wait for host "${name}" to be ${goal}`, why, next), { reason: status });
    };
    return this.client.wait({
      ...options,
      what: `host ${this.id} to be ${goal}`,
      poll,
      done,
    });
  }

  waitUntilUp(options?: HostWaitOptions): Promise<Host> {
    return this.waitFor("up", options);
  }

  waitForMaintenance(options?: HostWaitOptions): Promise<Host> {
    return this.waitFor("maintenance", options);
  }

  #move(action: string, reached: readonly HostStatus[]): Promise<void> {
    return command(this.client, {
      doing: `${action} host ${this.id}`,
      request: this.#action(action),
      converges: true,
      happened: async () => reached.includes((await this.get()).status),
    });
  }

  #iscsi(action: string, { address, port, target, username, password }: IscsiTarget): Request {
    return { ...this.#action(action, { iscsi: { address, port, target, username, password } }), secrets: [password] };
  }

  #action(name: string, action: Fields = {}): Request {
    return { path: `${this.#path}/${name}`, body: { action } };
  }
}
