import { attribute, attribute3, only3, only4, spelled } from "./fields";

const ownText = spelled("string", { 3: "#", 4: null });
const base = {
  href: attribute("string"),
  id: attribute("string"),
  /** The guide sometimes writes a name as a reference's whole text. */
  text: ownText,
  actions: "actions",
  name: "string",
  description: "string",
  comment: "string",
  link: "link*",
} as const;
const list = { actions: "actions" } as const;

/**
 * Every document of the API in both dialects, with its fields in the order of the original's version 3 schema.
 * Requests are read, replies are written and `?schema` is generated from this.
 */
// biome-ignore format: a table
export const model = {
  link: { href: attribute("string"), rel: attribute("string"), request: "request", response: "response" },
  actions: { link: "link*" },
  fault: { reason: "string", detail: "string" },
  usage_message: { message: "string" },
  action: {
    ...base, async: "boolean", grace_period: "grace_period", host: "host", network: "network", root_password: "string",
    ssh: "ssh", fence_type: "enum", iscsi: "iscsi", cluster: "cluster", host_nics: only3("host_nics"),
    check_connectivity: "boolean", connectivity_timeout: "int", force: "boolean", option: "option", options: "options",
    fix_layout: "boolean", brick: "brick", succeeded: "boolean", resolution_type: "string", bricks: "bricks", job: "job",
    reason: only4("string"), activate: only4("boolean"), reboot: only4("boolean"), commit_on_success: only4("boolean"),
    modified_bonds: only4("host_nics"), removed_bonds: only4("host_nics"),
    modified_network_attachments: only4("network_attachments"), removed_network_attachments: only4("network_attachments"),
    status: "status", fault: "fault", iscsi_target: only3("string*"), iscsi_targets: only4("iscsi_targets"),
    power_management: "power_management",
  },
  grace_period: { text: ownText, expiry: "int" },
  iscsi_targets: { iscsi_target: "string*" },

  api: {
    ...base, special_objects: "special_objects", product_info: "product_info", summary: "summary", time: "time",
    authenticated_user: only4("user"), effective_user: only4("user"),
  },
  special_objects: { link: only3("link*"), root_tag: only4("tag") },
  product_info: { name: "string", vendor: "string", version: "version", full_version: only3("string") },
  summary: { hosts: "count", users: "count" },
  count: { total: "int", active: "int" },
  version: {
    major: attribute3("int"), minor: attribute3("int"), build: attribute3("int"), revision: attribute3("int"),
    full_version: attribute3("string"),
  },
  versions: { version: "version*" },
  rsdl: { href: attribute("string"), rel: attribute("string"), description: "string", version: "version", schema: "schema", links: "actions" },
  schema: { href: attribute("string"), rel: attribute("string"), name: "string", description: "string" },
  request: { http_method: "string", body: "body" },
  body: { type: "string", parameters_set: "parameters_set" },
  parameters_set: { parameter: "parameter*" },
  parameter: { type: attribute("string"), name: "string", value: "string" },
  response: { type: "string" },

  capabilities: { version: "capability*", permits: "permits" },
  capability: {
    ...base, major: attribute("int"), minor: attribute("int"), current: "boolean", features: "features",
    fence_types: "words", boot_protocols: "words", creation_states: "words", host_states: "words",
    host_non_operational_details: "words", network_states: "words", host_nic_states: "words", permits: "permits",
    usages: "usages", step_types: "words", gluster_volume_types: "words", transport_types: "transport_types",
    gluster_volume_states: "words", brick_states: "words", content_types: "words", hook_states: "words", stages: "words",
  },
  words: {
    fence_type: "enum*", boot_protocol: "enum*", creation_state: "enum*", host_state: "enum*",
    host_non_operational_detail: "enum*", network_state: "enum*", host_nic_state: "enum*", step_type: "enum*",
    gluster_volume_type: "enum*", state: "enum*", content_type: "enum*", hook_state: "enum*", stage: "enum*",
  },
  feature: base,
  features: { feature: spelled("feature*", { 4: "cluster_feature" }) },
  cluster_level: { ...base, permits: "permits", cluster_features: "features" },
  cluster_levels: { cluster_level: "cluster_level*" },

  data_center: {
    ...base, local: "boolean", version: "version", supported_versions: "versions", status: "status",
    clusters: only4("clusters"), networks: only4("networks"), permissions: only4("permissions"),
  },
  data_centers: { ...list, data_center: "data_center*" },
  cluster: {
    ...base, cpu: "cpu", data_center: "data_center", memory_policy: "setting", scheduling_policy: "scheduling_policy",
    version: "version", supported_versions: "versions", error_handling: "setting", virt_service: "boolean",
    gluster_service: "boolean", threads_as_cores: "boolean", tunnel_migration: "boolean", trusted_service: "boolean",
    ha_reservation: "boolean", ballooning_enabled: "boolean", ksm: "setting", firewall_type: only4("enum"),
    gluster_tuned_profile: only4("string"), management_network: only4("network"), networks: only4("networks"),
    gluster_volumes: only4("gluster_volumes"), gluster_hooks: only4("gluster_hooks"), permissions: only4("permissions"),
    fencing_policy: only4("setting"), migration: only4("setting"), required_rng_sources: only4("setting"),
    mac_pool: only4("mac_pool"),
  },
  clusters: { ...list, cluster: "cluster*" },
  setting: {
    enabled: "boolean", skip_if_sd_active: "setting", skip_if_connectivity_broken: "setting", on_error: "enum",
    bandwidth: "setting", assignment_method: "enum", over_commit: spelled("setting", { 3: "overcommit" }),
    transparent_hugepages: "setting", percent: attribute3("int"), priority: "int",
  },
  scheduling_policy: { ...base, policy: only3("string") },
  mac_pool: base,
  mac_pools: { ...list, mac_pool: "mac_pool*" },
  cpu: { type: spelled("string", { 3: "@id" }), topology: "topology", name: "string", speed: "decimal" },
  topology: { sockets: attribute3("int"), cores: attribute3("int"), threads: attribute3("int") },
  network: {
    ...base, data_center: "data_center", cluster: "cluster", ip: "ip", vlan: "vlan", stp: "boolean", status: "status",
    display: "boolean", mtu: "int", usages: "usages", required: "boolean", permissions: only4("permissions"),
  },
  networks: { ...list, network: "network*" },
  usages: { usage: "enum*" },
  vlan: { id: attribute("int") },
  ip: { address: attribute3("string"), netmask: attribute3("string"), gateway: attribute3("string"), version: only4("enum") },

  host: {
    ...base, address: "string", status: "status", status_detail: only4("string"), cluster: "cluster", port: "int",
    type: "enum", version: "version", power_management: "power_management", iscsi: "iscsi", root_password: "string",
    ssh: "ssh", statistics: "statistics", cpu: "cpu", memory: "int", override_iptables: "boolean",
    reboot_after_installation: only3("boolean"), os: "os", nics: only4("host_nics"), tags: only4("tags"),
    network_attachments: only4("network_attachments"), permissions: only4("permissions"), spm: only4("setting"),
  },
  hosts: { ...list, host: "host*" },
  ssh: { port: "int", fingerprint: "string", authentication_method: "enum", user: "user" },
  os: { type: attribute3("string"), version: "version", custom_kernel_cmdline: only4("string") },
  iscsi: { initiator: "string", port: "int", target: "string", username: "string", password: "string", address: "string" },
  power_management: { enabled: "boolean", status: "status" },
  host_nic: {
    ...base, host: "host", network: "network", mac: "mac", ip: "ip", vlan: "vlan", bonding: "bonding",
    boot_protocol: "enum", statistics: "statistics", check_connectivity: "boolean", speed: "int", status: "status",
    mtu: "int", bridged: "boolean", base_interface: only4("string"), network_attachments: only4("network_attachments"),
  },
  host_nics: { ...list, host_nic: "host_nic*" },
  mac: { address: attribute3("string") },
  bonding: { options: "options", slaves: "host_nics" },
  network_attachment: {
    ...base, in_sync: "boolean", ip_address_assignments: "ip_address_assignments", host: "host", host_nic: "host_nic",
    network: "network",
  },
  network_attachments: { ...list, network_attachment: "network_attachment*" },
  ip_address_assignment: { assignment_method: "enum", ip: "ip" },
  ip_address_assignments: { ip_address_assignment: "ip_address_assignment*" },
  statistic: {
    ...base, values: "values", kind: spelled("ENUM", { 3: "type" }), type: only4("enum"), unit: "ENUM", host: "host",
    host_nic: "host_nic", brick: "brick", step: "step", gluster_volume: only4("gluster_volume"),
  },
  statistics: { ...list, statistic: "statistic*" },
  values: { type: spelled("ENUM", { 3: "@", 4: null }), value: "value*" },
  value: { datum: "decimal", detail: "ENUM" },

  gluster_volume: {
    ...base, cluster: "cluster", volume_type: "enum", transport_types: "transport_types", replica_count: "int",
    stripe_count: "int", arbiter_count: "int", disperse_count: "int", redundancy_count: "int", bricks: "bricks",
    options: "options", status: "status", statistics: only4("statistics"),
  },
  gluster_volumes: { ...list, gluster_volume: "gluster_volume*" },
  transport_types: { transport_type: "enum*" },
  option: { name: attribute3("string"), value: attribute3("string"), type: attribute3("string"), hidden: "boolean" },
  options: { option: "option*" },
  brick: {
    ...base, port: "int", pid: "int", device: "string", mnt_options: "string", fs_name: "string",
    gluster_clients: "gluster_clients", memory_pools: "memory_pools", gluster_volume: "gluster_volume",
    server_id: "string", brick_dir: "string", status: "status", arbiter: "boolean", statistics: "statistics",
  },
  bricks: { ...list, replica_count: only3("int"), stripe_count: only3("int"), arbiter_count: only3("int"), brick: "brick*" },
  gluster_client: { host_name: "string", client_port: "int", bytes_read: "int", bytes_written: "int" },
  gluster_clients: { gluster_client: "gluster_client*" },
  memory_pool: {
    name: "string", hot_count: "int", cold_count: "int", padded_size: "int", alloc_count: "int", max_alloc: "int",
    pool_misses: "int", max_stdalloc: "int",
  },
  memory_pools: { memory_pool: "memory_pool*" },
  heal: { brick: "brick", pending: "int", split_brain: "int" },
  heals: { heal: "heal*" },
  gluster_hook: {
    ...base, cluster: "cluster", gluster_command: "string", stage: "ENUM", content_type: "ENUM", checksum: "string",
    content: "string", conflict_status: "int", conflicts: "string", status: "status", server_hooks: "server_hooks",
  },
  gluster_hooks: { ...list, gluster_hook: "gluster_hook*" },
  server_hook: { host: "host", status: "status", checksum: "string" },
  server_hooks: { server_hook: "server_hook*" },

  permit: { ...base, administrative: "boolean", role: "role" },
  permits: { ...list, permit: "permit*" },
  role: { ...base, mutable: "boolean", administrative: "boolean", user: "user", permits: "permits" },
  roles: { ...list, role: "role*" },
  permission: {
    ...base, role: "role", user: "user", group: "group", data_center: "data_center", cluster: "cluster", host: "host",
    network: "network", gluster_volume: "gluster_volume",
  },
  permissions: { ...list, permission: "permission*" },
  user: {
    ...base, domain: "domain", department: "string", logged_in: "boolean", last_name: "string", user_name: "string",
    password: "string", email: "string", roles: "roles", groups: "groups", principal: only4("string"),
    namespace: only4("string"), domain_entry_id: only4("string"), permissions: only4("permissions"), tags: only4("tags"),
  },
  users: { ...list, user: "user*" },
  group: {
    ...base, domain: "domain", roles: "roles", namespace: only4("string"), domain_entry_id: only4("string"),
    permissions: only4("permissions"), tags: only4("tags"),
  },
  groups: { ...list, group: "group*" },
  domain: base,
  domains: { ...list, domain: "domain*" },
  tag: { ...base, host: "host", user: "user", group: "group", parent: "tag_parent" },
  tags: { ...list, tag: "tag*" },
  tag_parent: {
    tag: only3("tag"), href: spelled("string", { 3: null, 4: "@" }), id: spelled("string", { 3: null, 4: "@" }),
    name: only4("string"),
  },

  event: {
    ...base, code: "int", severity: "enum", time: "time", correlation_id: "string", user: "user", host: "host",
    cluster: "cluster", data_center: "data_center", origin: "string", custom_id: "int", flood_rate: "int",
    index: only4("int"),
  },
  events: { ...list, event: "event*" },
  job: {
    ...base, status: "STATUS", owner: "user", start_time: "time", end_time: "time", last_updated: "time",
    external: "boolean", auto_cleared: "boolean", steps: only4("steps"),
  },
  jobs: { ...list, job: "job*" },
  step: {
    ...base, parent_step: "step", job: "job", type: "enum", number: "int", status: "STATUS", start_time: "time",
    end_time: "time", external: "boolean", external_type: "ENUM", statistics: "statistics",
  },
  steps: { ...list, step: "step*" },
} as const;
