import { cpSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test, vi } from "vitest";
import { builtInRoles, superUserId } from "../../console/auth/permits";
import { Database } from "../../console/store/database";
import { openStore } from "../../console/store/store";
import { Table } from "../../console/store/table";
import { profiles, testConsole } from "../support/console";
import { scratchFolder } from "../support/pulumi";
import { clusterXml, expectStatus, grantXml, pool, roleXml } from "./client";
import { furnished } from "./furnished";

const [deleteVm, manageUsers, manageRoles, manageGrants, fromDirectory, deleteVolume, login] = [
  2, 500, 501, 502, 503, 1002, 1300,
];
/** A built-in role that is not administrative, although its permit is. */
const eventsCreator = "def0000c-0000-0000-0000-def000000000";

describe.each(profiles)("on %s", (profile) => {
  test("no route lets a user who manages access give a permit or a reach that they lack", async () => {
    const { c, http, routes, ids } = await furnished(profile, true);
    const held = [manageUsers, manageRoles, manageGrants, fromDirectory, login];
    const keeper = await http.create("roles", roleXml("keeper", true, ...held));
    const wider = await http.create("roles", roleXml("wider", false, deleteVm));
    await http.create("permissions", grantXml(keeper.id, "user", ids.user));
    const everyone = (await http.list("groups")).find(({ name }) => name === "Everyone").id;
    const access = () => [
      c.state.permissions(),
      c.state.roles().map((role) => [role.id, role.administrative, role.permits]),
    ];
    const before = access();

    const roles = [wider.id, eventsCreator, superUserId];
    const holders = [`<user id="${ids.user}"/>`, `<group id="${ids.group}"/>`, `<group id="${everyone}"/>`];
    const scopes = ["data_center", "cluster", "host", "network"].map((type) => `<${type} id="${ids[type]}"/>`);
    const bodies = {
      permission: roles.flatMap((id) =>
        [...holders, ...scopes].map((part) => `<permission><role id="${id}"/>${part}</permission>`),
      ),
      permit: [`<permit id="${deleteVm}"/>`, `<permit id="${deleteVolume}"/>`],
      role: [
        ...roles.map((id) => `<role id="${id}"/>`),
        roleXml("fresh", true, deleteVolume),
        roleXml("fresh", false, deleteVm),
        "<role><administrative>true</administrative></role>",
      ],
      user: roles.map((id) => `<user><user_name>bob@example.com</user_name><roles><role id="${id}"/></roles></user>`),
    };
    const alice = http.as("alice");
    const guarded = new Set();
    for (const { method, path, pattern, takes } of routes) {
      // A role's own routes are tried on a role that she holds, and on one that others hold.
      for (const target of new Set([path, path.replace(ids.role, keeper.id)])) {
        for (const body of bodies[takes] ?? []) {
          const { text } = await alice.send(method, target, body);
          if (/cannot give a permit that you lack/.test(text)) guarded.add(pattern);
          expect([pattern, body, access()]).toEqual([pattern, body, before]);
        }
      }
    }
    const granting = routes.filter(
      ({ method, pattern }) => method === "POST" && /\/(permissions|permits|roles)$/.test(pattern),
    );
    const expected = [...granting.map(({ pattern }) => pattern), ...(profile === "guide" ? ["/users"] : [])];
    expect([...guarded].sort()).toEqual(expected.sort());
    expect(expected.length).toBeGreaterThan(8);

    await alice.create("roles", roleXml("narrower", true, manageUsers, login));
    await alice.create(`roles/${ids.role}/permits`, `<permit id="${fromDirectory}"/>`);
    await alice.create(`clusters/${ids.cluster}/permissions`, grantXml(ids.role, "group", everyone));
  });
});

test("a permit held on one cluster can be given there, and nowhere else", async () => {
  const { c, http, cluster, hosts } = await pool({}, 1);
  const other = await http.create("clusters", clusterXml("other"));
  const alice = await http.create("users", "<user><user_name>alice@example.com</user_name></user>");
  const keeper = await http.create("roles", roleXml("keeper", true, manageRoles, manageGrants, login));
  const remover = await http.create("roles", roleXml("remover", false, deleteVm));
  await http.create("permissions", grantXml(keeper.id, "user", alice.id));
  await http.create(`${cluster}/permissions`, grantXml(remover.id, "user", alice.id));

  const asAlice = http.as("alice");
  const grant = grantXml(remover.id, "user", alice.id);
  await asAlice.create(`hosts/${hosts[0]}/permissions`, grant);
  expectStatus(await asAlice.post(`${other.href}/permissions`, grant), 400, "delete_vm on the cluster");
  expectStatus(await asAlice.post("permissions", grant), 400, "delete_vm on the system");
  expectStatus(await asAlice.post(`${keeper.href}/permits`, `<permit id="${deleteVm}"/>`), 400, "on the system");
  expect(c.state.permissions().filter(({ roleId }) => roleId === remover.id)).toHaveLength(2);
});

test("built-in roles follow the code in an earlier release's data folder, and other roles stay", async () => {
  const dataDir = join(await scratchFolder(), "console");
  cpSync(join(import.meta.dirname, "../fixtures/releases/0.1.0/console"), dataDir, { recursive: true });
  const database = Database.open(dataDir, false);
  const { roles } = openStore(database);
  const custom = roles.all().filter(({ mutable }) => mutable);
  // As if a permit and a role had been added to the code since, and a permit taken from a role.
  roles.patch(superUserId, { permits: [login] });
  roles.patch(eventsCreator, { permits: [1400, deleteVolume] });
  roles.delete(builtInRoles.at(-1).id);
  database.close();

  await (await testConsole({ dataDir })).close();
  const reopened = Database.open(dataDir, false);
  const now = openStore(reopened).roles.all();
  reopened.close();
  expect(now.filter(({ mutable }) => !mutable)).toEqual(builtInRoles);
  expect(now.filter(({ mutable }) => mutable)).toEqual(custom);
});

test("a request reads no more records for a user who holds many grants", async () => {
  const { http, cluster } = await pool({}, 0);
  const alice = await http.create("users", "<user><user_name>alice@example.com</user_name></user>");
  const reader = await http.create("roles", roleXml("reader", true, login));
  await http.create(`${cluster}/permissions`, grantXml(reader.id, "user", alice.id));
  const grantsRead = async () => {
    const by = vi.spyOn(Table.prototype, "by");
    await http.as("alice").read(cluster);
    await http.as("alice", { filter: "true" }).read(cluster);
    const records = by.mock.results.flatMap(({ value }) => value);
    by.mockRestore();
    return records.filter((record) => record.principalId).length;
  };
  const few = await grantsRead();
  for (let n = 0; n < 20; n++) {
    const { href } = await http.create("clusters", clusterXml(`c${n}`));
    await http.create(`${href}/permissions`, grantXml(reader.id, "user", alice.id));
  }
  expect(await grantsRead()).toBe(few);
});
