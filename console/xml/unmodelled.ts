import type { TypeName } from "./documents";

/**
 * Elements that a real engine takes and that mean nothing to a storage pool. A request may hold them, although the
 * engine profiles refuse any other element that the model lacks.
 */
const names: Partial<Record<TypeName, string>> = {
  action: `image ticket correlation_id deploy_hosted_engine undeploy_hosted_engine maintenance_enabled
    maintenance_after_restart stop_gluster_service modified_labels removed_labels synchronized_network_attachments`,
  data_center: "storage_type storage_format quota_mode mac_pool",
  cluster: `memory_policy scheduling_policy error_handling threads_as_cores tunnel_migration trusted_service
    ha_reservation ballooning_enabled display ksm fencing_policy migration optional_reason maintenance_reason_required
    required_rng_sources serial_number switch_type mac_pool custom_scheduling_policy_properties bios_type fips_mode
    external_network_providers log_max_memory_used_threshold log_max_memory_used_threshold_type vnc_encryption`,
  cpu: "architecture level mode cpu_tune",
  network: "profile_required labels network_labels dns_resolver_configuration external_provider port_isolation qos",
  host: `certificate storage_manager hardware_information ksm transparent_hugepages max_scheduling_memory summary hooks
    libvirt_version display hosted_engine spm protocol vgpu_placement external_host_provider kdump_status`,
  ssh: "public_key",
  os: "boot kernel initrd cmdline custom_kernel_cmdline",
  iscsi: "portal",
  power_management: "address username password options pm_proxies agents automatic_pm_enabled kdump_detection type",
  host_nic: "custom_configuration override_configuration labels properties ipv6 ipv6_boot_protocol",
  network_attachment: "properties reported_configurations dns_resolver_configuration qos",
  event: "custom_data log_on_host",
};

const sets = new Map(Object.entries(names).map(([type, words]) => [type, new Set(words.split(/\s+/))]));

export function isUnmodelled(type: TypeName, element: string): boolean {
  return element === "creation_status" || (sets.get(type)?.has(element) ?? false);
}
