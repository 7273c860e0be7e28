import type { Profile } from "../profiles";
import { type Permit, permits } from "./permits";

// The engines also offer permits for what this console does not serve, such as virtual machines. A role can hold them,
// and they allow nothing here.

function table(administrative: boolean, ids: Record<string, number>): Permit[] {
  return Object.entries(ids).map(([name, id]) => ({ id, name, administrative }));
}

/** In both versions of the API. */
// biome-ignore format: a table
const inBoth = [
  ...table(false, {
    change_vm_cd: 5, migrate_vm: 6, connect_to_vm: 7, configure_vm_network: 9, configure_vm_storage: 10,
    move_vm: 11, manipulate_vm_snapshots: 12, reconnect_to_vm: 13, create_instance: 16, create_template: 200,
    edit_template_properties: 201, delete_template: 202, copy_template: 203, configure_template_network: 204,
    create_vm_pool: 300, edit_vm_pool_configuration: 301, delete_vm_pool: 302, vm_pool_basic_operations: 303,
    consume_quota: 901, create_disk: 1100, attach_disk: 1101, edit_disk_properties: 1102,
    configure_disk_storage: 1103, delete_disk: 1104, access_image_storage: 1106,
  }),
  ...table(true, {
    import_export_vm: 8, change_vm_custom_properties: 14, edit_admin_vm_properties: 15,
    edit_admin_template_properties: 205, create_storage_domain: 600, edit_storage_domain_configuration: 601,
    delete_storage_domain: 602, manipulate_storage_domain: 603, configure_quota: 900,
    configure_scsi_generic_io: 1105, configure_network_vnic_profile: 1203, create_network_vnic_profile: 1204,
    delete_network_vnic_profile: 1205, manipulate_affinity_groups: 1550,
  }),
];

/** Dropped after version 3. */
// biome-ignore format: a table
const in3 = [
  ...table(false, {
    vm_basic_operations: 4,
  }),
];

/** New in version 4. */
// biome-ignore format: a table
const in4 = [
  ...table(false, {
    reboot_vm: 17, stop_vm: 18, shut_down_vm: 19, hibernate_vm: 21, run_vm: 22, reset_vm: 23, edit_profile: 504,
    disk_live_storage_migration: 1107, sparsify_disk: 1108, attach_disk_profile: 1563,
    connect_to_serial_console: 1664,
  }),
  ...table(true, {
    reduce_disk: 1109, backup_disk: 1110, audit_log_management: 1304, configure_storage_disk_profile: 1560,
    create_storage_disk_profile: 1561, delete_storage_disk_profile: 1562, create_mac_pool: 1660,
    edit_mac_pool: 1661, delete_mac_pool: 1662, configure_mac_pool: 1663, delete_cpu_profile: 1665,
    update_cpu_profile: 1666, create_cpu_profile: 1667, assign_cpu_profile: 1668,
  }),
];

const renamedIn4: Record<number, string> = { 103: "manipulate_host", 800: "configure_engine" };

const offered: Record<Profile["dialect"], Permit[]> = {
  3: [...permits, ...inBoth, ...in3],
  4: [...permits.map((permit) => ({ ...permit, name: renamedIn4[permit.id] ?? permit.name })), ...inBoth, ...in4],
};

export const everyPermit: Permit[] = [...offered[3], ...in4];

export function permitsOf({ speaksAsEngine, dialect }: Profile): Permit[] {
  return speaksAsEngine ? offered[dialect] : permits;
}
