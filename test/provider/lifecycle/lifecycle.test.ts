import { afterAll, beforeAll, beforeEach, describe, expect, test } from "vitest";
import { Connections } from "../../../provider/connections";
import { Driver } from "../../../provider/lifecycle/driver";
import { dynamicProvider } from "../../../provider/pulumi/adapter";
import { lifecycleOf, lifecycles } from "../../../provider/registry";
import { profiles } from "../../support/console";
import { Managed, withProvider } from "../../support/managed";
import { type Pool, type Subject, table, tablePool } from "./table";

/** BrickSet's constructor works these out from its `volume`. */
const DERIVED = { BrickSet: ["clusterId", "setSize"] };

test("the table has every kind of resource", () => {
  expect(table.map(({ kind }) => kind).sort()).toEqual(lifecycles.map(({ kind }) => kind).sort());
});

/** Runs each command in a provider of its own but on one login, since logging in is a quarter of this suite's cost. */
class OnSharedLogin extends Managed {
  readonly #command = () => dynamicProvider(new Driver(this.options.connections));
  preview = (args) => super.preview(args, this.#command());
  up = (args) => super.up(args, this.#command());
  refresh = () => super.refresh(this.#command());
  destroy = () => super.destroy(this.#command());
}

test("what was made through version 3 shows no change when the same data is served as version 4", async () => {
  const pool = await tablePool("engine-3.4");
  const made = [];
  for (const [n, row] of table.entries())
    made.push([new Managed(pool.server, row.kind), (await row.subject(pool, n)).args]);
  for (const [resource, args] of made) await resource.up({ ...args, adopt: true });
  await pool.server.restart({ profile: "engine-4.5" });
  await withProvider(pool.server, async (provider, connections) => {
    expect((await connections.api()).apiVersion).toBe(4);
    for (const [resource, args] of made) {
      expect(await resource.refresh(provider), resource.kind).toBe("same");
      expect(await resource.preview(args, provider), resource.kind).toBe("same");
    }
  });
});

describe.each(profiles)("%s", (profile) => {
  describe.each(table)("$kind", (row) => {
    const keys = Object.keys(lifecycleOf(row.kind).schema.shape);
    const editable = keys.filter((key) => !DERIVED[row.kind]?.includes(key));
    let pool: Pool;
    let subject: Subject;
    let resource: Managed;
    let connections: Connections;
    let count = 0;

    const begin = async () => {
      pool.server.faults.clear();
      subject = await row.subject(pool, ++count);
      resource = new OnSharedLogin(pool.server, row.kind, { connections });
    };
    beforeAll(async () => {
      pool = await tablePool(profile);
      const { url, username, password, caFile } = pool.server;
      const env = { GLUSTER_URL: url, GLUSTER_USERNAME: username, GLUSTER_PASSWORD: password, GLUSTER_CA_FILE: caFile };
      connections = new Connections(() => undefined, env, { retry: { attempts: 4, baseMs: 1 } });
    });
    beforeEach(begin);
    afterAll(async () => {
      await connections.close();
      await pool.server.close();
    });

    /** The console has the declared value of every argument that it knows. */
    async function expectOnConsole(args, defaults = {}) {
      const live = await subject.live(args);
      expect(live).toBeDefined();
      const wanted = { ...args, ...defaults };
      const shared = keys.filter((key) => key in live! && key in wanted);
      const pick = (values) => Object.fromEntries(shared.map((key) => [key, values[key]]));
      expect(pick(live)).toEqual(pick(wanted));
    }

    async function expectSettled(args, defaults?) {
      await expectOnConsole(args, defaults);
      pool.server.requests.clear();
      expect(await resource.preview(args)).toBe("same");
      expect(await resource.refresh()).toBe("same");
      expect(await resource.up(args)).toBe("same");
      expect(pool.server.requests.writes()).toEqual([]);
    }

    const expectDeleted = async (args) => expect(await subject.live(args)).toEqual(subject.deleted);

    async function behindItsBack(change) {
      await change(resource.id);
      await pool.server.sync();
    }

    test("the table edits every argument, and changes every live one from outside", () => {
      expect(Object.keys(subject.changes).sort()).toEqual(editable.toSorted());
      const drifting = Object.keys({ ...subject.outside, ...subject.irreversible }).map((key) => key.split(" ")[0]);
      expect(keys.filter((key) => !drifting.includes(key)).sort()).toEqual(row.fixed.toSorted());
    });

    test("is created, plans nothing more, and is deleted", async () => {
      pool.server.requests.clear();
      expect(await resource.preview(subject.args)).toBe("create");
      expect(pool.server.requests.writes()).toEqual([]);
      await expectDeleted(subject.args);
      expect(await resource.up(subject.args)).toBe("create");
      await expectSettled(subject.args);
      await resource.destroy();
      await expectDeleted(subject.args);
    });

    test.each(editable)("changing %s", async (key) => {
      const { from, to, plan = "update" } = subject.changes[key];
      const before = { ...subject.args, ...from };
      const after = { ...before, ...to };
      await resource.up(before);
      const { id } = resource;
      if (plan instanceof RegExp) {
        await expect(resource.preview(after)).rejects.toThrow(plan);
        return expectSettled(before);
      }
      expect(await resource.up(after)).toBe(plan);
      if (plan === "replace") {
        expect(resource.id).not.toBe(id);
        // A replacement under the same name is found in the old one's place.
        const old = await subject.live(before);
        if (old?.id !== resource.id) expect(old).toEqual(subject.deleted);
      } else expect(resource.id).toBe(id);
      await expectSettled(after);
    });

    test("dropped arguments return to their defaults", async () => {
      await resource.up(subject.args);
      const dropped = Object.keys(subject.defaults ?? {});
      const args = Object.fromEntries(Object.entries(subject.args).filter(([key]) => !dropped.includes(key)));
      expect(await resource.up(args)).toBe(dropped.length > 0 ? "update" : "same");
      await expectSettled(args, subject.defaults);
    });

    test("each outside change is drift, and is repaired", async () => {
      await resource.up(subject.args);
      for (const [property, change] of Object.entries(subject.outside)) {
        await behindItsBack(change);
        expect(await resource.refresh(), property).toBe("drift");
        expect(await resource.up(subject.args), property).toBe("update");
        await expectSettled(subject.args);
      }
      for (const property of Object.keys(subject.irreversible ?? {})) {
        await begin();
        await resource.up(subject.args);
        await behindItsBack(subject.irreversible![property]);
        expect(await resource.refresh(), property).toBe("drift");
        pool.server.requests.clear();
        await expect(resource.up(subject.args), property).rejects.toThrow(/can only go up|allowReplicaDecrease/);
        expect(pool.server.requests.writes()).toEqual([]);
      }
    });

    test("deleted outside, it is found gone and made again", async () => {
      await resource.up(subject.args);
      await behindItsBack(subject.vanish);
      expect(await resource.refresh()).toBe("gone");
      const args = { ...subject.args, ...((await subject.revive?.()) ?? {}) };
      expect(await resource.up(args)).toBe("create");
      await expectSettled(args);
    });

    test("deleting what is already gone succeeds", async () => {
      await resource.up(subject.args);
      await behindItsBack(subject.vanish);
      pool.server.requests.clear();
      await resource.destroy();
      expect(pool.server.requests.writes()).toEqual([]);
    });

    test("an existing object is adopted with no write, and only when asked", async () => {
      const maker = new Managed(pool.server, row.kind);
      await maker.up(subject.args);
      pool.server.requests.clear();
      if (!row.takesExisting) {
        await expect(resource.up(subject.args)).rejects.toThrow(/already exists.*adopt: true/);
        expect(resource.id).toBeUndefined();
      }
      await resource.up({ ...subject.args, adopt: true });
      expect(resource.id).toBe(maker.id);
      expect(pool.server.requests.writes()).toEqual([]);
      await expectSettled(subject.args);
    });

    test("losing the reply to every write does no harm", async () => {
      let writes = 0;
      pool.server.faults.intercept(async ({ method }, phase) => {
        if (phase !== "after" || method === "GET") return;
        writes++;
        return "drop";
      });
      await resource.up(subject.args);
      expect(writes).toBeGreaterThan(0);
      await expectSettled(subject.args);
      const edit = Object.values(subject.changes).find(({ from, plan }) => !from && !plan);
      const args = { ...subject.args, ...edit?.to };
      await resource.up(args);
      await expectSettled(args);
      await resource.destroy();
      await expectDeleted(args);
    });
  });
});
