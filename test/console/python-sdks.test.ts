import { expect, test } from "vitest";
import { basic, Client, expectStatus, pool } from "./client";

// The requests that oVirt's Python SDKs were seen to send, with their headers.

const declaration = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>';
/** One element to a line, as the SDKs write them. */
const indented = (xml: string) => `${xml.replaceAll("><", ">\n    <")}\n`;

test.each([
  ["guide", "3.4"],
  ["guide", "3.6"],
  ["engine-3.4", "3.4"],
  ["engine-3.4", "3.6"],
] as const)("%s serves SDK %s", async (profile, sdk) => {
  const { c, clusterId } = await pool({ profile }, 0);
  const authorization = basic(c.username, c.password);
  const always = { "content-type": "application/xml", filter: "False", prefer: "persistent-auth", "session-ttl": "30" };
  const connected = expectStatus(await new Client(c, { ...always, authorization }).get("/api"), 200);
  const cookie = connected.headers["set-cookie"][0].split(";")[0];
  const http = new Client(c, { ...always, cookie, ...(sdk === "3.6" && { authorization, version: "3" }) });
  const cluster = `/api/clusters/${clusterId}`;

  expect(await http.names("/api/clusters;case_sensitive=True")).toEqual(["Default"]);
  expect(
    await http.names("/api/clusters;max=5;case_sensitive=False?search=name%3Ddef%2A+and+description%3D%2A"),
  ).toEqual(["Default"]);
  expect(await http.names("/api/clusters?search=name%3DDefault")).toEqual(["Default"]);
  expectStatus(await http.get("/api/clusters/00000000-0000-4000-8000-000000000000"), 404);

  const wholeCluster = (await http.get(cluster)).text.replace(declaration, "");
  const hosts: string[] = [];
  for (const [name, reference] of [
    ["node1", `<cluster id="${clusterId}"/>`],
    ["node2", wholeCluster],
  ]) {
    const body = `<host><name>${name}</name><address>${name}.example.com</address>${reference}<root_password>example</root_password></host>`;
    hosts.push(expectStatus(await http.post("/api/hosts", indented(body), { expect: "201-created" }), 201).doc.id);
    await c.sync();
  }

  const pair = (a: string, b: string) =>
    [a, b].map((path, n) => `<brick><server_id>${hosts[n]}</server_id><brick_dir>${path}</brick_dir></brick>`).join("");
  const { href: volume } = await http.create(
    `${cluster}/glustervolumes`,
    indented(
      `<gluster_volume><name>data</name><volume_type>replicate</volume_type><transport_types><transport_type>tcp</transport_type></transport_types><replica_count>2</replica_count><bricks>${pair("/export/b1", "/export/b2")}</bricks><options><option name="auth.allow" value="*"/></options></gluster_volume>`,
    ),
  );
  expect(await http.names(`${cluster}/glustervolumes`)).toEqual(["data"]);
  await http.act(`${volume}/start`, indented("<action><force>true</force></action>"));
  expectStatus(
    await http.post(`${volume}/setoption`, indented('<action><option name="nfs.disable" value="on"/></action>'), {
      "correlation-id": "sdk-3",
    }),
    200,
  );
  expect(c.state.events().at(-1)!.correlationId).toBe("sdk-3");
  await http.create(
    `${volume}/bricks`,
    indented(`<bricks><replica_count>2</replica_count>${pair("/export/b3", "/export/b4")}</bricks>`),
  );
  expect((await http.list(`${volume}/bricks`, { "all-content": "True" }))[3].pid).toMatch(/^\d+$/);
  expect(c.state.volumes()[0]).toMatchObject({ type: "distributed_replicate", options: { "auth.allow": "*" } });

  // The SDK deletes one brick at a time, which suits only a volume without copies.
  const plain = await http.create(
    `${cluster}/glustervolumes`,
    `<gluster_volume><name>plain</name><volume_type>distribute</volume_type><bricks>${pair("/export/p", "/export/p")}</bricks></gluster_volume>`,
  );
  await http.act(`${plain.href}/start`, "<action/>\n");
  c.simulation.putFiles("plain", { count: 10 });
  await http.act(
    `${plain.href}/bricks/migrate`,
    indented("<action><bricks><brick><name>node1.example.com:/export/p</name></brick></bricks></action>"),
  );
  await c.sync();
  expectStatus(await http.delete((await http.list(`${plain.href}/bricks`))[0].href), 200);
  expect(c.simulation.countFiles("plain")).toBe(10);
  expect(expectStatus(await http.delete(plain.href), 409, "is up").text.startsWith(declaration)).toBe(true);
  await http.act(`${plain.href}/stop`);
  expectStatus(await http.delete(plain.href), profile === "guide" ? 204 : 200);

  const hooks = await http.get(`${cluster}/glusterhooks`);
  expect(hooks.root).toBe("gluster_hooks");
  await http.act(`${hooks.items[0].href}/enable`);

  const user = await http.create("/api/users", "<user><user_name>bob@example.com</user_name></user>");
  const grant = indented(
    `<permission><role id="def0000b-0000-0000-0000-def00000000b"/><user id="${user.id}"/></permission>`,
  );
  for (const owner of [cluster, "/api"]) await http.create(`${owner}/permissions`, grant);
  expect(
    c.state
      .permissions()
      .filter(({ principalId }) => principalId === user.id)
      .map(({ scope }) => scope.type),
  ).toEqual(["cluster", "system"]);

  await http.act(`/api/hosts/${hosts[1]}/deactivate`);
  await c.sync();
  expectStatus(
    await http.delete(`/api/hosts/${hosts[1]}`, indented("<action><force>true</force></action>")),
    409,
    "having Gluster volume",
  );

  // An engine ends the session too, but wants credentials for a 200.
  expectStatus(await http.get("/api", { prefer: undefined }), profile === "engine-3.4" && sdk === "3.4" ? 401 : 200);
  expectStatus(await http.get("/api", { authorization: undefined }), 401);
});

test("engine-4.5 serves SDK 4", async () => {
  const { c, clusterId, hosts } = await pool({ profile: "engine-4.5", password: "pw" });
  const agent = { "user-agent": "PythonSDK/4.6.3" };
  const sso = new Client(c, {
    ...agent,
    accept: "application/json",
    "content-type": "application/x-www-form-urlencoded",
  });
  const login = await sso.post(
    "/ovirt-engine/sso/oauth/token",
    "grant_type=password&scope=ovirt-app-api&username=admin%40internal&password=pw",
  );
  expect(login.headers["content-type"]).toBe("application/json");
  const { access_token, ...rest } = JSON.parse(login.text);
  expect(rest).toEqual({ token_type: "bearer", scope: "ovirt-app-api", exp: "9223372036854775807" });

  const http = new Client(c, {
    ...agent,
    version: "4",
    "content-type": "application/xml",
    "accept-encoding": "deflate, gzip, br, zstd",
    authorization: `Bearer ${access_token}`,
  });
  expect((await http.read("/ovirt-engine/api")).product_info.version).toMatchObject({ major: "4", minor: "5" });
  expect(await http.names("/ovirt-engine/api/clusters?max=5&search=name%3DDefault+page+1")).toEqual(["Default"]);
  const bricks = hosts.map((id) => `<brick><brick_dir>/b/1</brick_dir><server_id>${id}</server_id></brick>`).join("");
  const volume = await http.create(
    `/ovirt-engine/api/clusters/${clusterId}/glustervolumes`,
    indented(
      `<gluster_volume><name>data</name><options><option><name>user.a</name><value>b</value></option></options><replica_count>2</replica_count><transport_types><transport_type>tcp</transport_type></transport_types><volume_type>replicate</volume_type><bricks>${bricks}</bricks></gluster_volume>`,
    ),
  );
  expect(volume).toMatchObject({ status: "down", replica_count: "2", disperse_count: "0" });
  expect([volume.options.option].flat()).toContainEqual({ name: "user.a", value: "b" });
  expect(volume.link.map(({ rel }) => rel).sort()).toEqual(["glusterbricks", "statistics"]);

  expect((await sso.post("/ovirt-engine/services/sso-logout", `scope=ovirt-app-api&token=${access_token}`)).text).toBe(
    "{}",
  );
  expect(expectStatus(await http.get("/ovirt-engine/api"), 401).headers["content-type"]).toBe("text/html");
});
