import { expect, test } from "vitest";
import { bricksXml, Client, clusterXml, expectStatus, hostXml, pool, volumeXml } from "./client";

const profile = "engine-4.5";
const replica = { type: "replicate", extra: "<replica_count>2</replica_count>" };
const option = (name: string, value: string) =>
  `<action><option><name>${name}</name><value>${value}</value></option></action>`;

test("the version 4 paths replace the old ones", async () => {
  const { c, http } = await pool({ profile }, 0);
  for (const path of ["/api", "/ca.crt", "capabilities"]) expectStatus(await http.get(path), 404);
  expectStatus(
    await new Client(c, {}).get("/ovirt-engine/services/pki-resource?resource=ca-certificate&format=X509-PEM-CA"),
    200,
    "BEGIN CERTIFICATE",
  );
  expectStatus(await http.get("v4/clusters"), 200);
  expectStatus(await http.get("clusters", { version: "3" }), 405);
  expectStatus(await http.get("clusters", { version: "7" }), 400);
  expect((await http.read("clusterlevels/4.7")).permits.permit).toContainEqual(expect.objectContaining({ id: "1000" }));
  expect((await http.get("clusters?correlation_id=a+b")).headers["correlation-id"]).toBe("ab");
  expect(await http.names("clusters", "name=DEFAULT")).toEqual(["Default"]);
  expect((await http.list("users"))[0]).toMatchObject({
    user_name: "admin@internal-authz",
    principal: "admin",
    domain: { id: "696E7465726E616C2D617574687A" },
  });
});

test("SSO names each way in which a login is wrong", async () => {
  const { c } = await pool({ profile }, 0);
  const sso = new Client(c, { accept: "application/json", "content-type": "application/x-www-form-urlencoded" });
  const ask = async (form: string) =>
    JSON.parse(expectStatus(await sso.post("/ovirt-engine/sso/oauth/token", form), 400).text);
  const who = "username=admin@internal&password=wrong";
  expect(await ask("")).toMatchObject({ error: "invalid_request", error_description: expect.any(String) });
  expect((await ask(`grant_type=password&scope=ovirt-app-api&${who}`)).error_code).toBe("access_denied");
  expect((await ask(`grant_type=code&scope=ovirt-app-api&${who}`)).error_code).toBe("unsupported_grant_type");
  expect((await ask(`grant_type=password&scope=all&${who}`)).error).toBe("invalid_scope");
});

test("a new host is rebooted and activated unless the query says otherwise", async () => {
  const { c, http, clusterId } = await pool({ profile }, 1);
  await http.create("hosts?reboot=false&activate=no", hostXml("s2", clusterId));
  await c.sync();
  expect(c.state.hosts().map(({ status, address }) => [status, c.simulation.rebootCount(address)])).toEqual([
    ["up", 1],
    ["maintenance", 0],
  ]);
});

test("volumes and bricks have the later checks, and the DELETE still forces", async () => {
  const { c, http, cluster, hosts, addVolume } = await pool({ profile });
  const volume = await addVolume("data", {
    ...replica,
    extra: `${replica.extra}<options><option name="auth.allow" value="*"/></options>`,
  });
  expect(c.state.volumes()[0]!.options).not.toHaveProperty(["auth.allow"]);
  const more = bricksXml(hosts.map((id) => [id, "/bricks/more"]));
  expectStatus(await http.post(`${volume}/bricks`, more), 404);
  expectStatus(await http.post(`${volume}/glusterbricks`, more), 409, "cannot be reduced");
  expectStatus(await http.post(`${volume}/glusterbricks?replica_count=4`, more), 409, "more than one");
  await http.create(`${volume}/glusterbricks?replica_count=2`, more);
  expectStatus(
    await http.post(`${volume}/resetoption`, "<action><option><name>auth.allow</name></option></action>"),
    400,
    "Input validation",
  );
  for (const type of ["disperse", "stripe"])
    expectStatus(
      await http.post(`${cluster}/glustervolumes`, volumeXml("v", type, [[hosts[0], "/x"]])),
      400,
      "not supported",
    );
  await http.act(`${volume}/startprofile`);
  expect(c.state.volumes()[0]!.options["diagnostics.count-fop-hits"]).toBe("on");

  c.simulation.putFiles("data", { count: 20, bytes: 100 });
  const used = (await http.list(`${volume}/statistics`)).find(({ name }) => name === "memory.used.size");
  expect(used).toMatchObject({ kind: "gauge", type: "integer", values: { value: { datum: "2000" } } });

  const added = (await http.list(`${volume}/glusterbricks`)).slice(2);
  const chosen = added.map(({ id, name }) => `<brick id="${id}"><name>${name}</name></brick>`);
  const leaving = `<action><bricks>${chosen.join("")}</bricks></action>`;
  c.simulation.holdTasks();
  await http.act(`${volume}/glusterbricks/migrate`, leaving);
  expect(await http.list("jobs?search=status%3Dstarted")).toHaveLength(1);
  expect(expectStatus(await http.post(`${volume}/stop`), 409).doc.status).toBe("failed");
  await http.act(`${volume}/glusterbricks/stopmigrate`, leaving);
  expectStatus(await http.delete(`${volume}/glusterbricks`, leaving), 200);
  expect(c.simulation.lostFiles()).not.toEqual([]);
});

test("a search of volumes drops the cluster, and a cluster of virtual machines keeps copies apart", async () => {
  const { http, addHost, addVolume } = await pool({ profile }, 1);
  await addVolume("data");
  const both = await http.create("clusters", clusterXml("both").replace("<virt_service>false</virt_service>", ""));
  expect([
    await http.names(`${both.href}/glustervolumes`),
    await http.names(`${both.href}/glustervolumes`, "name=data"),
  ]).toEqual([[], ["data"]]);
  const id = await addHost("h1", both.id);
  expectStatus(
    await http.post(
      `${both.href}/glustervolumes?force=true`,
      volumeXml(
        "v",
        "replicate",
        [
          [id, "/a"],
          [id, "/b"],
        ],
        replica.extra,
      ),
    ),
    409,
    "same server",
  );
});

test("maintenance checks quorum only when asked to stop Gluster", async () => {
  const { c, http, hosts, addVolume } = await pool({ profile });
  await http.act(`${await addVolume("data", replica)}/setoption`, option("cluster.quorum-type", "auto"));
  c.simulation.stopBrick("s2.example.com:/bricks/data");
  await c.sync();
  expectStatus(await http.post(`hosts/${hosts[0]}/deactivate?stop_gluster_service=true`), 409, "quorum");
  await http.act(`hosts/${hosts[0]}/deactivate`, "<action><stop_gluster_service>true</stop_gluster_service></action>");
});

test("setupnetworks takes changes, and the Gluster network renames bricks", async () => {
  const { c, http, cluster, hosts, addVolume } = await pool({ profile }, 1);
  const volume = await addVolume("data");
  const host = `hosts/${hosts[0]}`;
  const network = await http.create(
    "networks",
    "<network><name>storage</name><data_center><name>Default</name></data_center></network>",
  );
  await http.create(
    `${cluster}/networks`,
    `<network id="${network.id}"><required>false</required><usages><usage>gluster</usage></usages></network>`,
  );
  await http.act(
    `${host}/setupnetworks`,
    `<action>
      <modified_bonds><host_nic><name>bond0</name><bonding><slaves><host_nic><name>eth1</name></host_nic><host_nic><name>eth2</name></host_nic></slaves></bonding></host_nic></modified_bonds>
      <modified_network_attachments><network_attachment><network><name>storage</name></network><host_nic><name>bond0</name></host_nic>
        <ip_address_assignments><ip_address_assignment><assignment_method>static</assignment_method><ip><address>192.0.2.5</address><netmask>255.255.255.0</netmask></ip></ip_address_assignment></ip_address_assignments>
      </network_attachment></modified_network_attachments>
      <commit_on_success>true</commit_on_success>
    </action>`,
  );
  expect(await http.names(`${volume}/glusterbricks`)).toEqual(["192.0.2.5:/bricks/data"]);

  const followed = await http.read(`${host}?follow=nics,network_attachments.network`);
  expect(followed.nics.host_nic.map(({ name }) => name)).toContain("bond0");
  const attachment = followed.network_attachments.network_attachment.find((one) => one.network.name === "storage");
  expectStatus(await http.get(`${volume}?follow=bricks`), 400, "no such link");
  expectStatus(
    await http.post(
      `${host}/setupnetworks`,
      "<action><removed_bonds><host_nic><name>bond0</name></host_nic></removed_bonds></action>",
    ),
    409,
    "would be left",
  );
  expectStatus(await http.delete(attachment.href), 200);
  expect(await http.names(`${volume}/glusterbricks`)).toEqual(["s1.example.com:/bricks/data"]);
  c.simulation.rebootHost("s1.example.com");
  await c.sync();
  expect(await http.list(`${host}/networkattachments`)).toHaveLength(2);
});

test("data made through version 3 is served as version 4, and back", async () => {
  const { c, addVolume } = await pool({ profile: "guide" });
  await addVolume("data", replica);
  const before = [c.state.clusters(), c.state.hosts(), c.state.volumes()];
  for (const next of [profile, "engine-3.4"] as const) {
    await c.restart({ profile: next });
    await c.sync();
    expect(await new Client(c).names(`clusters/${c.state.clusters()[0]!.id}/glustervolumes`)).toEqual(["data"]);
    expect([c.state.clusters(), c.state.hosts(), c.state.volumes()]).toEqual(before);
  }
});
