import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { type Pool, table, tablePool } from "../provider/lifecycle/table";
import { profiles } from "../support/console";
import { Managed } from "../support/managed";
import { envOf, exported, report } from "./support";

/** The changes that no event accounts for. Every other must have its cause. */
const UNEXPLAINED = /^(HostNetwork |Hook conflicts|ClusterNetwork display|BrickSet gone)/;

describe.each(profiles)("%s", (profile) => {
  describe.each(table)("$kind", (row) => {
    let pool: Pool;
    let count = 0;
    beforeAll(async () => {
      pool = await tablePool(profile);
    });
    afterAll(() => pool.server.close());

    async function deployed() {
      const subject = await row.subject(pool, ++count);
      const resource = new Managed(pool.server, row.kind);
      await resource.up(subject.args);
      return { subject, resource };
    }

    /** Makes a change behind the stack's back, and returns what drift says of the resource. */
    async function driftAfter(resource: Managed, change) {
      const state = await exported([resource]);
      expect(await report(state, envOf(pool.server))).toMatchObject({ code: 0, checked: 1, resources: [] });
      await change(resource.id);
      await pool.server.sync();
      pool.server.requests.clear();
      const found = await report(state, envOf(pool.server));
      expect(pool.server.requests.writes()).toEqual([]);
      expect(found).toMatchObject({ code: 2, errors: [], resources: [{ kind: row.kind, id: resource.id }] });
      return found.resources[0];
    }

    function expectCause(cause, change: string) {
      const what = `${row.kind} ${change}`;
      if (UNEXPLAINED.test(what)) expect(cause, what).toBeNull();
      else expect(cause?.user, what).toBe(cause?.via === "gluster-cli" ? null : pool.server.username);
    }

    async function expectReported(resource: Managed, key: string, change) {
      const { differences } = await driftAfter(resource, change);
      const difference = differences.find(({ property }) => property.split(".")[0] === key.split(" ")[0]);
      expect(difference, key).toBeDefined();
      expect(difference.live, key).not.toEqual(difference.declared);
      expectCause(difference.cause, key);
      expect(await resource.refresh(), key).toBe("drift");
    }

    test("drift and refresh report each outside change, and up after refresh ends it", async () => {
      const { subject, resource } = await deployed();
      for (const [key, change] of Object.entries(subject.outside)) {
        await expectReported(resource, key, change);
        await resource.up(subject.args);
      }
      const gone = await driftAfter(resource, subject.vanish);
      expect(gone).toMatchObject({ status: "gone", differences: [] });
      expectCause(gone.cause, "gone");
      expect(await resource.refresh()).toBe("gone");

      for (const key of Object.keys(subject.irreversible ?? {})) {
        const next = await deployed();
        await expectReported(next.resource, key, next.subject.irreversible![key]);
      }
    });
  });
});
