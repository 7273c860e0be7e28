import { expect, test } from "vitest";
import { all, bricksXml, expectStatus, pool, volumeXml } from "./client";

const names = [
  "gluster_arbiter",
  "gluster_disperse",
  "gluster_replace_brick",
  "gluster_heal_info",
  "gluster_set_options",
  "gluster_listed_bricks",
  "assume_healed",
];

test.each(["guide", "engine-4.5"] as const)("%s serves and advertises the extensions", async (profile) => {
  const { c, http, cluster, hosts, addHost, addVolume } = await pool({ profile, extensions: true }, 3);
  const v4 = profile === "engine-4.5";
  const features = v4
    ? (await http.read("clusterlevels/4.7")).cluster_features.cluster_feature
    : (await http.read("capabilities")).version.at(-1).features.feature;
  expect(features.map(({ name }) => name)).toEqual(names);

  const coded = await addVolume("coded", {
    type: "disperse",
    extra: "<disperse_count>3</disperse_count><redundancy_count>1</redundancy_count>",
  });
  expect(await http.read(coded)).toMatchObject({ volume_type: "disperse", disperse_count: "3", redundancy_count: "1" });

  const pair = volumeXml(
    "data",
    "replicate",
    [
      [hosts[0], "/bricks/data"],
      [hosts[1], "/bricks/data"],
    ],
    "<replica_count>2</replica_count>",
  );
  const { href } = await http.create(`${cluster}/glustervolumes`, pair);
  const bricks = `${href}/${v4 ? "glusterbricks" : "bricks"}`;
  await http.act(`${href}/start`);
  c.simulation.putFiles("data", { count: 5 });
  const counts = v4 ? "" : "<replica_count>3</replica_count><arbiter_count>1</arbiter_count>";
  await http.create(
    bricks + (v4 ? "?replica_count=3&arbiter_count=1" : ""),
    bricksXml([[hosts[2], "/bricks/data"]], counts),
  );
  const [old, ...kept] = await http.list(bricks);
  expect([(await http.read(href)).arbiter_count, kept.map(({ arbiter }) => arbiter)]).toEqual(["1", ["false", "true"]]);

  const spare = await addHost("s4");
  c.simulation.holdHeals();
  await http.act(
    `${old.href}/replace`,
    `<action><brick><server_id>${spare}</server_id><brick_dir>/bricks/new</brick_dir></brick></action>`,
  );
  const [fresh, ...rest] = await http.list(bricks);
  expect([fresh.name, fresh.id === old.id, rest]).toEqual(["s4.example.com:/bricks/new", false, kept]);
  const pending = async () => (await http.list(`${href}/heals`)).map((heal) => heal.pending);
  expect((await pending()).some((count) => Number(count) > 0)).toBe(true);
  c.simulation.releaseHeals();
  expect(await pending()).toEqual(["0", "0", "0"]);
  c.simulation.failHost("s2.example.com");
  expect(await pending()).toEqual(["0", undefined, "0"]);
  c.simulation.recoverHost("s2.example.com");

  const option = (name: string) =>
    v4 ? `<option><name>${name}</name><value>on</value></option>` : `<option name="${name}" value="on"/>`;
  const set = (...wanted: string[]) =>
    http.post(`${href}/setoption`, `<action><options>${wanted.map(option).join("")}</options></action>`);
  const options = () => c.state.volumes().find(({ name }) => name === "data")!.options;
  expectStatus(await set("user.a", "no.such"), 400);
  expect(options()).not.toHaveProperty(["user.a"]);
  expectStatus(await set("user.a", "readdir-ahead"), 200);
  expect(options()).toMatchObject({ "user.a": "on", "performance.readdir-ahead": "on" });
  expect(c.state.events().filter(({ description }) => description.includes("outside the console"))).toEqual([]);
});

test("an engine has none of them", async () => {
  const { http, cluster, hosts, addVolume } = await pool({ profile: "engine-3.4" }, 3);
  expect(all((await http.read("capabilities")).version.at(-1).features)).toEqual([]);
  expectStatus(await http.get(`${await addVolume("data")}/heals`), 404);
  const arbiter = volumeXml(
    "v",
    "replicate",
    hosts.map((id) => [id, "/v"]),
    "<replica_count>3</replica_count><arbiter_count>1</arbiter_count>",
  );
  expectStatus(await http.post(`${cluster}/glustervolumes`, arbiter), 400, "not supported");
});
