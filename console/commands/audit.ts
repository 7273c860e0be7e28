import type { Context } from "../context";
import type { Event, Host, Severity } from "../store/records";
import { qualifiedName } from "../store/store";

/** What an event is about. */
export interface Subject {
  dataCenterId?: string;
  clusterId?: string;
  host?: Pick<Host, "id" | "name" | "clusterId">;
  volume?: { name: string; clusterId: string };
  severity?: Severity;
  origin?: string;
  customId?: number;
}

/** Writes an event in the name of the context's user. */
export function audit(ctx: Context, code: number, description: string, about: Subject = {}): Event {
  const { store, user } = ctx;
  const clusterId = about.clusterId ?? about.volume?.clusterId ?? about.host?.clusterId;
  const dataCenterId = about.dataCenterId ?? store.clusters.get(clusterId)?.dataCenterId;
  return store.events.add({
    time: Date.now(),
    code,
    severity: about.severity ?? "normal",
    description,
    origin: about.origin ?? "oVirt",
    customId: about.customId ?? -1,
    correlationId: ctx.correlationId,
    userId: user?.id,
    userName: user && qualifiedName(user),
    dataCenterId,
    dataCenterName: store.dataCenters.get(dataCenterId)?.name,
    clusterId,
    hostId: about.host?.id,
    hostName: about.host?.name,
    volumeName: about.volume?.name,
  });
}

/** Makes a change that concerns only the store, and its event with it: both or neither. */
export function recorded<T>(ctx: Context, code: number, description: string, about: Subject, change: () => T): T {
  return ctx.store.transaction(() => {
    const result = change();
    audit(ctx, code, description, about);
    return result;
  });
}
