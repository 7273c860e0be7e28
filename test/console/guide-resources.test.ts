import { describe, expect, test } from "vitest";
import { testConsole } from "../support/console";
import { all, bricksXml, Client, expectStatus, namedBricks, pool } from "./client";

// The requests of the Console Developer Guide's chapters 8 to 14, by section.

async function withNetwork() {
  const made = await pool({}, 1);
  const network = await made.http.create("networks", "<network><name>storage</name></network>");
  await made.http.create(`${made.cluster}/networks`, `<network id="${network.id}"/>`);
  const host = `hosts/${made.hosts[0]}`;
  const nic = async (name: string) => (await made.http.list(`${host}/nics`)).find((one) => one.name === name);
  return { ...made, network, host, nic };
}

describe("8 clusters", () => {
  test("examples 8.2 to 8.4 create, update and remove", async () => {
    const { c, http, cluster } = await pool({}, 0);
    const made = await http.create("clusters", "<cluster><name>cluster1</name></cluster>");
    expect(made).toMatchObject({ gluster_service: "true", virt_service: "false", version: { major: "3", minor: "4" } });
    expect((await http.put(cluster, "<cluster><description>Cluster 1</description></cluster>")).doc.description).toBe(
      "Cluster 1",
    );
    expectStatus(await http.delete(cluster), 204);
    expect(c.state.clusters().map(({ name }) => name)).toEqual(["cluster1"]);
  });

  test("8.1 networks", async () => {
    const { http, cluster, network } = await withNetwork();
    const management = await http.create(`${cluster}/networks`, "<network><name>ovirtmgmt</name></network>");
    expect(management).toMatchObject({
      display: "true",
      status: { state: "operational" },
      cluster: { href: `/api/${cluster}` },
    });
    expect((await http.put(management.href, "<network><display>false</display></network>")).doc.display).toBe("false");
    expectStatus(await http.delete(`${cluster}/networks/${network.id}`), 204);
    expect(await http.names(`${cluster}/networks`)).toEqual(["ovirtmgmt"]);
    expect(await http.names("networks")).toEqual(["ovirtmgmt", "storage"]);
  });

  test("8.2 hooks and their three conflicts", async () => {
    const { c, http, cluster } = await pool({}, 3);
    const name = "start-POST-90mine.sh";
    const [s1, s2, s3] = ["s1.example.com", "s2.example.com", "s3.example.com"] as const;
    const hook = async () => {
      await c.sync();
      return (await http.list(`${cluster}/glusterhooks`)).find((one) => one.name === name);
    };
    for (const address of [s1, s2]) c.simulation.writeHook(address, name, { content: "echo one" });
    const { href, ...listed } = await hook();
    expect(listed).toMatchObject({
      gluster_command: "start",
      stage: "POST",
      content_type: "TEXT",
      conflict_status: "4",
      conflicts: "MISSING_HOOK",
    });
    expect(listed.cluster.name).toBe("Default");

    const resolved = await http.act(`${href}/resolve`, "<action><resolution_type>ADD</resolution_type></action>");
    expect(resolved).toMatchObject({
      resolution_type: "ADD",
      job: { id: expect.any(String) },
      status: { state: "complete" },
    });
    expect((await hook()).conflicts).toBe("");

    c.simulation.writeHook(s2, name, { content: "echo two" });
    c.simulation.writeHook(s3, name, { enabled: false });
    expect(await hook()).toMatchObject({ conflict_status: "3", conflicts: "CONTENT_CONFLICT,STATUS_CONFLICT" });
    await http.act(`${href}/enable`);
    expect((await hook()).conflict_status).toBe("1");
    await http.act(
      `${href}/resolve`,
      "<action><resolution_type>COPY</resolution_type><host><name>s2</name></host></action>",
    );
    expect((await hook()).conflict_status).toBe("0");

    c.simulation.writeHook(s1, name, { content: "echo three" });
    await c.sync();
    await http.act(
      `${href}/resolve`,
      "<action><resolution_type>COPY</resolution_type><host><name></name></host></action>",
    );
    await http.act(`${href}/disable`);
    await c.sync();
    expect(await http.read(href)).toMatchObject({
      content: "echo two",
      conflict_status: "0",
      status: { state: "disabled" },
    });

    expect(expectStatus(await http.delete(href), 200).doc.job.id).toBeDefined();
    expect(await hook()).toBeUndefined();
  });
});

describe("9 hosts", () => {
  test("examples 9.2 to 9.4 create, update by POST, and remove", async () => {
    const { c, http } = await pool({}, 0);
    const cluster = await http.create("clusters", "<cluster><name>cluster_name</name></cluster>");
    const host = await http.create(
      "hosts",
      "<host><name>host2</name><address>host2.example.com</address><root_password>p@55w0Rd!</root_password><cluster>cluster_name</cluster></host>",
    );
    expect(host.cluster.id).toBe(cluster.id);
    expect(expectStatus(await http.post(host.href, "<host><name>host3</name></host>"), 200).doc.name).toBe("host3");
    await c.sync();
    await http.act(`${host.href}/deactivate`);
    await c.sync();
    expectStatus(await http.delete(host.href), 204);
    expect(c.state.hosts()).toEqual([]);
  });

  test("9.1, 9.1.3, 9.1.4 and 9.3.5 an address, attach, commit and detach", async () => {
    const { c, http, host, network, nic } = await withNetwork();
    const { href } = await nic("eth1");
    const ip = { address: "192.168.0.129", netmask: "255.255.255.0", gateway: "192.168.0.1" };
    await http.put(href, '<nic><ip address="192.168.0.129" netmask="255.255.255.0" gateway="192.168.0.1"/></nic>');
    await http.act(`${href}/attach`, `<action><network id="${network.id}"/></action>`);
    await http.act(`${host}/commitnetconfig`);
    await http.act(`${href}/detach`, `<action><network id="${network.id}"/></action>`);
    expect((await nic("eth1")).network).toBeUndefined();

    c.simulation.rebootHost("s1.example.com");
    await c.sync();
    expect(await nic("eth1")).toMatchObject({ network: { id: network.id }, boot_protocol: "static", ip });
  });

  test("9.1.1 bonds", async () => {
    const { http, host, network, nic } = await withNetwork();
    const slaves = `<slaves><host_nic id="${(await nic("eth1")).id}"/><host_nic><name>eth2</name></host_nic></slaves>`;
    const bond = (name: string) =>
      `<host_nic><name>${name}</name><network id="${network.id}"/><bonding><options><option name="mode" value="4"/></options>${slaves}</bonding></host_nic>`;
    expectStatus(await http.post(`${host}/nics`, bond("bond5")), 409, "bond0 to bond4");
    const made = await http.create(`${host}/nics`, bond("bond4"));
    expect(made.bonding.options.option).toEqual({
      name: "mode",
      value: "4",
      type: "Dynamic link aggregation (802.3ad)",
    });
    expect((await nic("eth2")).link).toContainEqual({ rel: "master", href: made.href });
    expectStatus(await http.delete(made.href), 204);
    expect(await nic("bond4")).toBeUndefined();
  });

  test("9.1.2 and 9.2 statistics", async () => {
    const { http, host, nic } = await withNetwork();
    const ofNic = await http.list(`${(await nic("eth0")).href}/statistics`);
    expect(ofNic.map(({ name }) => name)).toEqual([
      "data.current.rx",
      "data.current.tx",
      "errors.total.rx",
      "errors.total.tx",
    ]);
    expect(ofNic[0]).toMatchObject({
      id: "ecd0559f-e88f-3330-94b4-1f091b0ffdf7",
      values: { type: "DECIMAL" },
      unit: "BYTES_PER_SECOND",
    });
    const total = await http.read(`${host}/statistics/7816602b-c05c-3db7-a4da-3769f7ad8896`);
    expect(total).toMatchObject({
      name: "memory.total",
      type: "GAUGE",
      values: { value: { datum: (await http.read(host)).memory } },
    });
    expect(await http.list(`${host}/statistics`)).toHaveLength(15);
  });

  test("9.3 actions", async () => {
    const { c, http, host } = await withNetwork();
    const after = async (action: string, body?: string) => {
      expect(JSON.stringify(await http.act(`${host}/${action}`, body))).not.toContain("p@55w0Rd!");
      await c.sync();
      return c.state.hosts()[0]!.status;
    };
    const fence = (type: string) => after("fence", `<action><fence_type>${type}</fence_type></action>`);
    expect(await after("deactivate")).toBe("maintenance");
    expect(await after("install", "<action><root_password>p@55w0Rd!</root_password></action>")).toBe("maintenance");
    expect(await fence("stop")).toBe("down");
    expect(await fence("start")).toBe("maintenance");
    expect(await after("activate")).toBe("up");
    expect(
      (await http.act(`${host}/fence`, "<action><fence_type>status</fence_type></action>")).power_management.status
        .state,
    ).toBe("on");

    const [target] = all(
      (await http.act(`${host}/iscsidiscover`, "<action><iscsi><address>san.example.com</address></iscsi></action>"))
        .iscsi_target,
    );
    expect(target).toMatch(/^iqn\./);
    await http.act(
      `${host}/iscsilogin`,
      `<action><iscsi><address>san.example.com</address><target>${target}</target></iscsi></action>`,
    );
    expectStatus(await http.post(`${host}/approve`), 409, "Pending Approval");
  });
});

describe("10 volumes", () => {
  test("10.1 to 10.3.6 create, list, start, options, stop and remove", async () => {
    const { c, http, cluster, hosts } = await pool();
    const bricks = bricksXml(hosts.map((id) => [id, "/export/data"]));
    const { href } = await http.create(
      `${cluster}/glustervolumes`,
      `<gluster_volume><volumeName>data</volumeName><volumeType>REPLICATE</volumeType><replicaCount>2</replicaCount>${bricks}</gluster_volume>`,
    );
    expect(await http.list(`${cluster}/glustervolumes`)).toMatchObject([
      { name: "data", volume_type: "replicate", replica_count: "2" },
    ]);
    await http.act(`${href}/start`, "<action> [ <force>true</force> ]</action>");

    const options = () => c.state.volumes()[0]!.options;
    await http.act(`${href}/setOption`, '<action><option name="auth.allow" value="192.0.2.*" /></action>');
    await http.act(`${href}/setOption`, '<action><option name="performance.cache-size" value="64MB" /></action>');
    expect(options()).toMatchObject({ "auth.allow": "192.0.2.*", "performance.cache-size": "64MB" });
    await http.act(
      `${href}/resetOption`,
      '<action><option name="auth.allow" value="value"/><force>true</force></action>',
    );
    expect(options()).not.toHaveProperty(["auth.allow"]);
    expectStatus(await http.send("POST", `${href}/resetAllOptions`), 200);
    expect(options()).not.toHaveProperty(["performance.cache-size"]);

    await http.act(`${href}/stop`);
    expectStatus(await http.delete(href), 204);
    expect(c.state.volumes()).toEqual([]);
  });

  test("10.3.7 a rebalance is watched through its job, and stopped", async () => {
    const { c, http, hosts, addVolume } = await pool();
    const volume = await addVolume("data");
    c.simulation.putFiles("data", { count: 60 });
    await http.create(`${volume}/bricks`, bricksXml([[hosts[0], "/bricks/more"]]));
    const step = async (job: { href: string }) =>
      (await http.list(`${job.href}/steps`)).find(({ type }) => type === "rebalancing_volume");

    c.simulation.holdTasks();
    const stopped = (await http.act(`${volume}/rebalance`)).job;
    await http.act(`${volume}/stoprebalance`);
    expect((await step(stopped)).status.state).toBe("ABORTED");

    c.simulation.releaseTasks();
    const { job } = await http.act(`${volume}/rebalance`);
    await expect.poll(async () => (await http.read(job.href)).status.state).toBe("FINISHED");
    const moved = (await http.list(`${(await step(job)).href}/statistics`)).filter(
      ({ name }) => name === "files.moved",
    );
    expect(moved.map(({ host }) => host.id).sort()).toEqual(hosts.toSorted());
    expect(moved.reduce((sum, { values }) => sum + Number(values.value.datum), 0)).toBeGreaterThan(0);
  });

  test("10.4 bricks are listed, migrated and deleted as cURL sends it", async () => {
    const { c, http, addVolume } = await pool();
    const volume = await addVolume("data");
    c.simulation.putFiles("data", { count: 20 });
    const leaving = namedBricks("s2.example.com:/bricks/data");
    const { job, bricks } = await http.act(`${volume}/bricks/migrate`, `<action>${leaving}</action>`);
    expect(bricks.brick.name).toBe("s2.example.com:/bricks/data");
    await expect
      .poll(async () => (await http.list(`${job.href}/steps`)).at(-1))
      .toMatchObject({ type: "removing_bricks", status: { state: "FINISHED" } });
    expectStatus(
      await http.send("DELETE", `${volume}/bricks`, leaving, {
        "content-type": "application/x-www-form-urlencoded",
        accept: "*/*",
      }),
      204,
    );
    expect(await http.names(`${volume}/bricks`)).toEqual(["s1.example.com:/bricks/data"]);
    expect(c.simulation.countFiles("data")).toBe(20);
    expect((await http.read(job.href)).status.state).toBe("FINISHED");
  });
});

test("11 groups", async () => {
  const everyone = await new Client(await testConsole()).read("groups/85bf8d97-273c-4a5c-b801-b17d58330dab");
  expect(everyone.name).toBe("Everyone");
  expect(everyone.link.map(({ rel }) => rel).sort()).toEqual(["permissions", "roles", "tags"]);
});

test("12 roles and permits", async () => {
  const http = new Client(await testConsole());
  expect(await http.read("roles/00000000-0000-0000-0001-000000000001")).toMatchObject({
    name: "RHSCUser",
    mutable: "false",
    administrative: "false",
  });
  const { href } = await http.create(
    "roles",
    '<role><name>Finance Role</name><administrative>true</administrative><permits><permit id="1"/></permits></role>',
  );
  const changed = await http.put(
    href,
    "<role><name>Engineering Role</name><description>Standard users</description><administrative>false</administrative></role>",
  );
  expect(changed.doc).toMatchObject({ name: "Engineering Role", administrative: "false" });
  expect(await http.list(`${href}/permits`)).toMatchObject([
    { id: "1", name: "create_vm", administrative: "false", role: { href } },
  ]);
  expectStatus(await http.delete(`${href}/permits/1`), 204);
  expect(expectStatus(await http.post(`${href}/permits`, '<permit id="1"/>'), 201)).toMatchObject({
    root: "permits",
    items: [{ name: "create_vm" }],
  });
  expectStatus(await http.delete(href), 204);
  expect(await http.names("roles")).not.toContain("Engineering Role");
});

test("13 users and their roles", async () => {
  const http = new Client(await testConsole());
  const domain = (await http.list("domains")).find(({ name }) => name === "example.com");
  expect(await http.list(`${domain.href}/users?search=name%3Dalice`)).toMatchObject([
    { user_name: "alice@example.com" },
  ]);
  const user = await http.create(
    "users",
    '<user><user_name>alice@example.com</user_name><roles><role><name>RHSC User</name></role><role id="00000000-0000-0000-0001-000000000003"/></roles></user>',
  );
  expect(user).toMatchObject({
    domain: { "#text": "example.com" },
    logged_in: "false",
    groups: { group: "storage-admins@example.com" },
  });
  const [first, second] = await http.list(`${user.href}/roles`);
  for (const { href } of [first, second]) expectStatus(await http.delete(href), 204);
  await http.create(`${user.href}/roles`, "<role><name>RHSCUser</name></role>");
  expect(await http.names(`${user.href}/roles`)).toEqual(["RHSCUser"]);
  expectStatus(await http.put(user.href, "<user/>"), 405);
  expectStatus(await http.delete(user.href), 204);
  expect(await http.names("users")).toEqual(["admin"]);
  expect(await http.names(`${domain.href}/users`)).toContain("alice");
});

test("14 events are searched from an id, and are read-only", async () => {
  const http = new Client(await testConsole());
  for (const name of ["a", "b", "c"]) await http.create("tags", `<tag><name>${name}</name></tag>`);
  const [last, middle, first] = await http.list("events?search=type%3D432");
  expect(await http.list(`events?search=type%3D432&from=${first.id}`)).toEqual([last, middle]);
  expect(await http.read(last.href)).toMatchObject({
    severity: "normal",
    user: { id: "fdfc627c-d875-11e0-90f0-83df133b58cc" },
  });
  expectStatus(await http.post("events", "<event/>"), 405);
});
