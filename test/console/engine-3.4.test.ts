import { describe, expect, test } from "vitest";
import { clusterXml, expectStatus, hostXml, pool } from "./client";

const profile = "engine-3.4";

describe("hosts", () => {
  test("cannot join while the first is installing", async () => {
    const { http, clusterId } = await pool({ profile, paceMs: 3_600_000 }, 0);
    expect((await http.create("hosts", hostXml("s1", clusterId))).status.state).toBe("installing");
    expectStatus(await http.post("hosts", hostXml("s2", clusterId)), 409, "to probe");
  });

  test("are refused in the server's words", async () => {
    const { c, http, clusterId, hosts, addHost, addVolume } = await pool({ profile });
    const host = `hosts/${hosts[0]}`;
    c.simulation.refuseLogin("s8.example.com");
    c.simulation.failHost("s9.example.com");
    expectStatus(await http.post("hosts", hostXml("s1", clusterId)), 400, "already in use");
    expectStatus(await http.post("hosts", hostXml("s1", clusterId).replace(">s1<", ">other<")), 409, "same address");
    expectStatus(await http.post("hosts", hostXml("s3", clusterId).replace(">pw<", "><")), 400, "empty password");
    expectStatus(await http.post("hosts", hostXml("s8", clusterId)), 409, "authentication failed");
    expectStatus(await http.post("hosts", hostXml("s9", clusterId)), 409, "via SSH has failed");
    expect(expectStatus(await http.post("hosts", hostXml("s3", "nonsense")), 400).headers["content-type"]).toContain(
      "text/plain",
    );
    expectStatus(await http.post(`${host}/activate`), 409, "in Up status");
    expectStatus(await http.post(host, "<host/>"), 405);
    expectStatus(await http.put(host, "<host><ssh><port>2222</port></ssh></host>"), 409, "cannot be modified while");
    expectStatus(await http.delete(host), 409, "Maintenance mode first");

    await addVolume("data");
    const spare = await addHost("s3");
    for (const id of [...hosts, spare]) await http.act(`hosts/${id}/deactivate`);
    await c.sync();
    expectStatus(await http.post(`${host}/deactivate`), 409, "already in Maintenance");
    expectStatus(await http.delete(host), 409, "having Gluster volume");
    expectStatus(await http.delete(`hosts/${spare}`), 409, "No up server");
    for (const id of [...hosts, spare])
      expectStatus(await http.delete(`hosts/${id}`, "<action><force>true</force></action>"), 200);
    expect([c.state.volumes(), c.state.hooks()]).toEqual([[], []]);
  });

  test("are installed again after a failure, and move between clusters through maintenance", async () => {
    const { c, http, addHost } = await pool({ profile }, 1);
    const status = async () => {
      await c.sync();
      return c.state.hosts()[1]!.status;
    };
    c.simulation.failInstall("s2.example.com");
    const host = `hosts/${await addHost("s2")}`;
    expect(await status()).toBe("install_failed");
    expectStatus(await http.post(`${host}/activate`), 409, "no unique id");
    c.simulation.recoverHost("s2.example.com");
    await http.act(`${host}/install`, "<action><root_password>pw</root_password></action>");
    expect(await status()).toBe("up");

    const other = await http.create("clusters", clusterXml("other"));
    await http.act(`${host}/deactivate`);
    await status();
    expectStatus(await http.put(host, `<host><cluster id="${other.id}"/></host>`), 200);
    await http.act(`${host}/activate`);
    expect(await status()).toBe("up");
    expect(await c.simulation.commandLine("s1.example.com").peers()).toHaveLength(1);
  });

  test("take their whole networking from setupnetworks, VLANs on a bond included", async () => {
    const { c, http, cluster, hosts } = await pool({ profile }, 1);
    const network = await http.create(
      "networks",
      '<network><name>tagged</name><data_center><name>Default</name></data_center><vlan id="7"/><mtu>9000</mtu></network>',
    );
    const setUp = (nics: string) =>
      http.post(`hosts/${hosts[0]}/nics/setupnetworks`, `<action><host_nics>${nics}</host_nics></action>`);
    const management =
      "<host_nic><name>eth0</name><network><name>ovirtmgmt</name></network><boot_protocol>dhcp</boot_protocol></host_nic>";
    const bonded = `<host_nic><name>bond0</name><bonding><slaves><host_nic><name>eth1</name></host_nic><host_nic><name>eth2</name></host_nic></slaves></bonding></host_nic>
      <host_nic><name>bond0.7</name><network id="${network.id}"/><ip address="192.0.2.5" netmask="255.255.255.0"/></host_nic>`;
    expectStatus(await setUp(management + bonded), 400, "does not exist in the Cluster");
    await http.create(`${cluster}/networks`, `<network id="${network.id}"/>`);
    expectStatus(await setUp(bonded), 400, "mandatory");
    expectStatus(await setUp(management + bonded), 200);
    expect(c.state.nics(hosts[0]).find(({ name }) => name === "bond0.7")).toMatchObject({
      network: "tagged",
      mtu: 9000,
      bootProtocol: "static",
    });
    expectStatus(await http.delete(network.href), 409, "using this logical network");
    expectStatus(await setUp(management), 200);
    expect(c.state.nics(hosts[0]).filter(({ name }) => name.startsWith("bond"))).toEqual([]);
  });
});

test("clusters need more than a name, and only go up in version", async () => {
  const { http, cluster } = await pool({ profile }, 0);
  const version = (minor: number) => `<version major="3" minor="${minor}"/>`;
  expectStatus(
    await http.post("clusters", "<cluster><name>a</name></cluster>"),
    400,
    "Cluster [dataCenter.name|id] required for add",
  );
  expectStatus(
    await http.post("clusters", "<cluster><name>a</name><data_center><name>Default</name></data_center></cluster>"),
    400,
    "CPU type",
  );
  expectStatus(await http.post("clusters", clusterXml("Default")), 409, "already in use");
  expectStatus(await http.post("clusters", clusterXml("a", version(3))), 400, "lower than the Data Center");
  expect(
    expectStatus(await http.post("clusters", clusterXml("a", "<colour/>")), 400, "syntactically incorrect").root,
  ).toBe("usage_message");
  expectStatus(await http.delete(cluster), 409, "default Host Cluster");

  const dataCenter = await http.create("datacenters", `<data_center><name>old</name>${version(2)}</data_center>`);
  const old = await http.create("clusters", clusterXml("a", "", "old"));
  expect((await http.put(old.href, `<cluster>${version(3)}</cluster>`)).doc.version.minor).toBe("3");
  expectStatus(await http.put(old.href, `<cluster>${version(2)}</cluster>`), 400, "Cannot decrease");
  expectStatus(await http.delete(dataCenter.href), 409, "Clusters");
  for (const { href } of [old, dataCenter]) expectStatus(await http.delete(href), 200);
  expect(await http.names("networks")).toEqual(["ovirtmgmt"]);
});

test("a search is empty when invalid, and pages only with max", async () => {
  const { http } = await pool({ profile }, 3);
  for (const search of ["name=", "name=it's", "colour=red", "sortby name page 1", "page 2"])
    expect(await http.names("hosts", search)).toEqual([]);
  expect(await http.names("hosts", "name=s1 or name=s2 and status=down")).toEqual(["s1"]);
  expect(await http.names("hosts;max=2?search=sortby+name+desc+page+2")).toEqual(["s1"]);
  expect(await http.names("hosts?max=1")).toHaveLength(3);
  expect(await http.names("users", "sortby name asc")).toEqual([]);
  expect(await http.list("events;from=99999?search=severity%3Dnormal")).not.toEqual([]);
  expectStatus(await http.get("hosts;max=many"), 400);
});

test("`;async` accepts anything, loses the outcome and ends the login", async () => {
  const { c, http, cluster } = await pool({ profile }, 0);
  const prefer = "persistent-auth";
  const cookie = (await http.get("", { prefer })).headers.jsessionid.replace(/^/, "JSESSIONID=");
  expectStatus(await http.send("DELETE", `${cluster};async`, undefined, { prefer, cookie }), 202);
  expect(c.state.clusters()).toHaveLength(1);
  expectStatus(await http.get("", { prefer, cookie }), 401);
  expectStatus(await http.get("", { prefer }), 200);
});

test("tags form a tree that goes as one, and other programs may add events and jobs", async () => {
  const { c, http, hosts } = await pool({ profile }, 1);
  const parent = await http.create("tags", "<tag><name>site</name></tag>");
  const child = await http.create("tags", "<tag><name>rack</name><parent><tag><name>site</name></tag></parent></tag>");
  await http.create(`hosts/${hosts[0]}/tags`, "<tag><name>rack</name></tag>");
  expect([await http.names("tags"), await http.names("hosts", "tag=rack")]).toEqual([["site", "rack", "root"], ["s1"]]);
  expectStatus(await http.put(parent.href, `<tag><parent><tag id="${child.id}"/></parent></tag>`), 409, "under itself");
  await http.delete(parent.href);
  expect([await http.names("tags"), c.state.hosts()[0]!.tagIds]).toEqual([["root"], []]);

  const body =
    "<event><description>Disk warm</description><severity>alert</severity><origin>monitor</origin><custom_id>7</custom_id></event>";
  const event = await http.create("events", body);
  expectStatus(await http.post("events", body), 409, "already exists");
  expectStatus(await http.delete("events/1"), 400, "external");
  expectStatus(await http.delete(event.href), 200);

  const job = await http.create(
    "jobs",
    "<job><description>Backup</description><auto_cleared>false</auto_cleared></job>",
  );
  const step = await http.create(
    `${job.href}/steps`,
    "<step><description>Copying</description><type>executing</type></step>",
  );
  await http.act(`${step.href}/end`, "<action><succeeded>false</succeeded></action>");
  await http.act(`${job.href}/end`);
  c.sweepJobs();
  expect(c.state.jobs()).toMatchObject([{ status: "finished", steps: [{ status: "failed" }] }]);
  await http.act(`${job.href}/clear`);
  c.sweepJobs();
  expectStatus(await http.get(job.href), 404);
});
