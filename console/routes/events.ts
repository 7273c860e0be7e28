import { audit } from "../commands/audit";
import { checkTexts, oneOf } from "../commands/rules";
import { conflict, found, invalid } from "../fault";
import type { ApiRequest } from "../http/request";
import { lagOf } from "../imitation/lags";
import { eventQuery } from "../search/events";
import { type Event, severities } from "../store/records";
import type { Doc } from "../xml/documents";
import { isGiven, paths, required, resolve } from "./common";
import { userName } from "./directory";
import { searching, viewed } from "./listing";
import { add, get, list, needs, type Route, type RouteOptions, remove } from "./route";

const ownOrigin = "oVirt";

function eventOf({ store, ids }: ApiRequest): Event {
  return found(/^\d{1,15}$/.test(ids.event ?? "") ? store.events.get(Number(ids.event)) : undefined);
}

function eventView(request: ApiRequest, event: Event): Doc<"event"> {
  const { store, profile } = request;
  const id = String(event.id);
  const user = store.users.get(event.userId);
  // Version 4 names what an event links to.
  const link = (path: string, linked: string | undefined, name: string | undefined): Doc<"domain"> | undefined => {
    const reference = request.reference(path, linked);
    return reference && profile.dialect === 4 ? { ...reference, name } : reference;
  };
  // The engines link to a data center only where there is no cluster to link to.
  const dataCenterId = profile.speaksAsEngine && event.clusterId ? undefined : event.dataCenterId;
  return {
    href: `${request.base}/events/${id}`,
    id,
    description: event.description,
    code: event.code,
    severity: event.severity,
    time: event.time,
    correlation_id: event.correlationId,
    user: link(paths.user, event.userId, user && userName(request, user)),
    host: link(paths.host, event.hostId, event.hostName),
    cluster: link(paths.cluster, event.clusterId, store.clusters.get(event.clusterId)?.name),
    data_center: link(paths.data_center, dataCenterId, event.dataCenterName),
    origin: event.origin,
    custom_id: event.customId,
    flood_rate: 30,
    index: event.id,
  };
}

function search(request: ApiRequest): Iterable<Event> {
  const { store, profile } = request;
  request.ctx.lags.noteSeen(lagOf.events);
  return searching(
    request,
    ({ query, caseSensitive, window }) => {
      const conditions = query.branches.flat();
      const ignoresFrom = !profile.alwaysHonoursFrom && conditions.length === 1 && conditions[0]?.field === "severity";
      return store.events.find(
        eventQuery(query, caseSensitive, window, ignoresFrom ? undefined : request.number("from")),
      );
    },
    true,
  );
}

function addExternal(request: ApiRequest<Doc<"event">>): Doc<"event"> {
  const { body, store } = request;
  const origin = required(body.origin, "Event", "origin");
  const severity = oneOf("LogSeverity", required(body.severity, "Event", "severity"), severities);
  const customId = required(body.custom_id, "Event", "customId");
  const description = required(body.description, "Event", "description");
  checkTexts({ description, comment: origin });
  if (origin.toLowerCase() === ownOrigin.toLowerCase())
    throw invalid(`Cannot add External Event. Its origin cannot be ${ownOrigin}.`);
  const [twin] = store.events.find({
    where: "code > 9800 AND origin = ? AND customId = ?",
    values: [origin, customId],
    limit: 1,
  });
  if (twin) throw conflict("Cannot add External Event. An event with this origin and custom id already exists.");
  const host = isGiven(body.host) ? resolve("Host", store.hosts.all(), body.host) : undefined;
  const clusterId = isGiven(body.cluster) ? resolve("Cluster", store.clusters.all(), body.cluster).id : undefined;
  const code = 9801 + severities.indexOf(severity);
  return eventView(request, audit(request.ctx, code, description, { origin, severity, customId, host, clusterId }));
}

function removeExternal(request: ApiRequest): void {
  const { id, origin } = eventOf(request);
  if (origin === ownOrigin) throw invalid("Cannot remove Event. Only an external event can be removed.");
  request.store.events.delete(id);
}

const external: RouteOptions = { when: ({ profile }) => profile.externalEvents };

export const eventRoutes: Route[] = [
  list("/events", "event", "administrator", (request) => viewed(request, search(request), eventView), {
    searchable: true,
  }),
  get(paths.event, "event", "administrator", (request) => eventView(request, eventOf(request))),
  add("/events", "event", needs("inject_external_events"), addExternal, external),
  remove(paths.event, needs("inject_external_events"), removeExternal, external),
];
