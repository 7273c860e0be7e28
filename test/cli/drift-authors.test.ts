import { describe, expect, test } from "vitest";
import { profiles } from "../support/console";
import { Managed } from "../support/managed";
import { testPool } from "../support/pool";
import { addOperator, envOf, exported, report } from "./support";

// drift-table.test.ts has one author for every change of every kind. Here two people change things that look alike.

describe.each(profiles)("drift on %s", (profile) => {
  async function crew() {
    const pool = await testPool({ profile });
    const [alice, bob] = [await addOperator(pool, "alice"), await addOperator(pool, "bob")];
    const deploy = async (kind, args) => {
      const resource = new Managed(pool.server, kind);
      await resource.up(args);
      return resource;
    };
    /** Who is named for each resource, after `change`. */
    const authors = async (resources, change) => {
      const state = await exported(resources);
      await change();
      const found = await report(state, envOf(pool.server));
      expect(found.errors).toEqual([]);
      return resources.map(({ id }) => {
        const { cause, differences } = found.resources.find((each) => each.id === id);
        return (cause ?? differences[0]?.cause)?.user?.replace("@example.com", "");
      });
    };
    return { ...pool, alice, bob, deploy, authors };
  }

  test("tells apart one role's grants by their place and their holder", async () => {
    const { api, alice, bob, cluster, hostIds, deploy, authors } = await crew();
    const roleId = (await api.roles.findByName("HostAdmin")).id;
    const userId = (await api.users.create({ userName: "carol@example.com" })).id;
    const groupId = (await api.groups.create({ name: "auditors@example.com" })).id;
    const networkId = (await api.networks.create({ name: "prod" })).id;
    const cases = [
      [alice, { userId, clusterId: cluster.id }, { type: "cluster", id: cluster.id }],
      [bob, { groupId, clusterId: cluster.id }, { type: "cluster", id: cluster.id }],
      [bob, { userId, hostId: hostIds.a }, { type: "host", id: hostIds.a }],
      [alice, { userId, system: true }, { type: "system" }],
      [bob, { userId, networkId }, { type: "network", id: networkId }],
    ] as const;
    const grants = await Promise.all(cases.map(([, args]) => deploy("Permission", { roleId, ...args })));
    const named = await authors(grants, async () => {
      for (const [index, [who, , scope]] of cases.entries()) await who.permissions.on(scope).remove(grants[index].id);
    });
    expect(named).toEqual(["alice", "bob", "bob", "alice", "bob"]);
  });

  test("tells apart the hosts that lost a tag or went into maintenance", async () => {
    const { api, alice, bob, cluster, hostIds, deploy, authors } = await crew();
    const tag = await api.tags.create({ name: "a" });
    const host = (name) => ({ name, address: `${name}.example.com`, clusterId: cluster.id, tags: ["a"], adopt: true });
    const hosts = [await deploy("Host", host("a")), await deploy("Host", host("b")), await deploy("Host", host("c"))];
    const named = await authors(hosts, async () => {
      await alice.host(hostIds.a).tags.remove(tag.id);
      await bob.host(hostIds.b).tags.remove(tag.id);
      await alice.host(hostIds.c).deactivate();
    });
    expect(named).toEqual(["alice", "bob", "alice"]);
  });

  test("blames nobody for a hook on the strength of its namesake's event", async () => {
    const { api, alice, bob, cluster, server, simulation, deploy, authors } = await crew();
    const names = ["start-POST-own.sh", "start-POST-twin.sh", "stop-PRE-twin.sh"];
    for (const letter of "abcd") {
      for (const name of names) simulation.writeHook(`${letter}.example.com`, name, { content: "#\n", enabled: true });
    }
    await server.sync();
    const listed = await api.cluster(cluster.id).hooks.list();
    const [own, twin, other] = names.map((name) => listed.find((hook) => hook.name === name).id);
    const hooks = await Promise.all(names.slice(0, 2).map((name) => deploy("Hook", { name, clusterId: cluster.id })));
    const named = await authors(hooks, async () => {
      await alice.cluster(cluster.id).hooks.disable(own);
      await alice.cluster(cluster.id).hooks.disable(twin);
      await bob.cluster(cluster.id).hooks.disable(other);
    });
    expect(named).toEqual(["alice", profile === "guide" ? "alice" : undefined]);
  });

  test("waits for a network's event, and names who changed one of a group's options", async () => {
    const { alice, bob, cluster, volume, deploy, authors } = await crew();
    const network = await deploy("Network", { name: "storage" });
    const v = await volume("a1", { options: { group: "nl-cache" } }, 1);
    const named = await authors([network, v.resource], async () => {
      await bob.cluster(cluster.id).volume(v.resource.id).setOptions({ "performance.nl-cache": "off" });
      await alice.networks.update(network.id, { mtu: 9000 });
    });
    expect(named).toEqual(["alice", "bob"]);
  });
});
