import { randomUUID } from "node:crypto";
import { BackendError } from "../errors";
import { refuse } from "../layout";
import type { Peer } from "../pool";
import { machineAt } from "./host";
import type { SimulatedHost, World } from "./world";

/** The membership half of a simulated pool. */
export class SimulatedPeers {
  constructor(
    protected readonly world: World,
    private readonly addresses: string[],
  ) {}

  async peers(): Promise<Peer[]> {
    return this.members().map(({ uuid, address, failed }) => ({ uuid, address, connected: !failed }));
  }

  async probe(address: string): Promise<void> {
    const poolId = this.poolId();
    const host = machineAt(this.world, address);
    if (host.poolId === poolId) return;
    if (host.failed) refuse(`Probe of ${address} returned with Transport endpoint is not connected`);
    const hasPeers = this.world.hosts().some((other) => other !== host && other.poolId === host.poolId);
    if (hasPeers || this.world.volumes(host.poolId).length > 0) {
      throw new BackendError("foreign-pool", `${address} is already part of another cluster, or has volumes`);
    }
    this.world.saveHost(host, { poolId });
  }

  async detach(address: string, { force = false } = {}): Promise<void> {
    const members = this.members();
    const host = members.find((member) => member.address === address);
    if (!host || members.length === 1) return;
    if (this.world.volumes(host.poolId).some(({ bricks }) => bricks.some((brick) => brick.host === address))) {
      refuse(`Peer ${address} hosts one or more bricks.`);
    }
    if (!force && members.some((member) => member.failed && member !== host)) {
      refuse("One of the peers is probably down. Check with 'peer status'");
    }
    this.world.saveHost(host, { poolId: randomUUID() });
  }

  protected members(): SimulatedHost[] {
    const poolId = this.poolId();
    return this.world.hosts().filter((host) => host.poolId === poolId);
  }

  /** Should the hosts be in several pools, as after a detach on the command line, the largest one answers. */
  protected poolId(): string {
    const hosts = this.addresses.flatMap((address) => this.world.host(address) ?? []);
    const pools = [...new Set(hosts.map((host) => host.poolId))];
    if (pools.length > 1) {
      const size = (id: string): number => hosts.filter((host) => host.poolId === id).length;
      const volumes = (id: string): number => this.world.volumes(id).length;
      pools.sort((a, b) => Math.sign(volumes(b)) - Math.sign(volumes(a)) || size(b) - size(a));
    }
    const server = hosts.find((host) => host.poolId === pools[0] && !host.failed);
    if (!server) throw new BackendError("unreachable", `No host of the pool answers: ${this.addresses.join(", ")}`);
    return server.poolId;
  }
}
