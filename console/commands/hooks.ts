import { createHash } from "node:crypto";
import { type Context, hostsOf, servingPool, upHosts } from "../context";
import { conflict, Fault, failure } from "../fault";
import { lockOn } from "../locks";
import type { Hook, HookCopy, Host } from "../store/records";
import { audit } from "./audit";
import { type Command, perform } from "./perform";

export function unknownHook(ctx: Context): Fault {
  const status = ctx.profile.unknownVolumeStatus;
  return status === 404 ? new Fault(404) : failure(status, "Cannot manage Gluster Hook. Gluster hook does not exist.");
}

function withHook(
  ctx: Context,
  { id, clusterId }: Hook,
  action: string,
  work: (hook: Hook) => Promise<string>,
): Promise<string> {
  return ctx.locks.hold([lockOn.hooks(clusterId)], () => {
    const hook = ctx.store.hooks.get(id);
    if (!hook) throw unknownHook(ctx);
    servingPool(ctx, clusterId, action);
    return work(hook);
  });
}

function describe(hook: Hook, action: string, doing: string, failed: number): Command {
  return { action, job: `${doing} Gluster Hook ${hook.name}`, about: { clusterId: hook.clusterId }, failed };
}

function needUp(hosts: Host[], action: string): void {
  const down = hosts.find(({ status }) => status !== "up");
  if (down) throw conflict(`Cannot ${action}. The server ${down.name} is not UP.`);
}

function hostsWith(ctx: Context, hook: Hook, test: (copy: HookCopy) => boolean): Host[] {
  return hostsOf(ctx, hook.clusterId).filter(({ id }) => hook.copies.some((copy) => copy.hostId === id && test(copy)));
}

function changeCopies(hook: Hook, hosts: Host[], change: Partial<HookCopy>): HookCopy[] {
  return hook.copies.map((copy) => (hosts.some(({ id }) => id === copy.hostId) ? { ...copy, ...change } : copy));
}

/** Succeeds if any host does. */
export function enableHook(ctx: Context, target: Hook, enabled: boolean): Promise<string> {
  const [verb, doing, code] = enabled
    ? (["enable", "Enabling", 4042] as const)
    : (["disable", "Disabling", 4045] as const);
  const action = `${verb} Gluster Hook`;
  return withHook(ctx, target, action, (hook) => {
    const hosts = upHosts(ctx, hook.clusterId);
    const work = async (): Promise<Host[]> => {
      const attempts = hosts.map(({ address }) => ctx.backend.host(address).enableHook(hook.key, enabled));
      const results = await Promise.allSettled(attempts);
      const changed = hosts.filter((_, index) => results[index]?.status === "fulfilled");
      if (changed.length === 0) await attempts[0];
      return changed;
    };
    return perform(ctx, describe(hook, action, doing, code + 1), work, (changed) => {
      ctx.store.hooks.patch(hook.id, { enabled, copies: changeCopies(hook, changed, { status: `${verb}d` }) });
      const partly = changed.length < hosts.length;
      audit(
        ctx,
        partly ? code + 2 : code,
        `Gluster Hook ${hook.name} ${verb}d${partly ? " on some of the servers" : ""}.`,
        {
          clusterId: hook.clusterId,
          names: { name: hook.key.file },
          severity: partly ? "warning" : "normal",
        },
      );
    });
  });
}

export function contentOf(content: Buffer): Pick<Hook, "base64" | "checksum"> {
  return { base64: content.toString("base64"), checksum: createHash("md5").update(content).digest("hex") };
}

function vdsmFault(words: string): Fault {
  return failure(400, `${words}: rc=0 out=() err=()`);
}

/** `add` gives the script to the hosts that lack it. `copy` spreads one version: that of `source`, or the console's. */
export function resolveHook(ctx: Context, target: Hook, type: "add" | "copy", source?: Host): Promise<string> {
  const action = `${type === "add" ? "add" : "update"} Gluster Hook`;
  const code = type === "add" ? 4061 : 4059;
  return withHook(ctx, target, action, (hook) => {
    const present = ({ status }: HookCopy): boolean => status !== "missing";
    const from = type === "copy" ? source : undefined;
    const differing = hostsWith(ctx, hook, (copy) =>
      type === "add" ? !present(copy) : present(copy) && copy.checksum !== hook.checksum,
    );
    if (differing.length === 0)
      throw conflict(`Cannot ${action}. There are no conflicting servers to add or update the hook.`);
    const hosts = from ? hostsWith(ctx, hook, present) : differing;
    if (from && !hosts.some(({ id }) => id === from.id))
      throw conflict(`Cannot ${action}. The server ${from.name} does not have it.`);
    needUp(hosts, action);
    const work = async (): Promise<Buffer> => {
      if (type === "add" && ctx.imitation.hosts.cannotAddHooks) {
        const checksum = createHash("sha256").update(Buffer.from(hook.base64, "base64")).digest("hex");
        throw vdsmFault(`hook file check sum:${checksum} mismatch false`);
      }
      const content = from
        ? await ctx.backend.host(from.address).readHook(hook.key)
        : Buffer.from(hook.base64, "base64");
      await Promise.all(
        hosts.map(({ address }) => ctx.backend.host(address).writeHook(hook.key, content, hook.enabled)),
      );
      if (from && ctx.imitation.hosts.copiesHooksToEveryHost && !hook.copies.every(present)) {
        const { file, command, stage } = hook.key;
        throw vdsmFault(`hook ${file} of command ${command}, level ${stage.toLowerCase()} not found`);
      }
      return content;
    };
    return perform(ctx, describe(hook, action, "Resolving", code + 1), work, (content) => {
      const { base64, checksum } = contentOf(content);
      const copies = changeCopies(hook, hosts, { checksum, status: hook.enabled ? "enabled" : "disabled" });
      ctx.store.hooks.patch(hook.id, { base64, checksum, binary: from ? content.includes(0) : hook.binary, copies });
      const text = `Gluster Hook ${hook.name} ${type === "add" ? "added" : "updated"} on conflicting servers.`;
      audit(ctx, code, text, { clusterId: hook.clusterId });
    });
  });
}

/** Deletes the script from every host. */
export function removeHook(ctx: Context, target: Hook): Promise<string> {
  const action = "remove Gluster Hook";
  return withHook(ctx, target, action, (hook) => {
    const hosts = hostsOf(ctx, hook.clusterId);
    needUp(hosts, action);
    return perform(
      ctx,
      describe(hook, action, "Removing", 4064),
      () => Promise.all(hosts.map(({ address }) => ctx.backend.host(address).removeHook(hook.key))),
      () => {
        ctx.store.hooks.delete(hook.id);
        audit(ctx, 4063, `Gluster Hook ${hook.name} removed from all servers.`, {
          clusterId: hook.clusterId,
          names: { name: hook.key.file },
        });
      },
    );
  });
}
