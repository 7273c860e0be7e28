import { describe, expect, test, vi } from "vitest";
import { Refusal } from "../../../provider/errors";
import { lifecycleOf } from "../../../provider/registry";
import { profiles } from "../../support/console";
import { Managed } from "../../support/managed";
import { testPool } from "../../support/pool";
import { table, tablePool } from "./table";

// Undoing an edit, dropping an argument or removing a resource takes back only what the stack wrote.

const misspelt = { "performance.cachesize": "1GB" };

/** The console takes no write until the returned function is called. */
function refuseWrites(server, skip = 0) {
  server.faults.inject({ kind: "unavailable", match: ({ method }) => method !== "GET", skip, times: 1000 });
  return () => server.faults.clear();
}

/** Runs an update whose `apply` is refused, whatever the kind. False if the edit is no update. */
async function failsInApply(resource: Managed, args) {
  if ((await resource.preview(args).catch(() => "refused")) !== "update") return false;
  const apply = vi.spyOn(lifecycleOf(resource.kind), "apply").mockRejectedValueOnce(new Refusal("No."));
  await expect(resource.up(args)).rejects.toThrow(/: No\.$/);
  apply.mockRestore();
  return true;
}

describe.each(profiles)("options on %s", (profile) => {
  async function withRuleByHand() {
    const pool = await testPool({ profile });
    const v = await pool.volume("a1", {}, 1);
    await pool.simulation.setOption(v.name, "auth.reject", "192.0.2.9");
    await pool.server.sync();
    const live = async () => Object.fromEntries((await v.inGluster()).options);
    return { ...pool, v, live, before: await live() };
  }

  test.each([
    ["with its value", { "auth.reject": "192.0.2.9" }],
    ["with another value", { "auth.reject": "192.0.2.10" }],
    ["by its short name", { reject: "192.0.2.10" }],
    [
      "beside a group, a new option and a default",
      { "auth.reject": "192.0.2.10", group: "nl-cache", "performance.cache-size": "1GB", "nfs.disable": "off" },
    ],
  ])("an option set by hand outlives a refused edit that declares it %s", async (_, options) => {
    const { v, live, before } = await withRuleByHand();
    const refused = { options: { ...options, ...misspelt } };
    await expect(v.up("a1", refused)).rejects.toThrow(/refused to set/);
    await v.resource.refresh();
    await expect(v.up("a1", refused)).rejects.toThrow(/refused to set/);
    await v.up("a1");
    expect([await live(), await v.up("a1")]).toEqual([before, "same"]);
  });

  test("it gets its value back when the edit failed after the options, unless somebody has changed it since", async () => {
    const { v, live, server, simulation } = await withRuleByHand();
    const fail = async () => {
      const allow = refuseWrites(server, 1);
      await expect(v.up("a1", { options: { "auth.reject": "192.0.2.10" }, started: false })).rejects.toThrow(/503/);
      allow();
      expect(await live()).toMatchObject({ "auth.reject": "192.0.2.10" });
    };
    await fail();
    await v.up("a1");
    expect(await live()).toMatchObject({ "auth.reject": "192.0.2.9" });

    await fail();
    await simulation.setOption(v.name, "auth.reject", "192.0.2.11");
    await server.sync();
    await v.up("a1");
    expect(await live()).toMatchObject({ "auth.reject": "192.0.2.11" });
  });

  test("it becomes the stack's once the edit succeeds", async () => {
    const { v, live } = await withRuleByHand();
    await expect(v.up("a1", { options: { "auth.reject": "192.0.2.10", ...misspelt } })).rejects.toThrow();
    await v.up("a1", { options: { "auth.reject": "192.0.2.10" } });
    expect(v.resource.outputs).not.toHaveProperty("overwritten");
    await v.up("a1");
    expect(await live()).not.toHaveProperty(["auth.reject"]);
  });

  test("it outlives a refused adoption that declares it", async () => {
    const { v, live, before, server } = await withRuleByHand();
    const heir = new Managed(server, "Volume");
    await expect(
      heir.up(v.args("a1", { adopt: true, options: { "auth.reject": "192.0.2.9", ...misspelt } })),
    ).rejects.toThrow();
    await heir.up(v.args("a1", { adopt: true }));
    expect(await live()).toEqual(before);
  });
});

describe("a host's tags", () => {
  test.each(["update", "adoption"])(
    "that were set by hand outlive a refused %s that declares them",
    async (attempt) => {
      const { api, server, cluster, hostIds } = await testPool();
      const args = { name: "a", address: "a.example.com", clusterId: cluster.id, adopt: true };
      const host = new Managed(server, "Host");
      if (attempt === "update") await host.up(args);
      await api.host(hostIds.a).tags.add((await api.tags.create({ name: "rack" })).id);
      await expect(host.up({ ...args, tags: ["rack", "rakc"] })).rejects.toThrow(/no tag "rakc"/);
      await host.up(args);
      expect(await api.host(hostIds.a).tags.list()).toMatchObject([{ name: "rack" }]);
    },
  );
});

test("a permit that was added by hand outlives a refused edit that declares it", async () => {
  const { api, server } = await testPool();
  const args = { name: "operator", administrative: true, permits: ["login"] };
  const role = new Managed(server, "Role");
  await role.up(args);
  await api.role(role.id).permits.add("tag_management");
  await expect(role.up({ ...args, name: "SuperUser", permits: ["login", "tag_management"] })).rejects.toThrow(/in use/);
  await role.up(args);
  expect(server.state.roles().find(({ id }) => id === role.id).permits).toEqual(["login", "tag_management"]);
});

describe("a hook", () => {
  async function hookOf() {
    const pool = await testPool();
    await pool.server.sync();
    const { hooks } = pool.api.cluster(pool.cluster.id);
    const { id, name } = (await hooks.list()).find(({ status }) => status === "enabled");
    const status = async () => (await hooks.find(id))?.status;
    return {
      ...pool,
      hooks,
      id,
      name,
      status,
      hook: new Managed(pool.server, "Hook"),
      args: { name, clusterId: pool.cluster.id },
    };
  }

  test.each([false, true])(
    "that somebody else disabled stays so when it is removed (refreshed: %s)",
    async (refreshes) => {
      const { hook, args, hooks, id, status } = await hookOf();
      await hook.up(args);
      await hooks.disable(id);
      if (refreshes) await hook.refresh();
      await hook.destroy();
      expect(await status()).toBe("disabled");
    },
  );

  test("that the stack disabled after repairing somebody's change is enabled again", async () => {
    const { hook, args, hooks, id, status } = await hookOf();
    await hook.up(args);
    await hooks.disable(id);
    await hook.refresh();
    await hook.up(args);
    await hook.up({ ...args, enabled: false });
    await hook.destroy();
    expect(await status()).toBe("enabled");
  });

  test("is not erased by undoing a declaration that was refused", async () => {
    const { hook, args, name, simulation, server, status } = await hookOf();
    simulation.writeHook("b.example.com", name, { content: "exit 1\n" });
    await server.sync();
    await expect(hook.up({ ...args, eraseOnDelete: true })).rejects.toThrow(/scripts differ/);
    await hook.destroy();
    expect(await status()).toBe("enabled");
  });
});

describe.each(table)("$kind", (row) => {
  test("keeps each change by hand when an edit that declares it fails and is undone", async () => {
    const pool = await tablePool("guide");
    const subject = await row.subject(pool, 1);
    const resource = new Managed(pool.server, row.kind);
    await resource.up(subject.args);
    for (const [key, change] of Object.entries(subject.outside)) {
      // A layout is planned from the live one, so every update shows and adds the bricks that are missing.
      if (/^(bricks|\w+Count)/.test(key)) continue;
      await change(resource.id);
      await pool.server.sync();
      const refreshed = resource.copy();
      await refreshed.refresh();
      const [property] = key.split(" ");
      const byHand = await subject.live(subject.args);
      const edit = { ...subject.args, [property]: refreshed.inputs[property] };
      if (property in resource.inputs && (await failsInApply(resource, edit))) {
        await resource.up(subject.args);
        expect(await subject.live(subject.args), key).toEqual(byHand);
      }
      await resource.refresh();
      await resource.up(subject.args);
    }
  });

  test("is left on the console when an adoption fails and is undone", async () => {
    const pool = await tablePool("guide");
    const subject = await row.subject(pool, 1);
    await new Managed(pool.server, row.kind).up(subject.args);
    const before = await subject.live(subject.args);
    // Each of these edits makes an adoption write, and a kind without one has no adoption that can fail.
    for (const [key, { to, from, plan = "update" }] of Object.entries(subject.changes)) {
      if (plan !== "update" || from || row.fixed.includes(key) || key === "name") continue;
      const heir = new Managed(pool.server, row.kind);
      const allow = refuseWrites(pool.server);
      const hasFailed = await heir.up({ ...subject.args, ...to, adopt: true }).then(
        () => false,
        () => true,
      );
      allow();
      if (hasFailed) await heir.destroy();
    }
    expect(await subject.live(subject.args)).toEqual(before);
  });
});
