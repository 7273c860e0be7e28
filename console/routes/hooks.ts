import { enableHook, removeHook, resolveHook, unknownHook } from "../commands/hooks";
import { oneOf } from "../commands/rules";
import { Fault } from "../fault";
import type { ApiRequest } from "../http/request";
import type { Hook } from "../store/records";
import { conflictsOf } from "../sync/hooks";
import { decodeText } from "../text";
import type { Doc } from "../xml/documents";
import { clusterView } from "./clusters";
import { clusterOf, onCluster, paths, required, resolve } from "./common";
import { action, get, list, needs, type Route, remove } from "./route";

function hookOf({ ctx, store, ids, method }: ApiRequest): Hook {
  const hook = store.hooks.get(ids.hook);
  if (hook && hook.clusterId === ids.cluster) return hook;
  throw method === "GET" ? new Fault(404) : unknownHook(ctx);
}

function hookView(request: ApiRequest, hook: Hook): Doc<"gluster_hook"> {
  const { names, bits } = conflictsOf(hook);
  return {
    ...request.resource(paths.hook, hook.clusterId, hook.id),
    name: hook.name,
    cluster: clusterView(request, clusterOf(request)),
    gluster_command: hook.key.command,
    stage: hook.key.stage,
    content_type: hook.binary ? "binary" : "text",
    checksum: hook.checksum,
    conflict_status: bits,
    conflicts: names.join(","),
    status: hook.enabled ? "enabled" : "disabled",
  };
}

function wholeHookView(request: ApiRequest, hook: Hook): Doc<"gluster_hook"> {
  // The engines name each copy's host and say no more.
  const copies = hook.copies.map(({ hostId, status, checksum }) => ({
    host: request.reference(paths.host, hostId),
    ...((request.ctx.extensions || request.profile.guideForms) && { status, checksum }),
  }));
  // Engine 4.5 has an empty element for each copy that is in conflict, and nothing else.
  const conflicting = hook.copies.filter((copy) => conflictsOf({ ...hook, copies: [copy] }).bits).map(() => ({}));
  const listed = request.ctx.imitation.hosts.hidesHookHosts ? conflicting : copies;
  return {
    ...hookView(request, hook),
    content: hook.binary ? undefined : decodeText(Buffer.from(hook.base64, "base64")),
    server_hooks: listed.length > 0 ? { server_hook: listed } : undefined,
  };
}

function resolveConflict(request: ApiRequest<Doc<"action">>): Promise<string> {
  const { resolution_type, host } = request.body;
  const type = oneOf("ResolutionType", required(resolution_type, "Action", "resolutionType", "resolve"), [
    "add",
    "copy",
  ]);
  const source = host?.id || host?.name ? resolve("Host", request.store.hosts.all(), host) : undefined;
  return resolveHook(request.ctx, hookOf(request), type, source);
}

const manipulate = needs("manipulate_gluster_hook", onCluster);

export const hookRoutes: Route[] = [
  list(`${paths.cluster}/glusterhooks`, "gluster_hook", onCluster, (request) =>
    request.store.hooks.by("cluster", clusterOf(request).id).map((hook) => hookView(request, hook)),
  ),
  get(paths.hook, "gluster_hook", onCluster, (request) => wholeHookView(request, hookOf(request))),
  remove(paths.hook, manipulate, (request) => removeHook(request.ctx, hookOf(request)), { showsJob: true }),
  action(`${paths.hook}/enable`, manipulate, (request) => enableHook(request.ctx, hookOf(request), true)),
  action(`${paths.hook}/disable`, manipulate, (request) => enableHook(request.ctx, hookOf(request), false)),
  action(`${paths.hook}/resolve`, manipulate, resolveConflict),
];
