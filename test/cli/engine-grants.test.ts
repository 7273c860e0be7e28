import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { profiles } from "../support/console";
import { Managed } from "../support/managed";
import { testPool } from "../support/pool";
import { scratchFolder } from "../support/pulumi";
import { cli, envOf } from "./support";

async function discovered(server) {
  const dir = join(await scratchFolder(), "found");
  const { out, code, err } = await cli(["discover", dir], envOf(server));
  expect([code, err]).toEqual([0, ""]);
  const program = await readFile(join(dir, "index.ts"), "utf8");
  return { out, grants: [...program.matchAll(/^new gluster\.Permission\(\s*"([^"]*)"/gm)].map(([, name]) => name) };
}

describe.each(profiles)("discover on %s", (profile) => {
  test("declares the grants that people made, and none of the engine's own", async () => {
    const { api, server } = await testPool({ profile });
    const network = await api.networks.create({ name: "storage" });
    const alice = await api.users.create({ userName: "alice@example.com" });
    const roleId = (await api.roles.findByName("NetworkAdmin")).id;
    await api.network(network.id).permissions.create({ roleId, userId: alice.id });
    expect((await discovered(server)).grants).toEqual(["alice-NetworkAdmin-storage"]);
  });

  test("declares Everyone's grant on the system only where it can be revoked", async () => {
    const { api, server } = await testPool({ profile });
    const [role, everyone] = await Promise.all([api.roles.findByName("TagManager"), api.groups.findByName("Everyone")]);
    await api.permissions.create({ roleId: role.id, groupId: everyone.id });
    const { grants, out } = await discovered(server);
    expect(grants).toEqual(profile === "engine-4.5" ? [] : ["Everyone-TagManager-system"]);
    if (profile === "engine-4.5") expect(out).toMatch(/Left out: Permission "Everyone-TagManager-system".*revoke/);
  });
});

test("discover leaves out a network's grant that may be its creator's, and says so", async () => {
  const { api, server } = await testPool({ profile: "engine-3.4" });
  await api.networks.update((await api.networks.create({ name: "first" })).id, { name: "renamed" });
  const { grants, out } = await discovered(server);
  expect(grants).toEqual([]);
  expect(out).toMatch(/Left out: Permission "admin-NetworkAdmin-renamed".*creates a network/);
});

describe("Everyone's grants on the system of engine-4.5", () => {
  async function declared(roleName: string) {
    const { api, server } = await testPool({ profile: "engine-4.5" });
    const [role, everyone] = await Promise.all([api.roles.findByName(roleName), api.groups.findByName("Everyone")]);
    const grant = new Managed(server, "Permission");
    await grant.up({ roleId: role.id, groupId: everyone.id, system: true, adopt: true });
    return { api, grant, id: grant.id };
  }

  test("a stack that adopted the engine's own can be destroyed", async () => {
    const { api, grant, id } = await declared("UserProfileEditor");
    await grant.destroy();
    expect([grant.id, await api.permissions.exists(id)]).toEqual([undefined, true]);
    expect(grant.lines.join("\n")).toMatch(/stays on the console/);
  });

  test("one that a stack makes is announced as permanent, and never reported as revoked", async () => {
    const { api, grant, id } = await declared("TagManager");
    expect(grant.lines.join("\n")).toMatch(/never revokes/);
    await expect(grant.destroy()).rejects.toThrow(/never revokes.*retainOnDelete/);
    expect(await api.permissions.exists(id)).toBe(true);
  });
});
