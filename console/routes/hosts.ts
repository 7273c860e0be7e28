import {
  activateHost,
  checkGlusterCanStop,
  deactivateHost,
  fenceHost,
  installHost,
  useIscsi,
} from "../commands/host-actions";
import { removeHost, updateHost } from "../commands/host-changes";
import { addHost, type Credentials, defaultHostPort } from "../commands/hosts";
import { commitNetworking } from "../commands/nics";
import { oneOf } from "../commands/rules";
import { conflict } from "../fault";
import type { ApiRequest } from "../http/request";
import type { Scope } from "../store/records";
import { refreshHost } from "../sync/hosts";
import type { Doc } from "../xml/documents";
import { bodyId, hostOf, isGiven, onHost, paths, required, resolve } from "./common";
import { detailedHostView, hostFields, hostStatistics, hostView } from "./host-view";
import { select } from "./listing";
import { action, add, get, inGuide, inV4, list, needs, type Route, remove, update } from "./route";
import { statisticsRoutes } from "./statistics";

type HostRequest = ApiRequest<Doc<"host">>;
type ActionRequest = ApiRequest<Doc<"action">>;

export const fenceTypes = ["manual", "restart", "start", "stop", "status"] as const;

/** A host that names no cluster goes to the one called Default. An unknown id is the command's to refuse. */
function onClusterInBody({ body, store }: HostRequest): Scope {
  const cluster = isGiven(body.cluster) ? body.cluster : { name: "Default" };
  const id = cluster.id === undefined ? resolve("Cluster", store.clusters.all(), cluster).id : bodyId(cluster.id);
  return { type: "cluster", id };
}

function credentialsIn({ root_password, ssh }: Pick<Doc<"host">, "root_password" | "ssh">): Credentials {
  return {
    usesKey:
      oneOf("AuthenticationMethod", ssh?.authentication_method ?? "password", ["password", "publickey"]) ===
      "publickey",
    password: root_password ?? ssh?.user?.password,
    sshPort: ssh?.port,
    user: ssh?.user?.user_name,
    fingerprint: ssh?.fingerprint,
  };
}

async function create(request: HostRequest): Promise<Doc<"host">> {
  const { body, profile } = request;
  const v4 = (name: string): boolean | undefined => (profile.dialect === 4 ? request.flag(name) : undefined);
  const host = await addHost(request.ctx, {
    name: required(body.name, "Host", "name"),
    address: required(body.address, "Host", "address"),
    clusterId: onClusterInBody(request).id,
    comment: body.comment,
    port: body.port,
    credentials: credentialsIn(body),
    install: {
      reboot: v4("reboot") ?? body.reboot_after_installation ?? profile.rebootsNewHosts,
      activate: v4("activate") ?? true,
    },
  });
  return hostView(request, { ...host, status: profile.newHostStatus });
}

async function edit(request: HostRequest): Promise<Doc<"host">> {
  const { body, profile } = request;
  const host = hostOf(request);
  const target = isGiven(body.cluster) ? onClusterInBody(request) : undefined;
  if (target && target.id !== host.clusterId) request.access.demand("edit_host_configuration", target);
  const { name, comment, address } = body;
  const port = body.port ?? (profile.guideForms ? undefined : defaultHostPort);
  const changes = { name, comment, address, port, clusterId: target?.id, sshPort: body.ssh?.port };
  return hostView(request, await updateHost(request.ctx, host.id, changes));
}

function withHost(request: ApiRequest, jobId?: string): Doc<"action"> {
  return { host: request.reference(paths.host, request.ids.host), job: request.reference(paths.job, jobId) };
}

function iscsi(request: ActionRequest, target?: string): Promise<string[]> {
  const { address, port } = request.body.iscsi ?? {};
  return useIscsi(
    request.ctx,
    hostOf(request),
    { address: required(address, "Action", "iscsi.address", "iscsi"), port },
    target,
  );
}

const manipulate = needs("maniputlate_host", onHost);
const configure = needs("edit_host_configuration", onHost);

export const hostRoutes: Route[] = [
  list(
    "/hosts",
    "host",
    "filtered",
    (request) => {
      const hosts = select(request, request.store.hosts.all(), hostFields(request.store), "host");
      return Promise.all(Array.from(hosts, (host) => detailedHostView(request, host)));
    },
    { searchable: true },
  ),
  add("/hosts", "host", needs("create_host", onClusterInBody), create),
  get(paths.host, "host", onHost, async (request) => {
    if (request.profile.dialect === 3 && request.flag("force")) {
      request.access.demand("maniputlate_host", onHost(request));
      await refreshHost(request.ctx, hostOf(request));
    }
    return detailedHostView(request, hostOf(request));
  }),
  update(paths.host, "host", configure, edit),
  { ...update(paths.host, "host", configure, edit, inGuide), method: "POST" },
  remove(
    paths.host,
    needs("delete_host", onHost),
    (request) => removeHost(request.ctx, hostOf(request), request.flag("force") ?? request.body.force ?? false),
    { takes: "action" },
  ),
  ...statisticsRoutes(paths.host, onHost, (request) => hostStatistics(request, hostOf(request))),

  action(`${paths.host}/activate`, manipulate, async (request) =>
    withHost(request, await activateHost(request.ctx, hostOf(request))),
  ),
  action(`${paths.host}/deactivate`, manipulate, async (request) => {
    if (request.profile.dialect === 4 && request.flag("stop_gluster_service"))
      await checkGlusterCanStop(request.ctx, hostOf(request));
    deactivateHost(request.ctx, hostOf(request).id);
    return withHost(request);
  }),
  action(`${paths.host}/install`, configure, (request) => {
    const { body, profile } = request;
    const how = {
      reboot: body.reboot ?? profile.rebootsNewHosts,
      activate: profile.dialect === 4 ? (body.activate ?? false) : undefined,
    };
    return installHost(request.ctx, hostOf(request).id, credentialsIn(body), how);
  }),
  action(`${paths.host}/commitnetconfig`, needs("configure_host_network", onHost), async (request) =>
    withHost(request, await commitNetworking(request.ctx, hostOf(request).id)),
  ),
  action(`${paths.host}/refresh`, manipulate, (request) => refreshHost(request.ctx, hostOf(request)), inV4),
  action(`${paths.host}/fence`, manipulate, async (request) => {
    const type = oneOf("FenceType", required(request.body.fence_type, "Action", "fenceType", "fence"), fenceTypes);
    const power = await fenceHost(request.ctx, hostOf(request), type);
    return type === "status" ? { power_management: { status: power } } : undefined;
  }),
  action(`${paths.host}/iscsidiscover`, configure, async (request) => {
    const iscsi_target = await iscsi(request);
    return { iscsi_target, iscsi_targets: { iscsi_target } };
  }),
  action(`${paths.host}/iscsilogin`, configure, async (request) => {
    await iscsi(request, required(request.body.iscsi?.target, "Action", "iscsi.target", "iscsiLogin"));
  }),
  // These two are for hypervisors that register themselves and for storage domains, which a storage pool never has.
  action(`${paths.host}/approve`, needs("create_host", onHost), () => {
    throw conflict("Cannot approve Host. Host is not in Pending Approval status.");
  }),
  action(`${paths.host}/forceselectspm`, manipulate, () => {
    throw conflict("Cannot select Host as SPM. The Data Center has no active Storage Domain.");
  }),
];
