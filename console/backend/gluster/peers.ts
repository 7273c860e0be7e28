import { setTimeout as sleep } from "node:timers/promises";
import { BackendError, isBackendError } from "../errors";
import type { Peer } from "../pool";
import { type CliOptions, gluster } from "./cli";
import type { Context } from "./context";
import { isActive, type Server } from "./servers";

const JOIN_TIMEOUT_MS = 120_000;

/** The membership of a real pool, and the way to run a command on it. */
export class GlusterPeers {
  constructor(
    protected readonly context: Context,
    private readonly addresses: string[],
  ) {}

  async peers(): Promise<Peer[]> {
    return this.peersOf(await this.freshServer());
  }

  async probe(address: string): Promise<void> {
    const { registry, servers, ssh } = this.context;
    const { uuid } = registry.get(address);
    const server = await this.freshServer();
    if (server.uuid === uuid || server.others.some((peer) => peer.uuid === uuid && isActive(peer))) return;
    if (!server.others.some((peer) => peer.uuid === uuid)) {
      await gluster(server.shell, ["peer", "probe", address], { changes: true });
    }
    await this.awaitJoin(server.address, address);
    // The first host is known only by the address that its probe came from, until it is probed in turn.
    if (server.others.length === 0) await gluster(ssh.shell(address), ["peer", "probe", server.address]);
    servers.distrust(this.addresses);
  }

  async detach(address: string, { force = false } = {}): Promise<void> {
    const { registry, servers } = this.context;
    const rest = this.addresses.filter((other) => other !== address);
    if (rest.length === 0) return;
    const server = await servers.fresh(rest);
    const record = registry.find(address);
    const peer = server.others.find(({ uuid, hostnames }) => uuid === record?.uuid || hostnames.includes(address));
    if (!peer) return;
    servers.distrust([...rest, address]);
    await gluster(server.shell, ["peer", "detach", peer.hostname, ...(force ? ["force"] : [])], { changes: true });
    if (record) registry.save({ ...record, peerName: undefined, behind: false });
  }

  protected freshServer(): Promise<Server> {
    return this.context.servers.fresh(this.addresses);
  }

  /** "No such volume" is believed only from a host that is found to speak for the pool after it has said so. */
  protected async confirm({ address }: Server): Promise<void> {
    if (await this.context.servers.speaks(address, this.addresses)) return;
    throw new BackendError("unreachable", `${address} no longer speaks for the pool`);
  }

  /** `unreachable` and `not-installed` mean that nothing was changed, so another host gets a turn. */
  protected async serve<T>(work: (server: Server) => Promise<T>, first?: Server): Promise<T> {
    const { servers } = this.context;
    const server = first ?? (await servers.recent(this.addresses));
    try {
      return await work(server);
    } catch (error) {
      if (isBackendError(error, "unreachable", "not-installed", "unknown-outcome")) servers.distrust([server.address]);
      if (!isBackendError(error, "unreachable", "not-installed")) throw error;
      return work(await this.freshServer());
    }
  }

  protected run(args: string[], options?: CliOptions): Promise<unknown> {
    return this.serve((server) => gluster(server.shell, args, options));
  }

  protected addressOf = (uuid: string): string | undefined => this.context.registry.withUuid(uuid)?.address;

  protected peersOf(server: Server): Peer[] {
    const others = server.others.map(
      (peer): Peer => ({
        uuid: peer.uuid,
        address: this.addressOf(peer.uuid) ?? peer.hostname,
        connected: isActive(peer),
      }),
    );
    return [{ uuid: server.uuid, address: server.address, connected: true }, ...others];
  }

  /** A probe returns before the members have met, and a brick on the new peer is refused until they have. */
  private async awaitJoin(member: string, newcomer: string): Promise<void> {
    const { servers } = this.context;
    const deadline = Date.now() + JOIN_TIMEOUT_MS;
    for (let pauseMs = 100; Date.now() < deadline; pauseMs = Math.min(pauseMs * 2, 2000)) {
      const [inside, outside] = await Promise.all([servers.ask(member), servers.ask(newcomer)]);
      const expected = [inside.uuid, ...inside.others.filter(isActive).map((peer) => peer.uuid)];
      const met = [outside.uuid, ...outside.others.filter(isActive).map((peer) => peer.uuid)];
      if (expected.includes(outside.uuid) && expected.every((uuid) => met.includes(uuid))) return;
      await sleep(pauseMs);
    }
    throw new BackendError("refused", `${newcomer} did not join the pool. See "gluster peer status" on ${member}.`);
  }
}
