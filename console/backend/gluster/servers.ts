import { setTimeout as sleep } from "node:timers/promises";
import { z } from "zod";
import { BackendError, isBackendError } from "../errors";
import { gluster, listPeers } from "./cli";
import type { Registry } from "./registry";
import { PEER_IN_CLUSTER, type PeerReply } from "./replies";
import type { Shell, Ssh } from "./ssh";
import { number, read } from "./xml";

/** A host that can speak for its pool, and the pool as it sees it. */
export interface Server {
  address: string;
  uuid: string;
  shell: Shell;
  others: PeerReply[];
  askedAt: number;
}

/** How long a host that served is taken to be good without asking again. */
const GOOD_FOR_MS = 10_000;
/** How long one slow host may hold up the search before the others are asked too. */
const HEAD_START_MS = 3000;

const volumeList = z.object({ volList: z.object({ count: number }) });

export function isActive(peer: PeerReply): boolean {
  return peer.connected && peer.state === PEER_IN_CLUSTER;
}

/**
 * Picks the host that serves a pool. Not every host that answers will do: one that was detached, rebuilt or cut off
 * answers readily, with volumes missing.
 */
export class Servers {
  private readonly lastServed = new Map<string, Server>();
  private readonly searches = new Map<string, Promise<Server>>();

  constructor(
    private readonly registry: Registry,
    private readonly ssh: Ssh,
  ) {}

  /** A server that was good a moment ago, or else a fresh one. Callers that come together share one search. */
  async recent(addresses: string[]): Promise<Server> {
    const server = this.latest(addresses);
    if (server && Date.now() - server.askedAt < GOOD_FOR_MS) return server;
    const key = addresses.join(" ");
    const search = this.searches.get(key) ?? this.fresh(addresses).finally(() => this.searches.delete(key));
    this.searches.set(key, search);
    return search;
  }

  async fresh(addresses: string[]): Promise<Server> {
    return this.trust(await this.search(addresses));
  }

  /** Whether this host speaks for the pool now. It need not be the one that a search finds, which is the quickest. */
  async speaks(address: string, addresses: string[]): Promise<boolean> {
    const server = await this.ask(address);
    const speaker = this.seesAll(server, addresses) ? this.trust(server) : await this.fresh(addresses);
    return speaker.address === address;
  }

  /** After a failure or a change of members, nothing is taken on trust. */
  distrust(addresses: string[]): void {
    for (const address of addresses) this.lastServed.delete(address);
    this.searches.clear();
  }

  async ask(address: string): Promise<Server> {
    const { uuid } = this.registry.get(address);
    const shell = this.ssh.shell(address);
    const { self, others } = await listPeers(shell, address);
    if (self !== uuid) {
      throw new BackendError("not-installed", `glusterd on ${address} has a new identity. Reinstall the host.`);
    }
    return { address, uuid, shell, others, askedAt: Date.now() };
  }

  /** The name to give a host's new bricks: one that the whole pool knows it by. */
  async peerName(server: Server, address: string): Promise<string> {
    if (address === server.address && !this.registry.get(address).peerName) {
      // A host calls itself localhost, so another has to be asked.
      const witness = server.others.filter(isActive).flatMap((peer) => this.registry.withUuid(peer.uuid) ?? [])[0];
      if (witness) this.takeNote(await this.ask(witness.address));
    }
    return this.registry.get(address).peerName ?? address;
  }

  private latest(addresses: string[]): Server | undefined {
    return addresses.flatMap((address) => this.lastServed.get(address) ?? []).sort((a, b) => b.askedAt - a.askedAt)[0];
  }

  private async search(addresses: string[]): Promise<Server> {
    const upToDate = addresses.find((address) => !this.registry.find(address)?.behind);
    const favourite = this.latest(addresses)?.address ?? upToDate ?? addresses[0];
    if (favourite === undefined) throw new BackendError("unreachable", "The pool has no host to ask");
    const whole = async (answer: Promise<Server>): Promise<Server> => {
      const server = await answer;
      if (this.seesAll(server, addresses)) return server;
      throw new Error("partial view");
    };

    const first = this.ask(favourite);
    const quick = await Promise.race([whole(first).catch(() => {}), sleep(HEAD_START_MS, undefined, { ref: false })]);
    if (quick) return quick;
    const answers = [first, ...addresses.filter((other) => other !== favourite).map((other) => this.ask(other))];
    return Promise.any(answers.map(whole)).catch(() => this.bestPart(addresses, answers));
  }

  /** The hosts are not all in one pool. The part that has the volumes is the pool. */
  private async bestPart(addresses: string[], answers: Promise<Server>[]): Promise<Server> {
    const results = await Promise.allSettled(answers);
    const servers = results.flatMap((result) => (result.status === "fulfilled" ? [result.value] : []));
    const parts = await Promise.all(
      servers
        .filter((server) => this.isCurrent(server))
        .map(async (server) => ({
          server,
          hasVolumes: read(volumeList, await gluster(server.shell, ["volume", "list"])).volList.count > 0,
          size: addresses.filter((address) => this.lists(server, address)).length,
        })),
    );
    const [best] = parts.sort((a, b) => Number(b.hasVolumes) - Number(a.hasVolumes) || b.size - a.size);
    if (best && (best.hasVolumes || parts.length === addresses.length)) return best.server;

    const reasons = results.map((result) =>
      result.status === "fulfilled"
        ? `${result.value.address} is cut off from the others.`
        : isBackendError(result.reason)
          ? result.reason.message
          : String(result.reason),
    );
    throw new BackendError("unreachable", `No host can speak for the pool. ${reasons.join(" ")}`);
  }

  private seesAll(server: Server, addresses: string[]): boolean {
    return addresses.every((address) => this.lists(server, address)) && this.isCurrent(server);
  }

  private lists(server: Server, address: string): boolean {
    const uuid = this.registry.find(address)?.uuid;
    return uuid === server.uuid || server.others.some((peer) => peer.uuid === uuid);
  }

  /** A host that missed changes catches up only from a peer that did not. */
  private isCurrent(server: Server): boolean {
    if (!this.registry.find(server.address)?.behind) return true;
    const ahead = server.others.filter((peer) => {
      const record = this.registry.withUuid(peer.uuid);
      return record && !record.behind;
    });
    return ahead.length === 0 || ahead.some(isActive);
  }

  private trust(server: Server): Server {
    this.lastServed.set(server.address, server);
    this.takeNote(server);
    return server;
  }

  private takeNote(server: Server): void {
    const own = this.registry.find(server.address);
    if (own) this.registry.save({ ...own, behind: false });
    for (const peer of server.others) {
      const record = this.registry.withUuid(peer.uuid);
      if (!record) continue;
      const peerName = peer.hostnames.includes(record.address) ? record.address : peer.hostname;
      this.registry.save({ ...record, peerName, behind: !isActive(peer) });
    }
  }
}
