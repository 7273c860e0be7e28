import { randomUUID } from "node:crypto";
import { valueForEvent } from "../auth/secret-options";
import type { Layout, Volume as LiveVolume } from "../backend";
import { audit } from "../commands/audit";
import type { Names } from "../commands/event-words";
import { revokeAllOn } from "../commands/permissions";
import type { Context } from "../context";
import { lagOf } from "../imitation/lags";
import type { Volume } from "../store/records";
import { brickKey } from "../store/store";
import { withListedStatus } from "./brick-status";
import { followTask, settleTask } from "./tasks";

/** One difference between our record of a volume and Gluster's, with the event that reports it. */
export interface Change {
  kind: "volume" | "state" | "layout" | "bricks" | "option";
  option?: string;
  code: number;
  what: string;
  names?: Names;
}

const counts = ["replicaCount", "arbiterCount", "stripeCount", "disperseCount", "redundancyCount"] as const;

function* changesIn(old: Volume, live: LiveVolume): Generator<Change> {
  if (old.started !== live.started) {
    yield { kind: "state", code: live.started ? 4039 : 4040, what: `the ${live.started ? "start" : "stop"} of` };
  }
  if (counts.some((count) => old[count] !== live[count]) || String(old.transports) !== String(live.transports)) {
    yield { kind: "layout", code: 4030, what: "changed properties of" };
  }
  for (const [from, to, code, what] of [
    [live, old, 4031, "added to"],
    [old, live, 4032, "removed from"],
  ] as const) {
    const others = new Set(to.bricks.map(brickKey));
    for (const brick of from.bricks) {
      if (!others.has(brickKey(brick)))
        yield { kind: "bricks", code, what: `brick ${brick.host}:${brick.path} ${what}` };
    }
  }
  const before = new Map(old.options);
  for (const [option, now] of live.options) {
    if (before.get(option) === now) continue;
    const [value, was] = [valueForEvent(option, now), valueForEvent(option, before.get(option))];
    const change = { kind: "option", option, names: { name: option, value, old: was } } as const;
    if (was === undefined) yield { ...change, code: 4028, what: `option ${option} set to ${value} on` };
    else yield { ...change, code: 4041, what: `option ${option} changed from ${was} to ${value} on` };
  }
  for (const [option, old] of before) {
    // An engine lists `group` only until it has found the group's options.
    if (live.options.has(option) || option === "group") continue;
    yield {
      kind: "option",
      option,
      code: 4029,
      what: `option ${option} reset on`,
      names: { name: option, old: valueForEvent(option, old) },
    };
  }
}

/** What the console merely finds is nobody's doing, whoever's request led it to look. */
function unattributed(ctx: Context): Context {
  return { ...ctx, user: undefined, correlationId: undefined };
}

function detected(ctx: Context, volume: Volume, { code, what, names }: Omit<Change, "kind">): void {
  const text = `Detected ${what} Gluster Volume ${volume.name}, made outside the console.`;
  audit(unattributed(ctx), code, text, { volume, names, severity: "warning" });
}

/** The usual case in a sync, so it allocates nothing. */
function isCurrent(old: Volume, live: LiveVolume): boolean {
  return (
    old.started === live.started &&
    counts.every((count) => old[count] === live[count]) &&
    String(old.transports) === String(live.transports) &&
    old.options.length === live.options.size &&
    old.options.every(([name, value]) => live.options.get(name) === value) &&
    old.bricks.length === live.bricks.length &&
    old.bricks.every(({ host, hostUuid, path, status, arbiter }, index) => {
      const now = live.bricks[index];
      return (
        now?.host === host &&
        now.hostUuid === hostUuid &&
        now.path === path &&
        now.status === status &&
        now.arbiter === arbiter
      );
    })
  );
}

/** While an imitated engine's list of options is behind, it takes in none of Gluster's. */
function withListedOptions({ lags }: Context, old: Volume | undefined, live: LiveVolume): LiveVolume {
  return lags.has(lagOf.options(live.id)) ? { ...live, options: new Map(old?.options) } : live;
}

/** Makes our record of a volume what Gluster says, with an event for each difference that no command `owns`. */
export function absorbVolume(
  ctx: Context,
  clusterId: string,
  reported: LiveVolume,
  owns?: (change: Change) => boolean,
): void {
  const { store } = ctx;
  const old = store.volumes.get(reported.id);
  const live = withListedStatus(ctx, old, withListedOptions(ctx, old, reported));
  if (old && isCurrent(old, live) && !live.task && !old.task?.open && !old.starting) return;
  if (!store.clusters.get(clusterId) || (old && old.clusterId !== clusterId)) return;
  store.transaction(() => {
    for (const namesake of old ? [] : store.volumes.by("name", live.name.toLowerCase())) {
      if (namesake.clusterId === clusterId && namesake.name === live.name) volumeVanished(ctx, namesake);
    }
    const ids = new Map(old?.bricks.map((brick) => [brickKey(brick), brick.id]));
    const volume = store.volumes.put({
      id: live.id,
      name: live.name,
      clusterId,
      started: live.started,
      transports: live.transports,
      ...(Object.fromEntries(counts.map((count) => [count, live[count]])) as unknown as Layout),
      bricks: live.bricks.map((brick) => ({ ...brick, id: ids.get(brickKey(brick)) ?? randomUUID() })),
      options: [...live.options],
      task: old?.task,
      starting: old?.starting,
    });
    const created: Change = { kind: "volume", code: 4026, what: "the creation of" };
    for (const change of old ? changesIn(old, live) : [created]) if (!owns?.(change)) detected(ctx, volume, change);
    followTask(unattributed(ctx), live);
  });
}

export function forgetVolume(ctx: Context, { id }: Volume): void {
  settleTask(ctx, id, "unknown", "UNKNOWN");
  revokeAllOn(ctx, id);
  ctx.store.volumes.delete(id);
}

export function volumeVanished(ctx: Context, volume: Volume): void {
  ctx.store.transaction(() => {
    forgetVolume(ctx, volume);
    detected(ctx, volume, { code: 4027, what: "the deletion of" });
  });
}
