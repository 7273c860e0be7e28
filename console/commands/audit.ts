import { providerName } from "../auth/names";
import type { Context } from "../context";
import { lagOf } from "../imitation/lags";
import type { Event, Host, Severity } from "../store/records";
import { qualifiedName } from "../store/store";
import { inEngineWords, type Names, type Worded } from "./event-words";

/** What an event is about. */
export interface Subject {
  dataCenterId?: string;
  clusterId?: string;
  host?: Pick<Host, "id" | "name" | "clusterId">;
  volume?: { name: string; clusterId: string };
  severity?: Severity;
  origin?: string;
  customId?: number;
  /** For the engines' wording, beside the names of the user and of the objects above. */
  names?: Names;
}

function worded(ctx: Context, code: number, description: string, names: Names): Worded {
  const { profile, user } = ctx;
  if (!profile.speaksAsEngine) return { code, description };
  const by = profile.dialect === 3 ? user?.name : user && `${user.name}@${providerName(profile, user.domain)}`;
  return inEngineWords(profile.dialect, code, { user: by, ...names }) ?? { code, description };
}

/** Writes an event in the name of the context's user. */
export function audit(ctx: Context, code: number, description: string, about: Subject = {}): Event {
  const { store, user } = ctx;
  const clusterId = about.clusterId ?? about.volume?.clusterId ?? about.host?.clusterId;
  const dataCenterId = about.dataCenterId ?? store.clusters.get(clusterId)?.dataCenterId;
  const dataCenterName = store.dataCenters.get(dataCenterId)?.name;
  const { isUnlinked, ...words } = worded(ctx, code, description, {
    host: about.host?.name,
    volume: about.volume?.name,
    cluster: store.clusters.get(clusterId)?.name,
    dataCenter: dataCenterName,
    ...about.names,
  });
  const links = { dataCenterId, dataCenterName, clusterId, hostId: about.host?.id, hostName: about.host?.name };
  return store.events.add({
    time: Date.now(),
    ...words,
    severity: words.severity ?? about.severity ?? "normal",
    origin: about.origin ?? "oVirt",
    customId: about.customId ?? -1,
    correlationId: ctx.correlationId,
    userId: user?.id,
    userName: user && qualifiedName(user),
    ...(isUnlinked ? {} : links),
    volumeName: about.volume?.name,
  });
}

/** Makes a change that concerns only the store, and its event with it: both or neither. */
export function recorded<T>(ctx: Context, code: number, description: string, about: Subject, change: () => T): T {
  return ctx.store.transaction(() => {
    const result = change();
    const write = (): void => void audit(ctx, code, description, about);
    if (ctx.imitation.access.lateEvents?.includes(code)) ctx.lags.begin(lagOf.events, write);
    else write();
    return result;
  });
}
