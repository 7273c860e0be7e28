import type { Context } from "../context";
import { conflict, found, invalid } from "../fault";
import { lockOn } from "../locks";
import type { Host, HostNic } from "../store/records";
import { audit } from "./audit";
import { type Networking, networkingOf, planChange } from "./nic-plan";
import { perform } from "./perform";

export async function readNics(ctx: Context, host: Host): Promise<HostNic[]> {
  return (await ctx.backend.host(host.address).nics()).map(({ statistics: _, ...nic }) => nic);
}

function withNetworking(
  ctx: Context,
  id: string,
  action: string,
  work: (host: Host) => Promise<string>,
): Promise<string> {
  return ctx.locks.hold([lockOn.nics(id)], () => {
    const host = found(ctx.store.hosts.get(id));
    if (!ctx.backend.capabilities.changeNetworks) {
      throw invalid(
        `Cannot ${action}. Changing a host's networks is not supported by this console. Change them on the host.`,
      );
    }
    if (!["up", "maintenance", "non_operational"].includes(host.status)) {
      throw conflict(`Cannot ${action}. The Host must be Up, in Maintenance mode or Non Operational.`);
    }
    return work(host);
  });
}

export interface NetworkingEdit {
  action: string;
  /** Of the event for success. The next number is for failure. */
  code: number;
  /** As in "Network storage was attached to eth1". */
  done: string;
  /** The job's description, up to the host's name. */
  job?: string;
  leavesNoEvent?: boolean;
  edit(networking: Networking): void;
}

/** Every way that either dialect has to change a host's networks ends here. */
export function editNetworking(
  ctx: Context,
  hostId: string,
  { action, code, done, job = "Changing the networks of Host", leavesNoEvent, edit }: NetworkingEdit,
): Promise<string> {
  return withNetworking(ctx, hostId, action, (host) => {
    const wanted = networkingOf(host.nics);
    edit(wanted);
    const offered = ctx.store.clusters.get(host.clusterId)?.networks.map(({ id }) => ctx.store.networks.get(id)?.name);
    for (const { network } of wanted.attachments) {
      if (network && !offered?.includes(network) && !host.nics.some((nic) => nic.network === network)) {
        throw invalid(
          `Cannot ${action}. Network ${network} does not exist in the Cluster. Attach it to the Cluster first.`,
        );
      }
    }
    const change = planChange(host.nics, wanted, action);
    return perform(
      ctx,
      { action, job: `${job} ${host.name}`, about: { host }, failed: code + 1 },
      async () => {
        await ctx.backend.host(host.address).changeNics(change);
        return readNics(ctx, host);
      },
      (nics) => {
        ctx.store.hosts.patch(hostId, { nics });
        if (!leavesNoEvent) audit(ctx, code, `${done} on Host ${host.name}.`, { host });
      },
    );
  });
}

/** The `setupnetworks` of either dialect. */
export function setUpNetworking(ctx: Context, hostId: string, edit: NetworkingEdit["edit"]): Promise<string> {
  return editNetworking(ctx, hostId, {
    action: "setup Networks",
    code: 1102,
    done: "Networks were set up",
    job: "Configuring networks on host",
    leavesNoEvent: ctx.imitation.hosts.silentNetworkSetup,
    edit,
  });
}

export function commitNetworking(ctx: Context, hostId: string): Promise<string> {
  const action = "commit network changes";
  return withNetworking(ctx, hostId, action, (host) =>
    perform(
      ctx,
      { action, job: `Committing the network changes of Host ${host.name}`, about: { host }, failed: 1105 },
      () => ctx.backend.host(host.address).commitNics(),
      () => audit(ctx, 1104, `Network changes were saved on Host ${host.name}.`, { host }),
    ),
  );
}
