import { expect, test } from "vitest";
import { Managed, withProvider } from "../../support/managed";
import { canonical, testPool } from "../../support/pool";

const r2 = { replicaCount: 2 };

/** `set` is declared as a BrickSet, where `[]` is none; otherwise the volume itself is edited from `from` to `to`. */
const EDITS = {
  "adding a set": { from: "a1 b1", to: "a1 b1 c1 d1", rebalances: true },
  "removing a set": { from: "a1 b1 c1 d1", to: "a1 b1" },
  // On an engine the rebalance ahead of the migration is a full one already.
  "swapping a set": { from: "a1 b1 a2 b2", to: "a1 b1 c1 d1", rebalances: "with extensions" },
  "raising the replica count": { from: "a1 b1 a2 b2", to: "c2 a2 b2 a1 b1 d1", more: { replicaCount: 3 } },
  "lowering the replica count": {
    from: "a1 b1 a2 b2",
    to: "a1 b2",
    more: { replicaCount: 1, allowReplicaDecrease: true, assumeHealed: true },
  },
  "replacing a brick": { from: "a1 b1", to: "a1 c1", needsExtensions: true },
  "creating a BrickSet": { from: "a1 b1", to: "a1 b1 c1 d1", set: "c1 d1", rebalances: true },
};

/** What becomes of the state of a run that breaks off: after `kill -9` nothing of it is saved. */
const AFTERMATHS = [
  { saved: false, refresh: true },
  { saved: true, refresh: false },
  { saved: false, refresh: false, restart: true },
  { saved: true, refresh: true },
];

/** Breaks each kind of edit at each of its requests. A file for each profile lets them run side by side. */
export function sweep(profile) {
  const edits = Object.entries(EDITS).filter(([, edit]) => profile === "guide" || !edit.needsExtensions);

  test.each(edits)(`%s converges on ${profile} wherever it is broken`, { timeout: 900_000 }, async (_, edit) => {
    const { server, simulation, volume, cluster } = await testPool({ profile });

    /** Runs the edit with request number `at` broken. Returns that request, or undefined if there were fewer. */
    async function attempt(at, phase, aftermath) {
      const v = await volume(edit.from, r2, 8);
      const args = edit.set
        ? { name: "more", volumeId: v.resource.id, clusterId: cluster.id, setSize: 2, bricks: v.bricks(edit.set) }
        : v.args(edit.to, edit.more);
      const before = edit.set ? new Managed(server, "BrickSet") : v.resource;
      const broken = before.copy();
      let victim;
      await withProvider(server, async (provider, connections) => {
        // Logging in is no part of an edit.
        await connections.api();
        const numbers = { before: 0, during: 0, after: 0 };
        server.faults.intercept(async (request, now) => {
          if (numbers[now]++ !== at || now !== phase) return undefined;
          victim = request;
          if (aftermath) void (await connections.api()).close();
          return "drop";
        });
        if (phase === "during") {
          const match = (request) => {
            if (numbers.during++ === at) victim = request;
            return request === victim;
          };
          server.faults.inject({ kind: "drop-during", match, ms: 300 });
        }
        const outcome = await broken.up(args, provider).catch((error) => error);
        // One lost request or reply alone must not even fail the run.
        if (!aftermath) expect(String(outcome), `request ${at}, ${phase}`).toMatch(/^(create|update)$/);
      });
      server.faults.clear();
      const story = JSON.stringify({ at, phase, victim: victim && `${victim.method} ${victim.path}`, aftermath });

      const next = aftermath?.saved === false ? before : broken;
      if (aftermath?.restart && victim?.method !== "GET") await server.restart();
      if (aftermath?.restart) server.sweepJobs();
      if (aftermath?.refresh) await next.refresh();
      await next.up(args).catch((error) => expect.fail(`${story}: ${error.message}`));

      expect(await v.layout(), story).toBe(canonical(edit.to, edit.more?.replicaCount ?? 2));
      const endsInRebalance = edit.rebalances === true || (edit.rebalances && profile === "guide");
      expect((await v.inGluster()).task?.kind, story).toBe(endsInRebalance ? "rebalance" : undefined);
      if (endsInRebalance) expect((await v.inGluster()).task.status, story).toBe("completed");
      const additions = server.requests
        .writes()
        .filter(({ method, path }) => method === "POST" && path.endsWith("bricks"));
      expect(additions.filter(({ status }) => status > 0 && status < 400).length, story).toBeLessThanOrEqual(1);
      v.expectIntact();
      expect(next.outputs, story).not.toHaveProperty("__unfinished");
      await simulation.deleteVolume(v.name);
      server.sweepJobs();
      return victim;
    }

    let broken = 0;
    for (let at = 0; ; at++) {
      const victim = await attempt(at, "before", AFTERMATHS[at % AFTERMATHS.length]);
      if (!victim) break;
      broken++;
      // A read changes nothing, so before and after it are the same moment.
      if (victim.method === "GET") continue;
      for (const phase of ["before", "during", "after"]) {
        const aftermaths = phase === "after" ? AFTERMATHS : [];
        for (const aftermath of [undefined, ...aftermaths]) await attempt(at, phase, aftermath);
      }
    }
    expect(broken).toBeGreaterThan(10);
    // Only a lowered count is a forced removal by nature.
    const isForced = server.state.events().some(({ code }) => code === 4014);
    expect(isForced).toBe(Boolean(edit.more?.allowReplicaDecrease));
  });
}
