/** The volumes, clusters, hosts, roles and people of the recordings and of the situations. */
const NAMES =
  /\b(data|tri|fl|opt|long\d|pool|prod|ops|lab|Default|[gns]\d(\.engine\.test|\.example\.com)?|operator|vol-op|plain2|alice|carol|admin)\b(?![ -][Cc]enter)/g;

export function withoutNames(text: string): string {
  return text
    .replace(/[0-9a-f]{8}-[0-9a-f-]{27}|[0-9a-f]{64}/g, "ID")
    .replace(/(?<=\bOption )\S+ changed to \S+ from \S+/, "X changed to X from X")
    .replace(NAMES, "NAME")
    .trim();
}

/** The simulation gives the cause of a refusal in Gluster's words, but does not go on to advise as Gluster does. */
export function withoutGlustersAdvice(text: string): string {
  return text
    .replace(/\ndid you mean .*/, "")
    .replace(/(multiple bricks) of .*?(are present on the same server).*/, "$1 $2");
}

/**
 * The differences that stay. Each pattern is matched against `engine/file difference`, where a difference is a path
 * that only the engine has (-) or only the console (+).
 */
// biome-ignore format: a table
const tolerated: [difference: RegExp, reason: string][] = [
  [/ -\/api\/(engine_backup|product_info\/instance_id|special_objects\/blank_template|summary\/(vms|storage_domains))$/,
    "It is about virtual machines, or about the engine's own installation."],
  [/ \+\/api\/product_info\/(name|vendor)$/, "The recorded engine was built without its branding."],
  [/ -\S*\/cluster\/(ballooning_enabled|cpu|custom_scheduling\w+|fencing_policy\/.*|fips_mode|ha_reservation|ksm\/.*|log_max\w+|memory_policy\/.*|migration\/.*|required_rng_sources\/.*|switch_type|threads_as_cores|trusted_service|tunnel_migration|upgrade_\w+|vnc_encryption)$/,
    "A cluster's settings for virtual machines are not kept."],
  [/ -\/cluster\/management_network$/, "The console gives it with All-Content, as the engine does for a read."],
  [/ \+\S*gluster_hook\/cluster\/\w+$/, "The engine fills in only part of a hook's cluster."],
  [/ -\/cluster_level\/cpu_types$/, "Only hosts of virtual machines need them."],
  [/ \+\/cluster_level\/cluster_features$/, "The extensions are advertised here, and the element is empty without them."],
  [/ -\/host\/(auto_numa_status|certificate|device_passthrough|external_status|hardware_information|kdump_status|ksm|max_scheduling_memory|network_operation_in_progress|numa_supported|ovn_configured|power_management\/.*|protocol|reinstallation_required|se_linux|spm\/status|storage_manager|summary|transparent_hugepages|update_available|vgpu_placement)$/,
    "A host's settings for virtual machines and fencing are not kept."],
  [/ [-+]\/host\/(cpu\/.*|os|os\/.*|version|iscsi|ssh\/fingerprint)$/, "The recorded hosts' facts came from a stand-in."],
  [/host-add [-+]\/host\/status\S*=(unassigned|installing)$/, "The recorded engines had host installation turned off."],
  [/ [-+]\S*host_nic\/(ip\/@gateway|custom_configuration|mac|speed|status|boot_protocol=static|bonding\/slaves\/host_nic\/actions)$/,
    "The recorded hosts' NICs came from a stand-in."],
  [/ [-+]\S*network_attachment\/(reported_configurations|\S*assignment_method=dhcp|\S*\/gateway)$/,
    "The recorded hosts' NICs came from a stand-in."],
  [/host-setupnetworks-host-up [-+]\/action\/(check_connectivity|host_nics\/)/, "The reply repeats the request, which sets up other NICs here."],
  [/ \+\S*gluster_hook\/stage=pre$/i, "The simulated hosts have other hooks than the recorded ones."],
  [/ \+\S*memory_pools\/memory_pool$/, "Gluster 10 reports no memory pools, and earlier releases do."],
  [/ [-+]\/user\/(last_name|department|groups|logged_in)$/, "The two directories know different things about the user."],
  [/ -event 30$/, "The engine prints the session's id in the event of a login, and the console keeps it secret."],
];

export function isTolerated(exchange: string, difference: string): boolean {
  return tolerated.some(([pattern]) => pattern.test(`${exchange} ${difference}`));
}
