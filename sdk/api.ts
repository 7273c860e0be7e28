import {
  type Capabilities,
  type ConsoleInfo,
  capabilities,
  type Features,
  isEngine,
  type Permit,
  readInfo,
} from "./collections/capabilities";
import { ClusterHandle } from "./collections/cluster";
import { Clusters } from "./collections/clusters";
import { DataCenters } from "./collections/data-centers";
import { Domains } from "./collections/domains";
import { Events } from "./collections/events";
import { Groups } from "./collections/groups";
import { HostHandle } from "./collections/host";
import { Hosts } from "./collections/hosts";
import { Jobs } from "./collections/jobs";
import { Networks } from "./collections/networks";
import { HeldPermissions, type ObjectPermissions, Permissions } from "./collections/permissions";
import { RolePermits, Roles } from "./collections/roles";
import { AssignedTags, Tags } from "./collections/tags";
import { Users } from "./collections/users";
import { Client } from "./http/client";
import { Session } from "./http/session";
import { member } from "./http/url";
import { type CallOptions, type ConnectOptions, checkCallOptions } from "./options";

/** Finds the console's API, logs in, and returns a client for it. Each call makes a session of its own. */
export async function connect(options: ConnectOptions): Promise<Api> {
  return new Api(new Client(await Session.open(options)));
}

/** One user or group. */
export interface PrincipalHandle {
  permissions: HeldPermissions;
  tags: AssignedTags;
}

/** A console. Plural members are collections; singular ones give a handle on one object by its id. */
export class Api {
  readonly clusters: Clusters;
  readonly dataCenters: DataCenters;
  readonly hosts: Hosts;
  readonly networks: Networks;
  readonly roles: Roles;
  readonly users: Users;
  readonly groups: Groups;
  readonly domains: Domains;
  readonly tags: Tags;
  readonly events: Events;
  readonly jobs: Jobs;
  /** Grants on the system; `permissions.on(scope)` gives those on any object. */
  readonly permissions: Permissions;
  readonly #client: Client;

  constructor(client: Client) {
    this.#client = client;
    this.clusters = new Clusters(client);
    this.dataCenters = new DataCenters(client);
    this.hosts = new Hosts(client);
    this.networks = new Networks(client);
    this.roles = new Roles(client);
    this.users = new Users(client);
    this.groups = new Groups(client);
    this.domains = new Domains(client);
    this.tags = new Tags(client);
    this.events = new Events(client);
    this.jobs = new Jobs(client);
    this.permissions = new Permissions(client);
  }

  /** The console's address, as `normalizeUrl` spells it. */
  get url(): string {
    return this.#client.session.url;
  }

  get username(): string {
    return this.#client.session.settings.username;
  }

  get apiVersion(): 3 | 4 {
    return this.#client.dialect.version;
  }

  /** A view on the same session whose calls have these options. */
  with(options: CallOptions): Api {
    checkCallOptions(options);
    return new Api(this.#client.with(options));
  }

  cluster(id: string): ClusterHandle {
    return new ClusterHandle(this.#client, id);
  }

  host(id: string): HostHandle {
    return new HostHandle(this.#client, id);
  }

  role(id: string): { permits: RolePermits } {
    return { permits: new RolePermits(this.#client, id) };
  }

  dataCenter(id: string): { permissions: ObjectPermissions } {
    return { permissions: this.permissions.on({ type: "dataCenter", id }) };
  }

  network(id: string): { permissions: ObjectPermissions } {
    return { permissions: this.permissions.on({ type: "network", id }) };
  }

  user(id: string): PrincipalHandle {
    return this.#principal(member("/users", id, "user"), id);
  }

  group(id: string): PrincipalHandle {
    return this.#principal(member("/groups", id, "group"), id);
  }

  /** The product, its version, and live counts of hosts and users. */
  async info(): Promise<ConsoleInfo> {
    return readInfo(await this.#client.read("read the console's entry point", { path: "" }, "api"));
  }

  /** Read once for the session, as are `features` and `permits`. */
  capabilities(): Promise<Capabilities> {
    return capabilities(this.#client);
  }

  async features(): Promise<Features> {
    return (await this.capabilities()).features;
  }

  /** Whether this is a vendor's engine, which lacks the extensions and has faults that callers must work around. */
  isEngine(): Promise<boolean> {
    return isEngine(this.#client);
  }

  /** Every permit that a role can have. */
  async permits(): Promise<Permit[]> {
    return (await this.capabilities()).permits;
  }

  /** Logs out, for every view of this session. Calls still running fail. */
  close(): Promise<void> {
    return this.#client.session.close();
  }

  #principal(path: string, id: string): PrincipalHandle {
    return { permissions: new HeldPermissions(this.#client, path, id), tags: new AssignedTags(this.#client, path) };
  }
}
