import { describe, expect, test } from "vitest";
import { profiles } from "../../support/console";
import { Managed } from "../../support/managed";
import { testPool } from "../../support/pool";

const netmask = "255.255.255.0";
const bond = { nic: "bond0", bondSlaves: ["eth1", "eth2"], bondOptions: { mode: 4, miimon: 100 } };

async function setUp(profile) {
  const pool = await testPool({ profile });
  const { server, simulation, api, cluster, hostIds } = pool;
  const declare = async (name, vlanId, placement) => {
    const networkId = (await api.networks.create({ name, vlanId })).id;
    await api.cluster(cluster.id).networks.create({ networkId, required: false });
    const resource = new Managed(server, "HostNetwork");
    const args = (more) => ({ hostId: hostIds.a, networkId, ...placement, ...more });
    return { resource, args, up: (more = {}) => resource.up(args(more)) };
  };
  const nics = async () => {
    await server.sync();
    return Object.fromEntries(server.state.nics(hostIds.a).map((nic) => [nic.name, nic]));
  };
  const byHand = (...set) => simulation.changeNics("a.example.com", { set });
  return { ...pool, declare, nics, byHand };
}

describe.each(profiles)("HostNetwork on a host that is up, on %s", (profile) => {
  test.each([
    ["a NIC", undefined, { nic: "eth1" }, "eth1"],
    ["a VLAN", 500, { nic: "eth1" }, "eth1.500"],
    ["a bond", undefined, bond, "bond0"],
    ["a VLAN over a bond", 300, bond, "bond0.300"],
  ])("is created, changed and deleted on %s, and nothing else is touched", async (_, vlanId, placement, device) => {
    const { server, hostIds, declare, nics, byHand } = await setUp(profile);
    await (await declare("other", 7, { nic: "eth3" })).up({
      address: "198.51.100.7",
      netmask,
      gateway: "198.51.100.1",
    });
    // An address without a network, and an MTU that the network does not ask for.
    byHand({ name: "eth3", bootProtocol: "static", ip: { address: "203.0.113.9", netmask } });
    byHand({ ...(await nics())["eth3.7"], mtu: 1400 });
    const before = await nics();

    const { resource, args, up } = await declare("storage", vlanId, placement);
    for (const address of ["192.0.2.5", "192.0.2.6"]) {
      await up({ address, netmask });
      const now = await nics();
      expect(now[device]).toMatchObject({ network: "storage", ip: { address } });
      for (const name of ["eth0", "eth3", "eth3.7"]) expect(now[name]).toEqual(before[name]);
      expect([await resource.refresh(), await resource.preview(args({ address, netmask }))]).toEqual(["same", "same"]);
    }
    await resource.destroy();
    expect(await nics()).toEqual(before);
    expect(server.state.hosts().find(({ id }) => id === hostIds.a).status).toBe("up");
  });

  test("changes the slaves of a shared bond, and leaves the bond to the network that stays", async () => {
    const { declare, nics } = await setUp(profile);
    const [first, second] = [await declare("one", 10, bond), await declare("two", 20, bond)];
    await first.up({ address: "192.0.2.5", netmask });
    await second.up({ bootProtocol: "dhcp" });
    await second.up({ bootProtocol: "dhcp", bondSlaves: ["eth2", "eth3"] });
    await second.resource.destroy();
    const now = await nics();
    expect(now.bond0.bond.slaves).toEqual(["eth2", "eth3"]);
    expect(Object.fromEntries(now.bond0.bond.options)).toEqual({ mode: "4", miimon: "100" });
    expect([now["bond0.10"].ip.address, now["bond0.20"]]).toEqual(["192.0.2.5", undefined]);
  });

  test("never takes the place of another network", async () => {
    const { declare, nics } = await setUp(profile);
    await (await declare("tagged", 10, { nic: "eth1" })).up();
    const before = await nics();
    const { up } = await declare("storage", undefined, {});
    for (const placement of [{ nic: "eth0" }, bond, { ...bond, bondSlaves: ["eth0", "eth2"] }]) {
      await expect(up(placement)).rejects.toThrow(/already (has a network|in use)/);
    }
    expect(await nics()).toEqual(before);
  });

  test("keeps the network's IPv6 address", async () => {
    const { declare, nics, byHand } = await setUp(profile);
    const { up } = await declare("storage", 100, { nic: "eth1" });
    await up({ address: "192.0.2.5", netmask });
    const ipv6 = { bootProtocol: "static", address: "2001:db8::11", netmask: "64", gateway: "2001:db8::1" };
    byHand({ ...(await nics())["eth1.100"], ipv6 });
    await nics();
    await up({ address: "192.0.2.6", netmask });
    expect((await nics())["eth1.100"]).toMatchObject({ ip: { address: "192.0.2.6" }, ipv6 });
    await up({ nic: "eth2", bootProtocol: "dhcp" });
    expect((await nics())["eth2.100"]).toMatchObject({ bootProtocol: "dhcp", ipv6 });
  });
});

test("the request to engine 3.4 has the form that its validation needs", async () => {
  const { server, declare } = await setUp("engine-3.4");
  await (await declare("storage", 300, { nic: "bond0", bondSlaves: ["eth1", "eth2"] })).up();
  const { body } = server.requests.writes().find(({ path }) => path.endsWith("setupnetworks"));
  const names = [...body.matchAll(/<name>(.*?)</g)].map(([, name]) => name);
  // The bond under the VLAN is listed, each slave only within it, and no empty list of options.
  expect(names).toEqual(["bond0", "eth1", "eth2", "eth0", "bond0.300"]);
  expect(body).not.toContain("<options");
  expect(body).toContain("<check_connectivity>true<");
});
