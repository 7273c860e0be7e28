import { expect, test } from "vitest";
import { testConsole } from "../support/console";
import { Client, expectStatus, hostXml, pool } from "./client";

const tag = (name: string) => `<tag><name>${name}</name></tag>`;

test("an injected fault strikes the chosen request, before or after its write", async () => {
  const c = await testConsole();
  const http = new Client(c);
  const match = ({ method }: { method: string }) => method === "POST";
  const tags = () => c.state.tags().map(({ name }) => name);

  c.faults.inject({ kind: "drop-before", match, skip: 1 });
  await http.create("tags", tag("first"));
  await expect(http.post("tags", tag("never"))).rejects.toThrow("socket hang up");
  c.faults.inject({ kind: "drop-after", match });
  await expect(http.post("tags", tag("unheard"))).rejects.toThrow("socket hang up");
  c.faults.inject({ kind: "unavailable", times: 2 });
  for (const status of [503, 503, 201]) expectStatus(await http.post("tags", tag("late")), status);
  expect(tags()).toEqual(["root", "first", "unheard", "late"]);
  expect(c.requests.writes().map(({ status }) => status)).toEqual([201, 0, 201, 503, 503, 201]);

  const prefer = "persistent-auth";
  const cookie = `JSESSIONID=${(await http.get("", { prefer })).headers.jsessionid}`;
  c.faults.inject({ kind: "expire-session" });
  expectStatus(await http.get("", { prefer, cookie }), 401);

  const seen: string[] = [];
  c.faults.intercept((_request, phase) => void seen.push(`${phase} ${tags().length}`));
  await http.create("tags", tag("watched"));
  c.faults.clear();
  await http.create("tags", tag("alone"));
  expect(seen).toEqual(["before 4", "after 5"]);
});

test("the request log holds no secret", async () => {
  const { c, http, clusterId } = await pool({ profile: "engine-4.5", password: "hunter2" }, 0);
  await http.create("hosts?reboot=false", hostXml("s1", clusterId).replace(">pw<", "><![CDATA[hunter2]]><"));
  await http.post(
    "/ovirt-engine/sso/oauth/token",
    "grant_type=password&scope=ovirt-app-api&username=admin@internal&password=hunter2",
    { accept: "application/json" },
  );
  expect(JSON.stringify(c.requests)).not.toMatch(/hunter2|Basic/);
  expect(c.requests.writes()).toMatchObject([{ path: "/ovirt-engine/api/hosts", status: 201, user: "admin@internal" }]);
  expect([c.requests.length, c.requests.logins, c.requests.maxInFlight]).toEqual([2, 2, 1]);
  c.requests.clear();
  expect([c.requests.length, c.requests.logins]).toEqual([0, 0]);
});

test("the controls are served over HTTPS only when turned on, and only to the administrator", async () => {
  expectStatus(await new Client(await testConsole()).post("/test-controls/console/sync", "[]"), 404);

  const { http } = await pool({ testControls: true });
  const control = (name: string, ...values: unknown[]) => http.post(`/test-controls/${name}`, JSON.stringify(values));
  await control("simulation/failHost", "s2.example.com");
  await control("console/sync");
  expect(JSON.parse((await control("state/hosts")).text).map(({ status }) => status)).toEqual(["up", "non_responsive"]);
  expectStatus(await control("simulation/countFiles", "absent"), 400, "no volume absent");
  for (const name of ["simulation/constructor", "__proto__/toString"]) expectStatus(await control(name), 404);

  await http.create(
    "users",
    "<user><user_name>bob@example.com</user_name><roles><role><name>GlusterAdmin</name></role></roles></user>",
  );
  expectStatus(await http.as("bob").post("/test-controls/console/sync", "[]"), 403);
});
