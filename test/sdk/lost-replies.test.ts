import { describe, expect, test } from "vitest";
import { profiles } from "../support/console";
import { briskly, connected, names, pool } from "./pool";
import { failure } from "./stub";

const isWrite = ({ method, path }) => method !== "GET" && !path.includes("sso");

describe.each(profiles)("%s", (profile) => {
  test.each([
    ["drop-after", 1],
    ["drop-before", 2],
  ] as const)("every kind of write takes effect once after %s", async (kind, requests) => {
    const { api, c, cluster, hosts, at } = await pool(profile, 2, {}, { extensions: true });

    /** Breaks the write's first request, which must be repeated only if it never ran. */
    async function once<T>(write: () => Promise<T>) {
      c.requests.clear();
      c.faults.inject({ kind, match: isWrite });
      const result = await write();
      expect(c.requests.writes(), String(write)).toHaveLength(requests);
      return result;
    }

    const spare = await once(() => api.clusters.create({ name: "spare" }));
    expect(await once(() => api.clusters.update(spare.id, { comment: "c" }))).toEqual({ ...spare, comment: "c" });
    const spec = { name: "h", address: "h.test", clusterId: spare.id, rootPassword: "pw" };
    const host = api.host((await once(() => api.hosts.create(spec))).id);
    await host.waitUntilUp(briskly);
    await once(() => api.hosts.update(host.id, { name: "h2" }));

    const network = await once(() => api.networks.create({ name: "storage", vlanId: 5 }));
    await once(() => api.networks.update(network.id, { vlanId: null }));
    await once(() => api.cluster(spare.id).networks.create({ networkId: network.id, required: false }));
    await once(() => api.cluster(spare.id).networks.update(network.id, { display: true }));
    await once(() => host.networks.set({ networkId: network.id, nic: "eth1" }));
    await once(() => host.networks.commit());
    await once(() => host.networks.remove(network.id));
    await once(() => api.cluster(spare.id).networks.remove(network.id));
    await once(() => api.networks.remove(network.id));

    const tag = await once(() => api.tags.create({ name: "rack" }));
    await once(() => host.tags.add(tag.id));
    await once(() => host.tags.remove(tag.id));
    await once(() => api.tags.remove(tag.id));

    await once(() => host.deactivate());
    await host.waitForMaintenance(briskly);
    await once(() => host.install({ rootPassword: "pw" }));
    await host.waitForMaintenance(briskly);
    await once(() => host.activate());
    await host.waitUntilUp(briskly);

    const role = await once(() => api.roles.create({ name: "ops", administrative: true, permits: ["login"] }));
    await once(() => api.role(role.id).permits.add("create_host"));
    await once(() => api.role(role.id).permits.remove("create_host"));
    const user = await once(() => api.users.create({ userName: "bob@example.com" }));
    const group = await once(() => api.groups.create({ name: "auditors@example.com" }));
    const grant = await once(() => cluster.permissions.create({ roleId: role.id, userId: user.id }));
    await once(() => cluster.permissions.remove(grant.id));
    await once(() => api.groups.remove(group.id));

    const made = await once(() =>
      cluster.volumes.create({ name: "data", replicaCount: 2, bricks: at("/b/1"), options: { "user.a": "1" } }),
    );
    const volume = cluster.volume(made.id);
    await once(() => volume.start());
    await once(() => volume.setOptions({ "readdir-ahead": "on", "user.b": "2" }));
    await once(() => volume.resetOption("readdir-ahead"));
    await once(() => volume.resetAllOptions());
    const [brick] = await once(() => volume.bricks.add(at("/b/2")));
    await api.jobs.waitForTask(await once(() => volume.rebalance()), briskly);
    c.simulation.holdTasks();
    await volume.rebalance();
    await once(() => volume.stopRebalance());
    const jobId = await once(() => volume.bricks.migrate(at("/b/2")));
    expect(await volume.tasks()).toMatchObject([{ jobId }]);
    await once(() => volume.bricks.stopMigration(at("/b/2")));
    expect(await once(() => volume.bricks.replace(brick!.id, at("/b/3")[0]!))).toMatchObject({ path: "/b/3" });
    await once(() => volume.stop());
    await once(() => cluster.volumes.remove(made.id));

    await c.sync();
    const hook = (await cluster.hooks.list()).find(({ status }) => status === "enabled")!;
    await once(() => cluster.hooks.disable(hook.id));
    await once(() => cluster.hooks.enable(hook.id));
    expect([names(c.state.hosts()).sort(), c.state.volumes()]).toEqual([["h2", ...names(hosts)], []]);
  });

  test.each([undefined, "deploy-1"])(
    "a lost 'already exists' is no success (correlation id %s)",
    async (correlationId) => {
      const { api, c, cluster, at, addVolume } = await pool(profile, 1);
      await addVolume("data");
      const view = api.with({ correlationId });
      const { volumes } = view.cluster(cluster.id);
      await volumes.create({ name: "data2", bricks: at("/b/2") });
      for (const create of [
        () => view.clusters.create({ name: "prod" }),
        () => volumes.create({ name: "data", bricks: at("/b/3") }),
      ]) {
        c.faults.inject({ kind: "drop-after", match: isWrite });
        expect((await failure(create())).code).toBe("already-exists");
      }
      c.faults.inject({ kind: "drop-after", match: isWrite });
      expect(await volumes.create({ name: "new", bricks: at("/b/4") })).toMatchObject({ name: "new" });
    },
  );

  test("two clients racing for a name leave one owner, though both replies are lost", async () => {
    const { api, c, logIn } = await connected(profile);
    const rival = await logIn();
    c.faults.inject({ kind: "drop-after", match: isWrite, times: 2 });
    const results = await Promise.allSettled([api, rival].map((each) => each.clusters.create({ name: "prod" })));
    expect(results.map(({ status }) => status).sort()).toEqual(["fulfilled", "rejected"]);
  });

  test("a lost refusal of an option is not taken for a whole volume", async () => {
    const { c, cluster, at } = await pool(profile, 1);
    c.faults.inject({ kind: "drop-after", match: isWrite });
    const error = await failure(
      cluster.volumes.create({ name: "data", bricks: at("/b/1"), options: { "no.such": "1" } }),
    );
    expect(error).toMatchObject({ code: "partly-created", id: c.state.volumes()[0]!.id });
  });

  test("someone else's migration is not taken for the one whose request was lost", async () => {
    const { c, logIn, cluster, at, addVolume } = await pool(profile, 2);
    const theirs = await addVolume("data");
    let attempts = 0;
    const beforeWrite = async () => {
      if (++attempts > 1) return;
      await theirs.bricks.migrate(at("/b/data").slice(1));
      c.faults.inject({ kind: "drop-before", match: isWrite });
    };
    const ours = (await logIn({ beforeWrite })).cluster(cluster.id).volume(theirs.id);
    expect((await failure(ours.bricks.migrate(at("/b/data").slice(0, 1)))).code).toBe("busy");
  });

  test("a wait outlasts its session and a restart of the console", async () => {
    const { api, c, addVolume } = await pool(profile, 2, { retry: { attempts: 30, baseMs: 5 } });
    c.simulation.holdTasks();
    const jobId = await (await addVolume("data")).rebalance();
    let polls = 0;
    const waiting = api.jobs.waitForTask(jobId, { ...briskly, onProgress: () => polls++ });
    await expect.poll(() => polls).toBeGreaterThan(0);
    await c.restart();
    c.simulation.releaseTasks();
    expect(await waiting).toMatchObject({ status: "finished" });
  });
});
