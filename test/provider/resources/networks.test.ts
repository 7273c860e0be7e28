import { describe, expect, test } from "vitest";
import { UNKNOWN } from "../../../provider/lifecycle/unknown";
import { profiles, testConsole } from "../../support/console";
import { Managed, withProvider } from "../../support/managed";
import { testPool } from "../../support/pool";
import { named } from "../lifecycle/fixtures";

const netmask = "255.255.255.0";

test("a host network's arguments are checked in preview, as far as they are known", async () => {
  const server = await testConsole();
  const preview = (args, provider?) =>
    new Managed(server, "HostNetwork").preview({ hostId: "h", networkId: "n", nic: "bond0", ...args }, provider);
  const mistakes = [
    [{ address: "192.0.2.5" }, /^netmask: netmask is required/],
    [{ address: "192.0.2.5/24", netmask }, /^address: .*no prefix length/],
    [{ address: "192.0.2.5", netmask: "255.0.255.0" }, /^netmask: .*must be a netmask/],
    [{ bootProtocol: "dhcp", gateway: "192.0.2.1" }, /^gateway: .*only with a static address/],
    [{ bootProtocol: "static" }, /^address: address is required/],
    [{ bondSlaves: ["eth1", "eth1"] }, /^bondSlaves: A bond needs two/],
    [{ bondSlaves: ["eth1", "eth2"], nic: "eth1" }, /^nic: /],
    [{ bondOptions: { mode: 4 } }, /^bondSlaves: .*required with bondOptions/],
    [{ bondSlaves: ["eth1", "eth2"], bondOptions: { mode: "4 miimon=1" } }, /^bondOptions: /],
  ] as const;
  for (const [args, reason] of mistakes) await expect(preview(args)).rejects.toThrow(reason);
  expect(await preview({ address: UNKNOWN, netmask, nic: UNKNOWN, bondSlaves: [UNKNOWN, UNKNOWN] })).toBe("create");
  await withProvider(server, async (provider) => {
    await preview({ bondSlaves: ["eth1", "eth2"] }, provider);
    await preview({ networkId: "m", bondSlaves: ["eth2", "eth1"] }, provider);
    await expect(preview({ networkId: "o", bondSlaves: ["eth1", "eth3"] }, provider)).rejects.toThrow(/alike/);
  });
});

test("two display networks of one cluster are refused in preview", async () => {
  const server = await testConsole();
  await withProvider(server, async (provider) => {
    const preview = (networkId) =>
      new Managed(server, "ClusterNetwork").preview({ clusterId: "c", networkId, display: true }, provider);
    await preview("one");
    await expect(preview("two")).rejects.toThrow(/^display: A cluster has one display network/);
  });
});

describe.each(profiles)("%s", (profile) => {
  async function setUp() {
    const pool = await testPool({ profile });
    const { server, simulation, api, cluster, hostIds } = pool;
    const attached = async (name, vlanId?) => {
      const networkId = (await api.networks.create({ name, vlanId })).id;
      await api.cluster(cluster.id).networks.create({ networkId, required: false });
      return networkId;
    };
    const args = {
      hostId: hostIds.a,
      networkId: await attached("storage"),
      nic: "eth1",
      address: "192.0.2.5",
      netmask,
    };
    /** The addresses that host a has on declared networks once it has rebooted. */
    const afterReboot = async () => {
      simulation.rebootHost("a.example.com");
      await server.sync();
      const nics = server.state.nics(hostIds.a).filter(({ network }) => network && network !== "ovirtmgmt");
      return Object.fromEntries(nics.map(({ name, ip }) => [name, ip?.address]));
    };
    /** Runs a command whose commit never reaches the console. */
    const withoutCommit = async (command) => {
      server.faults.inject({ match: ({ path }) => path.includes("commitnetconfig"), kind: "unavailable", times: 1000 });
      await expect(command()).rejects.toThrow(/commit/);
      server.faults.clear();
    };
    return { ...pool, attached, args, afterReboot, withoutCommit, resource: new Managed(server, "HostNetwork") };
  }

  test("the management network is adopted as it is, never changed, and only released", async () => {
    const { server, cluster, hostIds } = await setUp();
    const { id: networkId, description } = named(server.state.networks(), "ovirtmgmt");
    const builtIns = [
      ["Network", { name: "ovirtmgmt", description }, { mtu: 9000 }],
      ["ClusterNetwork", { clusterId: cluster.id, networkId, required: true, display: true }, { required: false }],
      ["HostNetwork", { hostId: hostIds.a, networkId, nic: "eth0", bootProtocol: "dhcp" }, { nic: "eth1" }],
    ] as const;
    server.requests.clear();
    for (const [kind, args, edit] of builtIns) {
      const resource = new Managed(server, kind);
      await expect(resource.up({ ...args, ...edit, adopt: true })).rejects.toThrow(/management network.*never changed/);
      await resource.up({ ...args, adopt: true });
      expect(await resource.refresh()).toBe("same");
      await expect(resource.preview({ ...args, ...edit })).rejects.toThrow(/never changed/);
      await resource.destroy();
    }
    expect(server.requests.writes()).toEqual([]);
  });

  test("a NIC that the host lacks is named, with those that it has", async () => {
    const { resource, args } = await setUp();
    await expect(resource.up({ ...args, nic: "eno1" })).rejects.toThrow('no NIC "eno1". Choose among eth0, eth1');
    expect(resource.id).toBeUndefined();
  });

  test("networks of one host take turns, and share a bond", async () => {
    const { server, attached, args, afterReboot, writes } = await setUp();
    const networkIds = [await attached("v10", 10), await attached("v20", 20), await attached("v30", 30)];
    const resources = networkIds.map(() => new Managed(server, "HostNetwork"));
    const bond = { nic: "bond0", bondSlaves: ["eth1", "eth2"], bondOptions: { mode: 4 } };
    const declared = (i) => ({ ...args, ...bond, networkId: networkIds[i], address: `192.0.2.${i + 1}` });
    await withProvider(server, (provider) => Promise.all(resources.map((each, i) => each.up(declared(i), provider))));
    expect(await afterReboot()).toEqual({ "bond0.10": "192.0.2.1", "bond0.20": "192.0.2.2", "bond0.30": "192.0.2.3" });
    for (const each of resources) expect(await each.refresh()).toBe("same");

    server.requests.clear();
    await withProvider(server, (provider) => Promise.all(resources.map((each) => each.destroy(provider))));
    expect(writes().map((write) => write.includes("commit"))).toEqual([false, true, false, true, false, true]);
    expect(await afterReboot()).toEqual({});
    expect(server.state.nics(args.hostId).filter((nic) => nic.bond)).toEqual([]);
  });

  describe("a change that was not committed", () => {
    test.each(["failed", "rebooted", "killed"])("is committed after a create that %s", async (fate) => {
      const { resource, args, afterReboot, withoutCommit } = await setUp();
      const unrecorded = resource.copy();
      await withoutCommit(() => resource.up(args));
      if (fate === "rebooted") expect(await afterReboot()).toEqual({});
      if (fate === "killed") await unrecorded.up({ ...args, adopt: true });
      else {
        expect(await resource.refresh()).toBe("drift");
        expect(await resource.up(args)).toBe("update");
      }
      expect(await afterReboot()).toEqual({ eth1: "192.0.2.5" });
    });

    test.each([false, true])("is committed after a killed update (refresh first: %s)", async (refresh) => {
      const { resource, args, afterReboot, withoutCommit } = await setUp();
      await resource.up(args);
      const moved = { ...args, address: "192.0.2.6" };
      await withoutCommit(() => resource.copy().up(moved));
      // Twice, since the second finds no change.
      if (refresh) for (const _ of [1, 2]) await resource.refresh();
      expect(await resource.up(moved)).toBe("update");
      expect(await afterReboot()).toEqual({ eth1: "192.0.2.6" });
      expect(await resource.preview(moved)).toBe("same");
    });

    test.each([false, true])("is committed after a failed delete (refresh first: %s)", async (refresh) => {
      const { resource, args, afterReboot, withoutCommit } = await setUp();
      await resource.up(args);
      await withoutCommit(() => resource.destroy());
      if (refresh) expect(await resource.refresh()).toBe("drift");
      await resource.destroy();
      expect(await afterReboot()).toEqual({});
    });
  });

  test("a host network is gone with its host", async () => {
    const { api, resource, args } = await setUp();
    await resource.up(args);
    await api.host(args.hostId).deactivate();
    await api.host(args.hostId).waitForMaintenance({ intervalMs: 2 });
    await api.hosts.remove(args.hostId);
    expect(await resource.refresh()).toBe("gone");
  });
});
