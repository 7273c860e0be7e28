import { afterAll, beforeAll, beforeEach, describe, expect, test } from "vitest";
import { LocalBoard } from "../../../provider/lifecycle/engine";
import { UNKNOWN } from "../../../provider/lifecycle/unknown";
import { lifecycleOf } from "../../../provider/registry";
import { Managed } from "../../support/managed";
import { command, connectionsTo, DESTROY, TARGETED } from "./commands";
import { table, tablePool } from "./table";

/** Only the resource that first took a hook knows what to restore, and a cluster has one display network. */
const SHAREABLE = { Hook: { eraseOnDelete: true }, ClusterNetwork: { display: false } };

let pool;
let connections;
let count = 0;
const run = (state, options?) => command(connections, state, options);

function usePool() {
  beforeAll(async () => {
    pool = await tablePool("guide");
    connections = connectionsTo(pool.server);
  });
  afterAll(async () => {
    await connections.close();
    await pool.server.close();
  });
}

async function expectNoWrite(work) {
  pool.server.requests.clear();
  await work();
  expect(pool.server.requests.writes()).toEqual([]);
}

describe.each(table)("an object that is still declared is never deleted: $kind", (row) => {
  let subject;
  let old: Managed;
  let heir: Managed;
  let adopting;
  usePool();
  beforeEach(async () => {
    subject = await row.subject(pool, ++count);
    Object.assign(subject.args, SHAREABLE[row.kind]);
    [old, heir] = [new Managed(pool.server, row.kind), new Managed(pool.server, row.kind)];
    adopting = { ...subject.args, adopt: true };
    await old.up(subject.args, run([]));
  });
  const expectDeleted = async () => expect(await subject.live(subject.args)).toBeUndefined();

  test("a rename whose halves run apart keeps it, and its last resource deletes it", async () => {
    await expectNoWrite(async () => {
      await heir.up(adopting, run([old], { scope: TARGETED }));
      await old.destroy(run([old, heir], { scope: TARGETED }));
    });
    await heir.destroy(run([heir]));
    await expectDeleted();
  });

  test("a rename across two processes keeps it, and so does a later run, with no state to read", async () => {
    const blind = { board: new LocalBoard(), problem: "no access" };
    await expectNoWrite(async () => {
      await heir.up(adopting, run([], blind));
      await old.copy().destroy(run([], blind));
      const later = run([], { problem: "no access" });
      await heir.up(subject.args, later);
      await old.destroy(later);
    });
    await heir.destroy(run([], { scope: DESTROY, problem: "no access" }));
    await expectDeleted();
  });

  test("a destroy deletes what two resources hold", async () => {
    await heir.up(adopting, run([old], { scope: TARGETED }));
    const destroy = run([old, heir], { scope: DESTROY });
    await Promise.all([old.destroy(destroy), heir.destroy(destroy)]);
    await expectDeleted();
  });

  test("where the other declarations cannot be known, only the operator's word deletes it", async () => {
    const unknown = { action: "unknown", reason: "no command line" };
    const partly = { action: "destroy", limitedBy: "--exclude" };
    const afterFailure = run([old]);
    const [key] = lifecycleOf(row.kind).identity;
    await expectNoWrite(async () => {
      await expect(old.destroy(run([old], { scope: TARGETED }))).rejects.toThrow(/Run pulumi up without --target/);
      await expect(old.destroy(run([old], { scope: unknown }))).rejects.toThrow(/no command line.*ASSUME_UNDECLARED/);
      await expect(old.destroy(run([], { scope: partly, problem: "no access" }))).rejects.toThrow(/no access/);
      await expect(old.destroy(run([], { scope: partly }))).rejects.toThrow(/another stack's state/);
      await expect(heir.preview({ ...adopting, [key]: "" }, afterFailure)).rejects.toThrow();
      await expect(old.destroy(afterFailure)).rejects.toThrow(/wrong or not known/);
    });
    await old.destroy(run([old], { scope: TARGETED, assumesUndeclared: true }));
    await expectDeleted();
  });

  test.each(lifecycleOf(row.kind).replaces ?? [])("a new %s spares the old object for its adopter", async (key) => {
    const { from, to, plan } = subject.changes[key];
    if (plan !== "replace") return expect(plan).toBeDefined();
    const before = { ...subject.args, ...from };
    await old.up(before, run([old]));
    const [after, keeping] = [
      { ...before, ...to },
      { ...before, adopt: true },
    ];
    await expect(old.preview(after, run([old], { scope: TARGETED }))).rejects.toThrow(/without --target/);

    const up = run([old]);
    expect(await old.preview(after, up)).toBe("replace");
    const { inputs } = await up.check({}, JSON.parse(JSON.stringify({ ...after, __kind: row.kind })));
    if ((await up.diff(old.id, old.outputs, inputs)).deleteBeforeReplace) {
      // The adopter may come after the delete, so preview refuses the program, in either order.
      const refusal = /replaces this object, which deletes it first|also declared by/;
      await expect(heir.preview(keeping, up)).rejects.toThrow(refusal);
      const reversed = run([old]);
      await heir.preview(keeping, reversed);
      await expect(old.preview(after, reversed)).rejects.toThrow(refusal);
    } else {
      await up.create(inputs);
      await expectNoWrite(async () => {
        await heir.up(keeping, up);
        await old.destroy(up);
      });
      expect(await heir.refresh(run([heir]))).toBe("same");
    }
  });
});

describe("a replacement", () => {
  usePool();

  test("takes the object that its neighbour gives up, but none from outside the stack", async () => {
    const user = (name) => ({ userName: `${name}@example.com` });
    const [first, second] = [new Managed(pool.server, "User"), new Managed(pool.server, "User")];
    await first.up(user("alice"), run([]));
    await second.up(user("bob"), run([]));
    const replace = async (resource, name, up) => {
      await resource.preview(user(name), up);
      return (await up.create({ ...user(name), __kind: "User" })).id;
    };
    await expect(replace(first, "bob", run([first]))).rejects.toMatchObject({
      message: expect.stringMatching(/already exists/),
    });

    const up = run([first, second]);
    const ids = [await replace(first, "bob", up), await replace(second, "carol", up)];
    expect(ids[0]).toBe(second.id);
    await Promise.all([first.destroy(up), second.destroy(up)]);
    const users = (await pool.api.users.list()).filter(({ domain }) => domain !== "internal");
    expect(users.map(({ id }) => id).sort()).toEqual(ids.sort());
  });
});

describe("a volume that any resource protects", () => {
  usePool();
  const twoHolders = async () => {
    const v = await pool.volume("a1 b1", { replicaCount: 2, deletionProtection: false });
    const guard = new Managed(pool.server, "Volume");
    await guard.up(v.args("a1 b1", { adopt: true, deletionProtection: true }), run([v.resource], { scope: TARGETED }));
    return { v, guard };
  };

  test.each(["first", "last"])("outlives a destroy that comes to that resource %s", async (order) => {
    const { v, guard } = await twoHolders();
    const destroy = run([v.resource, guard], { scope: DESTROY });
    await expectNoWrite(async () => {
      if (order === "last") await v.resource.destroy(destroy);
      await expect(guard.destroy(destroy)).rejects.toThrow(/deletionProtection is on/);
      await v.resource.destroy(destroy);
    });
    v.expectIntact();
  });

  test("is not deleted through another address of its console", async () => {
    const { v, guard } = await twoHolders();
    guard.outputs.consoleUrl = "https://alias.example.com";
    const destroy = run([v.resource, guard], { scope: DESTROY });
    await expectNoWrite(() => expect(v.resource.destroy(destroy)).rejects.toThrow(/same id at https:\/\/alias/));
  });

  test("stops every delete of an up that removes it, and of no other", async () => {
    const v = await pool.volume("a1 b1", { replicaCount: 2 });
    const tag = new Managed(pool.server, "Tag");
    await tag.up({ name: "consumer" }, run([]));
    const state = [v.resource, tag];
    await expectNoWrite(() => expect(tag.destroy(run(state))).rejects.toThrow(/also removes volume "v\d+"/));
    const up = run(state);
    await v.resource.up(v.args("a1 b1"), up);
    await tag.destroy(up);
    expect(pool.server.state.tags().map(({ name }) => name)).not.toContain("consumer");
  });

  test("is told from one of the same name in another cluster", async () => {
    const v = await pool.volume("a1 b1", { replicaCount: 2, deletionProtection: false });
    const up = run([v.resource]);
    const elsewhere = (await pool.api.clusters.create({ name: "elsewhere" })).id;
    const namesake = v.args("", { clusterId: elsewhere, replicaCount: 1, bricks: [{ hostId: UNKNOWN, path: "/b" }] });
    await new Managed(pool.server, "Volume").preview(namesake, up);
    await v.resource.destroy(up);
    expect(pool.server.state.volumes().map(({ name }) => name)).not.toContain(v.name);
  });
});
