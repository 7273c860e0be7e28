import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import type { Api } from "../../sdk";
import { needs, sharedDir } from "../support/needs";
import { failure, stubbed } from "./stub";

const recorded = (file: string) => readFileSync(join(sharedDir, "recorded", file));
const lines = (items: any[], ...keys: string[]) =>
  items.map((item) =>
    keys
      .map((key) => item[key] ?? "-")
      .join(" ")
      .trim(),
  );

const clusters = async (api: Api) =>
  lines(await api.clusters.list(), "name", "version", "virtService", "glusterService");
const centers = async (api: Api) => lines(await api.dataCenters.list(), "name", "version", "status");
const hosts = async (api: Api) => lines(await api.hosts.list(), "name", "address", "status", "memoryBytes");
const networks = async (api: Api) => lines(await api.networks.list(), "name", "vlanId", "mtu", "usages");
const nics = async (api: Api) =>
  (await api.host("h").nics.list()).map(
    ({ name, baseName, vlanId, mac, bootProtocol, address, networkId, networkName }) =>
      [
        name,
        vlanId && `${vlanId} on ${baseName}`,
        mac.slice(-2),
        bootProtocol,
        address,
        networkId?.slice(0, 8),
        networkName,
      ]
        .filter(Boolean)
        .join(" "),
  );
const statistics = async (api: Api) => {
  const all = await api.host("h").statistics();
  return [
    all.length,
    ...lines(
      all.filter(({ name }) => /memory.total|idle/.test(name)),
      "value",
      "unit",
      "kind",
    ),
  ];
};
const info = async (api: Api) => {
  const { productName, version, hosts, time } = await api.info();
  return [productName, version, `${hosts?.active}/${hosts?.total}`, time?.toISOString()];
};
const cluster = (api: Api) => api.clusters.get("c");
const host = (api: Api) => api.hosts.get("h");
const sameThreeClusters = ["cc1 3.6 true false", "dccc2 3.6 true false", "Default 4.1 true false"];
const sameThreeHosts = [
  "host4 host4.example.com up 3973054464",
  "host5 host5.example.com up 16650338304",
  "host6 host6.example.com non_responsive 3868196864",
];
const gauges = (count: number, memory: number, idle: number) => [
  count,
  `${memory} bytes gauge`,
  `${idle} percent gauge`,
];
const management = "ovirtmgmt - 0 vm";

/** What the SDK must make of each reply. The values were read from the files with another XML parser. */
const replies: Record<string, [(api: Api) => Promise<unknown>, object]> = {
  "v3/api-1.xml": [info, ["Red Hat Enterprise Virtualization", "3.1", "2/2", "2014-10-08T01:26:31.880Z"]],
  "v3/api-2.xml": [info, ["Red Hat Enterprise Virtualization Manager", "3.6", "2/2", "2017-01-16T08:20:19.073Z"]],
  "v3/api-3.xml": [info, ["oVirt Engine", "4.1", "2/3", "2016-11-28T12:55:04.080Z"]],
  "v3/clusters-1.xml": [clusters, ["iSCSI", "NFS", "rhelh-nfs-Local", "temp"].map((name) => `${name} 3.1 true false`)],
  "v3/clusters-2.xml": [clusters, ["Default 3.6 true false"]],
  "v3/clusters-3.xml": [clusters, sameThreeClusters],
  "v3/data_centers-1.xml": [centers, ["Default 3.1 up", "NFS 3.1 up"]],
  "v3/data_centers-2.xml": [centers, ["Default 3.6 up"]],
  "v3/data_centers-3.xml": [centers, ["dc1 3.6 up", "Default 4.1 up"]],
  "v3/host-1.xml": [
    host,
    { name: "rhev_3_4_host", status: "up", clusterId: "dfd22951-68b1-4c68-a8ce-2d067a6ba6cf", sshPort: 22 },
  ],
  "v3/host_nics-1.xml": [nics, ["em1 01 static 192.0.2.2 00000000", "em2 02 static 5fdbd265", "em3 03 none b167e5b4"]],
  "v3/host_nics-2.xml": [nics, ["eth1 04 none", "eth0 05 static 192.0.2.3 bf717cad"]],
  "v3/host_nics-3.xml": [nics, ["em1 06 dhcp 192.0.2.5 00000000", "em1.999 999 on em1 none rhevm"]],
  "v3/host_nics-4.xml": [nics, ["em1 07 dhcp 192.0.2.7 00000000", "em2 08 none", "em2.999 999 on em2 none rhevm"]],
  "v3/host_nics-5.xml": [nics, ["eth0 09 dhcp 192.0.2.9 00000000"]],
  "v3/host_nics-6.xml": [nics, ["eth0 0a dhcp 192.0.2.10 6ad90f38"]],
  "v3/host_nics-7.xml": [nics, ["enp4s0 0b none", "enp0s25 0c dhcp 192.0.2.11 6ad90f38"]],
  "v3/hosts-1.xml": [hosts, ["host1 192.0.2.2 up 59069431808", "rhelh-nfs 192.0.2.3 up 8185184256"]],
  "v3/hosts-2.xml": [hosts, []],
  "v3/hosts-3.xml": [
    hosts,
    ["host2.example.com host2.example.com up 8076132352", "host3.example.com host3.example.com up 25060966400"],
  ],
  "v3/hosts-4.xml": [hosts, []],
  "v3/hosts-5.xml": [hosts, sameThreeHosts],
  "v3/hosts-6.xml": [hosts, []],
  "v3/networks-1.xml": [
    networks,
    ["rhevm - 0 vm", "iSCSI - 0", "vmnet - 0", "rhevm - 0 vm", "Storage - 0 vm", "invalid - 0 vm"],
  ],
  "v3/networks-2.xml": [networks, ["optional 666 0 vm", management]],
  "v3/networks-3.xml": [networks, [management, management]],
  "v3/statistics-1.xml": [statistics, gauges(15, 59069431808, 99)],
  "v3/statistics-2.xml": [statistics, gauges(16, 8076132352, 100)],
  "v3/statistics-3.xml": [statistics, gauges(16, 3973054464, 99)],
  "v4/bricks-1.xml": [
    (api) => api.cluster("c").volume("v").bricks.list(),
    [{ name: "192.0.2.23:/tt112", path: "/tt112", hostId: "75b39f00-fa03-410c-b29c-db80cf162a87", status: "up" }],
  ],
  "v4/cluster-1.xml": [
    cluster,
    { name: "golden_env_mixed_1", version: "4.2", dataCenterId: "5714e684-62b2-4696-9263-ca3db69a8c37" },
  ],
  "v4/cluster-2.xml": [cluster, { name: "newc", version: "4.2", virtService: true, glusterService: false }],
  "v4/clusters-1.xml": [clusters, sameThreeClusters],
  "v4/clusters-2.xml": [clusters, ["golden_env_mixed_1 4.2 true false"]],
  "v4/clusters-3.xml": [clusters, ["Default 4.2 true false", "newc 4.2 true false", "newd1_cluster 4.3 true false"]],
  "v4/data_centers-1.xml": [centers, ["dc1 3.6 up", "Default 4.1 up"]],
  "v4/data_centers-2.xml": [centers, ["golden_env_mixed 4.2 up"]],
  "v4/data_centers-3.xml": [centers, ["Newd 4.2 up", "newd1 4.3 problematic"]],
  "v4/event-1.xml": [
    (api) => api.events.get(16359),
    {
      id: 16359,
      code: 35,
      severity: "normal",
      time: new Date("2017-05-07T12:45:05.485Z"),
      userId: "0000002c-002c-002c-002c-000000000149",
    },
  ],
  "v4/host-1.xml": [
    host,
    { name: "host5", status: "up", port: 54321, sshFingerprint: expect.stringMatching(/^SHA256:k8/) },
  ],
  "v4/host_nics-1.xml": [nics, ["eth0 09 dhcp 192.0.2.9 00000000"]],
  "v4/host_nics-2.xml": [nics, ["eth0 0a dhcp 192.0.2.13 6ad90f38"]],
  "v4/host_nics-3.xml": [nics, ["enp4s0 0b none", "enp0s25 0c dhcp 192.0.2.11 6ad90f38"]],
  "v4/host_nics-4.xml": [nics, ["eth0 0d dhcp 192.0.2.14 3e6a7395"]],
  "v4/host_nics-5.xml": [nics, ["eth0 0e dhcp 192.0.2.15 3e6a7395"]],
  "v4/host_nics-6.xml": [nics, ["eth0 0f dhcp 192.0.2.17 f46b7c46"]],
  "v4/host_nics-7.xml": [nics, ["eth0 10 dhcp 192.0.2.19 b6a660fd"]],
  "v4/hosts-1.xml": [hosts, sameThreeHosts],
  "v4/hosts-2.xml": [
    hosts,
    ["host_mixed_1 host7.example.com maintenance 16648241152", "host_mixed_2 host8.example.com up 16648241152"],
  ],
  "v4/hosts-3.xml": [
    hosts,
    ["host4 host4.example.com non_responsive 3970957312", "host5 host5.example.com up 16654532608"],
  ],
  "v4/network-1.xml": [
    (api) => api.cluster("c").networks.get("n"),
    { name: "ocp", description: "", required: true, display: false, status: "non_operational", usages: ["vm"] },
  ],
  "v4/network_attachments-1.xml": [
    (api) => api.host("h").networks.list(),
    [{ networkId: "f46b7c46-6196-4750-a07f-bfeab9f1c275", nic: "eth0", bootProtocol: "dhcp", address: "192.0.2.17" }],
  ],
  "v4/networks-1.xml": [networks, [management, management]],
  "v4/networks-2.xml": [networks, [management]],
  "v4/networks-3.xml": [networks, ["newnet - 0 vm", management, management]],
  "v4/statistics-1.xml": [statistics, gauges(16, 3973054464, 99)],
  "v4/statistics-2.xml": [statistics, gauges(17, 16648241152, 0)],
  "v4/statistics-3.xml": [statistics, gauges(18, 3970957312, 0)],
  "v4/user-1.xml": [
    (api) => api.users.get("u"),
    { userName: "admin@internal", domain: "internal", firstName: "admin" },
  ],
};

/** The status that came with each refusal, the code that it must get, and words that must reach the message. */
const refusals: Record<string, [number, string, string]> = {
  "v3/action-1.xml": [409, "refused", "Host in Up status."],
  "v3/action-2.xml": [409, "refused", "Maintenance mode first."],
  "v3/action-3.xml": [409, "refused", "in order to be stopped."],
  "v3/fault-1.xml": [409, "already-exists", ": Cluster name is already in use."],
  "v3/fault-2.xml": [400, "invalid-argument", "Cluster [name] required"],
  "v3/fault-3.xml": [400, "invalid-argument", "[dataCenter.name|id]"],
  "v3/fault-4.xml": [400, "refused", "CPU type"],
  "v3/fault-5.xml": [409, "refused", "one or more Hosts"],
  "v3/fault-6.xml": [409, "refused", "one or more Vms"],
  "v3/fault-7.xml": [400, "already-exists", "choose a unique name"],
  "v3/fault-8.xml": [400, "refused", '"-_."'],
  "v3/fault-9.xml": [400, "refused", "between 1 and 255"],
  "v3/fault-10.xml": [400, "refused", "FQDN"],
  "v3/fault-11.xml": [409, "refused", "SSH authentication failed"],
  "v3/fault-12.xml": [400, "invalid-argument", "Host [name]"],
  "v3/fault-13.xml": [400, "invalid-argument", "Host [address]"],
  "v3/fault-14.xml": [400, "refused", "empty password"],
  "v3/fault-15.xml": [409, "refused", "cannot be modified while"],
  "v3/fault-16.xml": [400, "refused", "Address can not be modified"],
  "v3/fault-17.xml": [409, "refused", "Host is operational."],
  "v3/fault-18.xml": [400, "refused", "iSCSI targets"],
  "v3/html-1.html": [404, "not-found", "no such object"],
  "v3/html-2.html": [401, "unauthorized", "Unauthorized"],
};

needs("shared").describe("replies recorded from real engines", () => {
  test("are all covered here", () => {
    const files = ["v3", "v4"].flatMap((dir) =>
      readdirSync(join(sharedDir, "recorded", dir)).map((name) => `${dir}/${name}`),
    );
    expect(Object.keys({ ...replies, ...refusals }).sort()).toEqual(files.sort());
  });

  test.each(Object.keys(replies))("%s", async (file) => {
    const [read, expected] = replies[file]!;
    const { stub, api } = await stubbed(() => undefined, { apiVersion: file.startsWith("v3") ? 3 : 4 });
    // The attachments were recorded together with these NICs.
    stub.inFront(({ path }) =>
      recorded(file.includes("attachments") && path.endsWith("/nics") ? "v4/host_nics-6.xml" : file),
    );
    expect(await read(api)).toMatchObject(expected);
  });

  test.each(Object.keys(refusals))("%s", async (file) => {
    const [status, code, words] = refusals[file]!;
    const { api } = await stubbed(() => ({ status, body: recorded(file) }), { apiVersion: 3 });
    const error = await failure(api.clusters.create({ name: "prod" }));
    expect(error).toMatchObject({ status, code, message: expect.stringContaining(words) });
    expect(error.message).toMatch(/^Cannot create cluster "prod": /);
  });
});
