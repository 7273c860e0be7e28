import { randomUUID } from "node:crypto";
import type { HookKey, Hook as LiveHook } from "../backend";
import { audit } from "../commands/audit";
import { contentOf } from "../commands/hooks";
import { type Context, hostsOf, upHosts } from "../context";
import { lockOn } from "../locks";
import type { Hook, HookCopy, Host } from "../store/records";
import { unlessBackend } from "./pool";

type Listing = { host: Host; hooks: Map<string, LiveHook> };

function nameOf({ command, stage, file }: HookKey): string {
  return `${command}-${stage}-${file}`;
}

/** How the hosts' copies differ from the console's, in the API's order and with its bits. */
export function conflictsOf({ copies, enabled, checksum }: Hook): { names: string[]; bits: number } {
  const present = copies.filter(({ status }) => status !== "missing");
  const kinds = [
    { name: "MISSING_HOOK", bit: 4, found: present.length < copies.length },
    { name: "CONTENT_CONFLICT", bit: 1, found: present.some((copy) => copy.checksum !== checksum) },
    { name: "STATUS_CONFLICT", bit: 2, found: present.some(({ status }) => (status === "enabled") !== enabled) },
  ].filter(({ found }) => found);
  return { names: kinds.map(({ name }) => name), bits: kinds.reduce((sum, { bit }) => sum + bit, 0) };
}

/** The console's copy of a hook that it has not seen before is the version that most hosts have. */
async function discover(ctx: Context, name: string, listings: Listing[]): Promise<Hook | undefined> {
  const holders = listings.flatMap(({ host, hooks }) => {
    const live = hooks.get(name);
    return live ? [{ host, live }] : [];
  });
  const support = ({ checksum, enabled }: LiveHook): number =>
    holders.filter(({ live }) => live.checksum === checksum && live.enabled === enabled).length;
  const [best] = holders.toSorted((a, b) => support(b.live) - support(a.live));
  if (!best) return undefined;
  const { command, stage, file, enabled, binary } = best.live;
  const key = { command, stage, file };
  const content = await ctx.backend.host(best.host.address).readHook(key).catch(unlessBackend);
  return (
    content && {
      id: randomUUID(),
      name,
      clusterId: best.host.clusterId,
      key,
      enabled,
      binary,
      ...contentOf(content),
      copies: [],
    }
  );
}

function absorbHook(ctx: Context, old: Hook, listings: Listing[]): void {
  const about = { clusterId: old.clusterId };
  const copies = hostsOf(ctx, old.clusterId).flatMap(({ id: hostId }): HookCopy[] => {
    const hooks = listings.find(({ host }) => host.id === hostId)?.hooks;
    // A host that did not answer keeps what was last known of it.
    if (!hooks) return old.copies.filter((copy) => copy.hostId === hostId);
    const live = hooks.get(old.name);
    return [
      live
        ? { hostId, status: live.enabled ? "enabled" : "disabled", checksum: live.checksum }
        : { hostId, status: "missing" },
    ];
  });
  if (copies.every(({ status }) => status === "missing")) {
    ctx.store.hooks.delete(old.id);
    audit(ctx, 4051, `Detected removal of Gluster Hook ${old.name} from every server.`, about);
    return;
  }
  if (!ctx.store.hooks.get(old.id)) audit(ctx, 4050, `Detected new Gluster Hook ${old.name}.`, about);
  const conflicts = conflictsOf(ctx.store.hooks.put({ ...old, copies }));
  if (conflicts.bits & ~conflictsOf(old).bits) {
    audit(ctx, 4049, `Detected conflict in Gluster Hook ${old.name}: ${conflicts.names.join(", ")}.`, {
      ...about,
      severity: "warning",
    });
  }
}

/** Compares the scripts on the cluster's hosts with the console's copies. */
export function syncHooks(ctx: Context, clusterId: string, hosts: Host[] = upHosts(ctx, clusterId)): Promise<void> {
  const { store } = ctx;
  return ctx.locks.watch(async (touched) => {
    if (!store.clusters.get(clusterId)?.glusterService) return;
    const list = async (host: Host): Promise<Listing[]> => {
      const hooks = await ctx.backend.host(host.address).hooks().catch(unlessBackend);
      return hooks ? [{ host, hooks: new Map(hooks.map((hook) => [nameOf(hook), hook])) }] : [];
    };
    const listings = (await Promise.all(hosts.map(list))).flat();
    const isKnown = (name: string): boolean => store.hooks.by("cluster", clusterId).some((hook) => hook.name === name);
    const unknown = [...new Set(listings.flatMap(({ hooks }) => [...hooks.keys()]))].filter((name) => !isKnown(name));
    const fresh: Hook[] = [];
    for (const name of unknown) {
      const hook = await discover(ctx, name, listings);
      if (hook) fresh.push(hook);
    }
    if (listings.length === 0 || touched.has(lockOn.hooks(clusterId)) || hostsOf(ctx, clusterId).length === 0) return;
    store.transaction(() => {
      const hooks = [...store.hooks.by("cluster", clusterId), ...fresh.filter(({ name }) => !isKnown(name))];
      for (const hook of hooks) absorbHook(ctx, hook, listings);
    });
  });
}
