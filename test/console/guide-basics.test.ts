import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { addDirectoryUser } from "../../console";
import { testConsole } from "../support/console";
import { all, bricksXml, Client, expectStatus, pool, volumeXml } from "./client";

// The requests of the Console Developer Guide's chapters 2 to 7 and appendix B, by section.

const defaultCluster = "/api/clusters/99408929-82cf-4dc7-a532-9d998063fa95";

describe("2 authentication and security", () => {
  test("2.1 the CA can be fetched without a login", async () => {
    const c = await testConsole();
    expect((await new Client(c, {}).get("/ca.crt")).text).toBe(readFileSync(c.caFile, "utf8"));
  });

  test("2.2 and 2.3 Basic login, a session, and its end", async () => {
    const c = await testConsole({ directoryFile: undefined });
    await addDirectoryUser(join(c.dataDir, "directory.json"), {
      name: "rhscadmin@domain.example.com",
      password: "123456",
      hashCost: 1,
    });
    await new Client(c).create(
      "users",
      "<user><user_name>rhscadmin@domain.example.com</user_name><roles><role><name>GlusterAdmin</name></role></roles></user>",
    );
    const http = new Client(c, {});
    const head = (headers = {}) => http.send("HEAD", "/api", undefined, headers);
    const authorization = `Basic ${btoa("rhscadmin@domain.example.com:123456\n")}`;

    expect(expectStatus(await head(), 401).headers["www-authenticate"]).toBe('Basic realm="ENGINE"');
    expect(expectStatus(await head({ authorization }), 200).headers["set-cookie"]).toBeUndefined();
    const [setCookie] = expectStatus(await head({ authorization, prefer: "persistent-auth" }), 200).headers[
      "set-cookie"
    ];
    expect(setCookie).toMatch(/^JSESSIONID=\S+; Path=\/api; Secure/);
    const session = { cookie: setCookie.split(";")[0], prefer: "persistent-auth" };
    expectStatus(await head(session), 200);
    expectStatus(await head({ authorization, cookie: session.cookie }), 200);
    expectStatus(await head(session), 401);
  });
});

test("3 and 4 the quick start, from the entry point to its events", async () => {
  const { c, http, hosts } = await pool({}, 1);
  expect((await http.read("/api")).product_info.name).toBe("Red Hat Storage Console");
  expect(await http.list("/api/clusters")).toMatchObject([
    { href: defaultCluster, name: "Default", gluster_service: "true", virt_service: "false" },
  ]);
  expect(await http.list("/api/hosts")).toMatchObject([{ name: "s1", status: { state: "up" }, port: "54321" }]);
  expect(await http.list("/api/networks")).toMatchObject([
    { id: "00000000-0000-0000-0000-000000000009", name: "ovirtmgmt", description: "Management Network" },
  ]);

  const host = await http.create(
    "/api/hosts",
    '<host><cluster id="99408929-82cf-4dc7-a532-9d998063fa95"/><name>host1</name><address>192.0.2.64</address><root_password>ROOT_PASSWORD</root_password></host>',
  );
  expect(host.status.state).toBe("unassigned");
  expect(JSON.stringify(host)).not.toContain("ROOT_PASSWORD");
  await c.sync();

  const volume = await http.create(
    `${defaultCluster}/glustervolumes`,
    volumeXml("data", "DISTRIBUTE", [
      [hosts[0], "/export/data/brick1"],
      [host.id, "/export/data/brick2"],
    ]),
  );
  expect(volume).toMatchObject({
    volume_type: "distribute",
    transport_types: { transport_type: "tcp" },
    replica_count: "0",
    status: { state: "down" },
  });
  expect(await http.names(`${defaultCluster}/glustervolumes`)).toEqual(["data"]);
  expect((await http.act(`${volume.href}/start`)).status.state).toBe("complete");

  const bricks = await http.read(`${volume.href}/bricks`);
  expect(bricks.actions.link.map((link) => link.rel)).toEqual(["migrate", "stopmigrate", "activate"]);
  expect(bricks.brick).toMatchObject([
    { name: "s1.example.com:/export/data/brick1", server_id: hosts[0], status: { state: "up" } },
    { name: "192.0.2.64:/export/data/brick2", server_id: host.id },
  ]);
  const added = await http.create(`${volume.href}/bricks`, bricksXml([[hosts[0], "/export/data/brick3"]]));
  expect(added.brick).toMatchObject({
    brick_dir: "/export/data/brick3",
    port: expect.stringMatching(/^\d+$/),
    fs_name: expect.any(String),
  });

  const events = await http.list("/api/events");
  expect(events.at(-1)).toMatchObject({
    description: "User admin@internal logged in.",
    code: "30",
    origin: "oVirt",
    custom_id: "-1",
  });
  expect(events.find(({ code }) => code === "4004")).toMatchObject({
    description: "Gluster Volume data started.",
    cluster: { href: defaultCluster },
  });
});

describe("5 entry point", () => {
  test("5.1 to 5.3 product, links and a live summary", async () => {
    const { c, http } = await pool();
    c.simulation.failHost("s2.example.com");
    await c.sync();
    const { doc, headers } = await http.get("/api");
    expect(doc.product_info.version).toEqual({ major: "3", minor: "0", build: "0", revision: "0" });
    expect(doc.summary).toEqual({ hosts: { total: "2", active: "1" }, users: { total: "1", active: "1" } });
    const searchable = ["clusters", "events", "hosts", "networks", "users", "groups"];
    expect(doc.link.map(({ rel }) => rel).sort()).toEqual(
      ["capabilities", "roles", "tags", "domains", ...searchable, ...searchable.map((rel) => `${rel}/search`)].sort(),
    );
    expect(headers.link).toContain("</api/hosts>; rel=hosts");
    expect((await http.read(doc.special_objects.link.href)).name).toBe("root");
  });

  test("5.4 the RSDL describes the routes, and links to the schema", async () => {
    const http = new Client(await testConsole());
    const rsdl = await http.read("/api?rsdl");
    const link = rsdl.links.link.find(
      ({ href, rel }) => href === "/api/clusters/{cluster:id}/glustervolumes" && rel === "add",
    );
    expect(link).toMatchObject({
      request: { http_method: "POST", body: { type: "GlusterVolume" } },
      response: { type: "GlusterVolume" },
    });
    expect(link.request.body.parameters_set.parameter).toContainEqual(
      expect.objectContaining({ name: "gluster_volume.replica_count" }),
    );
    expect((await http.get(rsdl.schema.href)).text).toContain('<xs:complexType name="GlusterVolume"');
  });
});

test("6 capabilities", async () => {
  const http = new Client(await testConsole());
  const { version } = await http.read("/api/capabilities");
  expect(version.map(({ major, minor, current }) => `${major}.${minor} ${current}`)).toEqual([
    "3.0 false",
    "3.1 false",
    "3.2 false",
    "3.3 false",
    "3.4 true",
  ]);
  const current = await http.read("/api/capabilities/332e3433-2e34-332e-3433-2e34332e3433");
  expect(current).toEqual(version[4]);
  expect(current.gluster_volume_types.gluster_volume_type).toContain("distributed_striped_replicate");
  expect(current).toMatchObject({
    transport_types: { transport_type: ["tcp", "rdma"] },
    step_types: {
      step_type: ["validating", "executing", "finalizing", "rebalancing_volume", "removing_bricks", "unknown"],
    },
    content_types: { content_type: ["text", "binary"] },
    hook_states: { hook_state: ["enabled", "disabled", "missing"] },
    gluster_volume_states: { state: ["up", "down"] },
  });
  expect(current.host_states.host_state).toHaveLength(14);
});

describe("7 common features", () => {
  test("7.2.2 statistics inside hosts, bricks and steps", async () => {
    const { c, http, addVolume } = await pool();
    const volume = await addVolume("data");
    const { job } = await http.act(`${volume}/rebalance`);
    await c.sync();
    const inside = async (path: string, detail: string) =>
      all((await http.list(path, { accept: `application/xml; ${detail}` })).at(-1).statistics?.statistic).map(
        ({ name }) => name,
      );
    expect(await inside("hosts", "detail=statistics")).toContain("memory.total");
    expect(await inside(`${volume}/bricks`, "detail=tags+statistics")).toContain("memory.free.size");
    expect(await inside(`${job.href}/steps`, "detail=tags; detail=statistics")).toContain("files.moved");
    expect(await inside("hosts", "detail=tags")).toEqual([]);
  });

  test("7.2.3 queries, wildcards and case", async () => {
    const { c, http, cluster, addHost, addVolume } = await pool();
    await addVolume("plain");
    await addVolume("mirror", { type: "replicate", extra: "<replica_count>2</replica_count>" });
    await addHost("server-1");
    c.simulation.failHost("s2.example.com");
    await c.sync();
    expect(await http.names(`${cluster}/glustervolumes`, "type=REPLICATE")).toEqual(["mirror"]);
    expect(await http.names("volumes", "type=REPLICATE")).toEqual(["mirror"]);
    expect(await http.names("hosts?search=name%3Dserver*")).toEqual(["server-1"]);
    expect(await http.names("hosts?search=name%3D*1")).toEqual(["s1", "server-1"]);
    expect(await http.names("hosts", "name=SERVER*")).toEqual([]);
    expect(await http.list("events?search=severity%3Derror")).toMatchObject([{ code: "12" }]);
    await http.post(
      `${cluster}/glustervolumes/${c.state.volumes()[0]!.id}/setoption`,
      '<action><option name="no.such" value="1"/></action>',
    );
    const severe = async (order: string) =>
      (await http.list(`events?search=${encodeURIComponent(`severity>normal sortby time ${order}`)}`)).map(
        ({ code }) => code,
      );
    expect(await severe("")).toEqual(["12", "4003"]);
    expect(await severe("desc")).toEqual(["4003", "12"]);
  });

  test("7.2.3.3 and 14.2 pages", async () => {
    const http = new Client(await testConsole());
    for (let n = 100; n < 205; n++) await http.create("clusters", `<cluster><name>c${n}</name></cluster>`);
    expect(await http.names("clusters")).toHaveLength(106);
    expect(await http.names("clusters?search=page%201")).toHaveLength(100);
    expect(await http.names("clusters?search=page%202")).toEqual(["c199", "c200", "c201", "c202", "c203", "c204"]);
    expect((await http.names("clusters?search=sortby%20name%20desc%20page%202")).at(-1)).toBe("Default");
    const ids = async (query: string) =>
      (await http.list(`events?search=sortby%20time%20asc%20page%20${query}`)).map(({ id }) => Number(id));
    expect(await ids("1")).toHaveLength(100);
    expect(await ids("2")).toEqual([101, 102, 103, 104, 105, 106]);
    expect(await ids("2&from=3")).toEqual([104, 105, 106]);
  });

  test("7.2.4, 7.3.1 to 7.3.5, 7.3.8 and B create, read, update, follow and delete", async () => {
    const http = new Client(await testConsole());
    expectStatus(await http.post("clusters", "<cluster/>"), 400, "Cluster [name] required for add");
    const created = expectStatus(
      await http.post("clusters", "<cluster><name>one</name><description>kept</description></cluster>"),
      201,
    );
    const path = new URL(created.headers.location).pathname;
    expect(await http.read(path)).toEqual(created.doc);
    expect((await http.put(path, "<cluster><name>two</name></cluster>")).doc).toMatchObject({
      name: "two",
      description: "kept",
    });
    expect(expectStatus(await http.put(path, "<cluster><id>id-update-test</id></cluster>"), 409).doc).toEqual({
      reason: "Broken immutability constraint",
      detail: "Attempt to set immutable field: id",
    });
    const [network] = await http.list(created.doc.link.find(({ rel }) => rel === "networks").href);
    expect(network.cluster.href).toBe(path);
    expect(expectStatus(await http.send("DELETE", path, undefined, { accept: "*/*" }), 204).text).toBe("");
    expectStatus(await http.get(path), 404);
  });

  test("7.3.6 an asynchronous action is polled, replayed, and at last redirects", async () => {
    const { c, http, addVolume } = await pool();
    const volume = await addVolume("data", { start: false });
    const state = (href: string) => async () => (await http.read(href)).status.state;
    const waiting = expectStatus(
      await http.post(`${volume}/stop`, "<action><async>true</async><grace_period>600000</grace_period></action>"),
      202,
    ).doc;
    const started = expectStatus(await http.post(`${volume}/start`, "<action><async>true</async></action>"), 202).doc;
    await expect.poll(state(started.href)).toBe("complete");
    expect(await state(waiting.href)()).toBe("pending");
    expect(c.state.volumes()[0]!.status).toBe("up");

    const links = Object.fromEntries(started.link.map(({ rel, href }) => [rel, href]));
    const again = expectStatus(await http.post(links.replay, "<action><async>true</async></action>"), 202).doc;
    await expect.poll(state(again.href)).toBe("failed");
    expect((await http.read(again.href)).fault.detail).toContain("already started");

    c.sweepJobs();
    expect(expectStatus(await http.get(started.href), 301).headers.location).toBe(links.parent);
    expect(links.parent).toBe(volume);
  });

  test("7.3.7 permissions on a cluster, a host and a volume", async () => {
    const { http, hosts, addVolume } = await pool();
    const user = await http.create("users", "<user><user_name>carol@example.com</user_name></user>");
    const role = "def0000b-0000-0000-0000-def00000000b";
    for (const [element, href] of Object.entries({
      cluster: defaultCluster,
      host: `/api/hosts/${hosts[0]}`,
      gluster_volume: await addVolume("data"),
    })) {
      const grant = await http.create(
        `${href}/permissions`,
        `<permission><role id="${role}"/><user id="${user.id}"/></permission>`,
      );
      expect(grant).toMatchObject({
        href: `${href}/permissions/${grant.id}`,
        role: { id: role },
        user: { id: user.id },
        [element]: { href },
      });
      expect(await http.list(`${href}/permissions`)).toEqual([grant]);
    }
  });
});
