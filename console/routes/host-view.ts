import type { ApiRequest } from "../http/request";
import type { Fields } from "../search/match";
import type { Host } from "../store/records";
import type { Store } from "../store/store";
import { unlessBackend } from "../sync/pool";
import type { Doc } from "../xml/documents";
import { paths, versionDoc } from "./common";
import { hostFigures, owned } from "./statistics";
import { idleHost } from "./virtualization";

export function hostFields(store: Store): Fields<Host> {
  const clusterName = ({ clusterId }: Host): string | undefined => store.clusters.get(clusterId)?.name;
  const dataCenterName = ({ clusterId }: Host): string | undefined =>
    store.dataCenters.get(store.clusters.get(clusterId)?.dataCenterId)?.name;
  return {
    name: { text: ({ name }) => name },
    comment: { text: ({ comment }) => comment },
    status: { enum: ({ status }) => [status, status.replaceAll("_", "")] },
    cluster: { text: clusterName },
    "cluster.name": { text: clusterName },
    address: { text: ({ address }) => address },
    tag: { text: ({ tagIds }) => tagIds.map((id) => store.tags.get(id)?.name) },
    type: { enum: () => "rhel" },
    datacenter: { text: dataCenterName },
    id: { enum: ({ id }) => id },
    version: { text: ({ facts }) => facts?.glusterVersion },
    cpus: { number: ({ facts }) => facts && facts.cpu.sockets * facts.cpu.cores },
    memory: { number: ({ facts }) => facts && Math.floor(facts.memoryBytes / 2 ** 20) },
    cpu_speed: { number: ({ facts }) => facts?.cpu.speedMhz },
    cpu_model: { text: ({ facts }) => facts?.cpu.name },
  };
}

export function hostView(request: ApiRequest, host: Host): Doc<"host"> {
  const { id, name, comment, address, port, facts, statusDetail } = host;
  const level = /^\d+\.\d+/.exec(facts?.glusterVersion ?? "")?.[0];
  return {
    ...request.resource(paths.host, id),
    ...idleHost,
    name,
    comment,
    address,
    status: { state: host.status, detail: statusDetail },
    status_detail: statusDetail,
    cluster: request.reference(paths.cluster, host.clusterId),
    port,
    type: "rhel",
    version: level ? { ...versionDoc(level), full_version: `glusterfs-${facts?.glusterVersion}` } : undefined,
    power_management: { enabled: false },
    iscsi: facts?.iscsiInitiator ? { initiator: facts.iscsiInitiator } : undefined,
    ssh: { port: host.ssh.port, fingerprint: host.ssh.fingerprint },
    cpu: facts ? { topology: facts.cpu, name: facts.cpu.name, speed: facts.cpu.speedMhz } : { speed: 0 },
    memory: facts?.memoryBytes ?? 0,
    os: facts && { type: facts.os.name, version: { full_version: facts.os.version }, custom_kernel_cmdline: "" },
  };
}

/** None for a host that does not answer. */
export async function hostStatistics(request: ApiRequest, host: Host): Promise<Doc<"statistic">[]> {
  const silent = host.status === "non_responsive" || host.status === "down";
  const live = silent ? undefined : await request.ctx.backend.host(host.address).statistics().catch(unlessBackend);
  const owner = request.resource(paths.host, host.id);
  return live ? owned(owner.href, { host: request.reference(paths.host, host.id) }, hostFigures(live)) : [];
}

export async function detailedHostView(request: ApiRequest, host: Host): Promise<Doc<"host">> {
  const statistics = request.wantsStatistics("hosts") ? { statistic: await hostStatistics(request, host) } : undefined;
  return { ...hostView(request, host), statistics };
}
