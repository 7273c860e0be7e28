import { readFile } from "node:fs/promises";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { startConsole } from "../../console";
import { Admission } from "../../console/backend/admission";
import { BackendError } from "../../console/backend/errors";
import { optionFault, parseGroup } from "../../console/backend/option-text";
import { SimulatedPool } from "../../console/backend/simulation/pool";
import * as rules from "../../provider/text/rules";
import { cli, envOf } from "../cli/support";
import { bricksXml, Client, expectStatus, hostXml, pool, volumeXml } from "../console/client";
import { consoleProcess } from "../console/process";
import { Managed, withProvider } from "../support/managed";
import { testPool } from "../support/pool";
import { scratchFolder } from "../support/pulumi";
import { badNames, badOptions, badPaths, goodOptions, goodPaths, oddFolder, oddOption } from "./odd-text";

const UNKNOWN = "04da6b54-80e4-46f7-96ec-b56ff0331ba9";
const xml = (text: string) => text.replace(/[&<>\n]/g, (one) => `&#${one.charCodeAt(0)};`);
const setOption = (http: Client, volume: string, name: string, value: string) =>
  http.post(
    `${volume}/setoption`,
    `<action><option name="${name}" value="${xml(value).replaceAll('"', "&quot;")}"/></action>`,
  );

describe("the console, to any client,", () => {
  test("refuses an option that Gluster would run, misread or crash on, and never repeats its value", async () => {
    const { c, http, addVolume } = await pool();
    const volume = await addVolume("data");
    const options = async () => (await c.simulation.commandLine("s1.example.com").volume("data"))!.options;
    const before = await options();
    for (const [name, value] of badOptions) {
      const { doc } = expectStatus(await setOption(http, volume, name, value), 400, "The value of option");
      expect([doc.fault.detail, ...c.state.events().map((event) => event.description)].join()).not.toContain(value);
    }
    expect(await options()).toEqual(before);
    for (const [name, value] of goodOptions) expectStatus(await setOption(http, volume, name, value), 200);
    expect([...(await options())]).toEqual(expect.arrayContaining(goodOptions));
  });

  test("refuses such a name, address or path in every command that takes one, whatever the force", async () => {
    const { c, http, cluster, clusterId, hosts, addVolume } = await pool({}, 2);
    const [a, b] = hosts;
    const plain = await addVolume("plain");
    const mirror = await addVolume("mirror", { type: "replicate", extra: "<replica_count>2</replica_count>" });
    const [brick] = await http.list(`${mirror}/bricks`);
    const before = c.state.volumes();
    const create = (name: string, ...paths: string[]) =>
      http.post(
        `${cluster}/glustervolumes?force=true`,
        volumeXml(
          name,
          "distribute",
          paths.map((path) => [a, xml(path)]),
        ),
      );
    const add = (path: string, host = a) => http.post(`${plain}/bricks?force=true`, bricksXml([[host, xml(path)]]));
    const replace = (path: string) =>
      http.post(
        `${brick.href}/replace`,
        `<action><force>true</force><brick><server_id>${a}</server_id><brick_dir>${xml(path)}</brick_dir></brick></action>`,
      );

    for (const name of badNames) expectStatus(await create(name, "/bricks/new"), 400, "cannot be the name");
    for (const path of badPaths) {
      for (const answer of [await create("new", path), await add(path), await replace(path)]) {
        expectStatus(answer, 400, /may hold only|too long|system directory/);
      }
    }
    expectStatus(await create("new", "/bricks/data-1", "/bricks/data/1"), 400, "in one file");
    expectStatus(await add("/bricks-plain"), 400, "in one file");
    expectStatus(await replace("/bricks-mirror"), 400, "in one file");
    expectStatus(await http.post("hosts", hostXml("h", clusterId).replace("h.example.com", "option")), 400, "keyword");
    await c.sync();
    expect(c.state.volumes()).toEqual(before);

    for (const path of [...goodPaths, "/bricks/data-1"]) expectStatus(await add(path), 201);
    expectStatus(await add("/bricks/data/1", b), 201);
    expectStatus(await replace("/bricks/other"), 200);
  });

  test("confines new bricks to the operator's roots", async () => {
    const flags = ["--pace", "0", "--brick-root", "/bricks/a/", "--brick-root", "/data"];
    const { target } = await consoleProcess(await scratchFolder(), flags);
    const http = new Client(target);
    const [cluster] = await http.list("clusters");
    const host = await http.create("hosts", hostXml("s1", cluster.id));
    await expect.poll(async () => (await http.read(host.href)).status.state, { timeout: 100_000 }).toBe("up");
    const create = (name: string, path: string) =>
      http.post(`${cluster.href}/glustervolumes?force=true`, volumeXml(name, "distribute", [[host.id, path]]));
    for (const path of ["/bricks/ab", "/bricks", "/srv/data"]) {
      expectStatus(await create("outside", path), 400, "in /bricks/a or /data");
    }
    await create("one", "/bricks/a/1");
    await create("two", "/data/2");
    expect(await http.names(`${cluster.href}/glustervolumes`)).toEqual(["one", "two"]);
  });

  test.each([[[]], [["bricks"]], [["/etc/bricks"]], [["/"]]])("does not start with the roots %j", (brickRoots) =>
    expect(startConsole({ brickRoots })).rejects.toThrow(/brick ?root/i),
  );

  test("checks a group's members as if they had been typed, and does not repeat the file's text", () => {
    expect(parseGroup("g", "# note\nshard=on\r\nuser.a=b=c\n")).toEqual([
      ["shard", "on"],
      ["user.a", "b=c"],
    ]);
    for (const line of ["hidden", "auth.ssl-allow=`hidden`", "group=hidden"]) {
      expect(() => parseGroup("g", `shard=on\n${line}`)).toThrow(/^Line 2 of the group g(?!.*hidden)/);
    }
  });
});

test("the provider and the console draw the same lines", () => {
  const admits = (path: string) => {
    try {
      new Admission().checkBricks("v", [{ host: "h", path }]);
      return true;
    } catch {
      return false;
    }
  };
  const top = fc.constantFrom("/bricks", "/etc", "/var", "/var/lib", "/var/lib/gluster", "/home", "/home/a", "/libs");
  fc.assert(
    fc.property(oddOption, top, oddFolder, ([name, value], parent, folder) => {
      // The provider's schema refuses other names before its rules see them.
      if (/^[\w.-]+$/.test(name)) expect(!rules.optionFault(name, value)).toBe(!optionFault([name, value]));
      expect(!rules.pathFault("v", `${parent}/${folder}`)).toBe(admits(`${parent}/${folder}`));
    }),
    { seed: 14, numRuns: 3000 },
  );
});

describe("the provider", () => {
  test("refuses such text in preview, for a new volume, an existing one, a brick set and a host", async () => {
    const { server, cluster, hostIds, declare, volume, writes } = await testPool({ profile: "engine-4.5" });
    const [fresh, existing] = [declare(), await volume("a1")];
    const at = (...paths: string[]) => paths.map((path) => ({ hostId: hostIds.a, path }));
    const set = (bricks, volumeId = existing.resource.id, provider?) =>
      new Managed(server, "BrickSet").preview(
        { name: bricks[0].path, volumeId, clusterId: cluster.id, bricks },
        provider,
      );

    await withProvider(server, async (provider) => {
      for (const { resource, args } of [fresh, existing]) {
        const preview = (more) => resource.preview(args("a1", more), provider);
        for (const [name, value] of badOptions) {
          const error = await preview({ options: { [name]: value } }).catch((error) => error.message);
          expect(error).toContain(`options: options.${name} `);
          expect(error).not.toContain(value);
        }
        await preview({ options: Object.fromEntries(goodOptions) });
      }
    });
    for (const name of badNames)
      await expect(fresh.resource.preview(fresh.args("a1", { name }))).rejects.toThrow(/^name/);
    for (const bricks of [...badPaths.map((path) => at(path)), at("/bricks/data-1", "/bricks/data/1")]) {
      for (const attempt of [
        () => fresh.resource.preview(fresh.args("", { bricks, clusterId: UNKNOWN })),
        () => existing.resource.preview(existing.args("", { bricks: [...existing.bricks("a1"), ...bricks] })),
        () => set(bricks),
        () => set(bricks, UNKNOWN),
      ]) {
        await expect(attempt()).rejects.toThrow(/bricks\[\d\]\.path/);
      }
    }

    // A brick that is leaving, another resource's, and one that joins in the same run.
    const twin = at(`/bricks/${existing.name}-1`);
    await expect(existing.resource.preview(existing.args("", { bricks: twin }))).rejects.toThrow(/tell apart/);
    await expect(set(twin)).rejects.toThrow(/tell apart/);
    await withProvider(server, async (provider) => {
      await set(at("/bricks/x-1"), undefined, provider);
      await expect(set(at("/bricks/x/1"), undefined, provider)).rejects.toThrow(/tell apart/);
    });
    const host = { name: "h", clusterId: cluster.id, address: "option" };
    await expect(new Managed(server, "Host").preview(host)).rejects.toThrow(/^address.*keyword/);
    expect(writes()).toEqual([]);
  });

  /** A volume made with Gluster's command line, which takes all of this. */
  async function madeByHand(name: string) {
    const made = await testPool();
    const paths = ["/etc/brick", "/bricks/a`b`", "/bricks/data-1", "/bricks/data/1"];
    const options = { "auth.ssl-allow": 'a"b`c`', "user.long": "x".repeat(4020) };
    await made.simulation.createVolume({ name, bricks: paths.map((path) => `a.example.com:${path}`) });
    const gluster = made.simulation.commandLine("a.example.com");
    await gluster.setOptions(name, Object.entries(options));
    made.simulation.putFiles(name, { count: 20 });
    await made.server.sync();
    const bricks = paths.map((path) => ({ hostId: made.hostIds.a, path }));
    const args = { name, clusterId: made.cluster.id, bricks, options, deletionProtection: false };
    const resource = new Managed(made.server, "Volume");
    made.server.requests.clear();
    expect(await resource.preview({ ...args, adopt: true, clusterId: UNKNOWN })).toBe("create");
    await resource.up({ ...args, adopt: true });
    expect(await resource.up(args)).toBe("same");
    expect(await resource.refresh()).toBe("same");
    expect(made.writes()).toEqual([]);
    return { ...made, args, resource, live: () => gluster.volume(name) };
  }

  test("discovers, adopts, keeps and moves away from text that a volume already holds", async () => {
    const { server, simulation, args, resource, live, hostIds } = await madeByHand("old");
    const dir = join(await scratchFolder(), "project");
    expect(await cli(["discover", dir], envOf(server))).toMatchObject({ out: expect.not.stringContaining("Left out") });
    expect(await readFile(join(dir, "index.ts"), "utf8")).toContain("/bricks/a`b`");

    await resource.up({ ...args, options: { ...args.options, "user.owner": "me" } });
    expect((await live()).options.get("user.owner")).toBe("me");
    await expect(resource.preview({ ...args, options: { "auth.ssl-allow": "`d`" } })).rejects.toThrow(/backtick/);
    await expect(resource.preview({ ...args, transports: ["rdma"], adopt: true })).rejects.toThrow(/backtick/);

    await resource.up({ ...args, options: {}, bricks: [{ hostId: hostIds.b, path: "/bricks/new" }] });
    expect((await live()).bricks).toMatchObject([{ path: "/bricks/new" }]);
    expect((await live()).options.has("auth.ssl-allow")).toBe(false);
    expect([simulation.countFiles("old"), simulation.lostFiles()]).toEqual([20, []]);
    await expect(resource.preview(args)).rejects.toThrow(/backtick/);
  });

  test("leaves the options of a volume named ALL alone, as the console does, and can delete it", async () => {
    const { api, cluster, args, resource, live } = await madeByHand("ALL");
    const before = (await live()).options;
    for (const options of [{}, { ...args.options, "user.owner": "me" }]) {
      await expect(resource.preview({ ...args, options })).rejects.toThrow(/whole pool/);
    }
    const handle = api.cluster(cluster.id).volume(resource.id!);
    await expect(handle.setOptions({ "user.owner": "me" })).rejects.toThrow(/whole pool/);
    await expect(handle.resetOption("auth.ssl-allow")).rejects.toThrow(/whole pool/);
    await expect(handle.resetAllOptions()).rejects.toThrow(/whole pool/);
    expect((await live()).options).toEqual(before);
    await resource.destroy();
    expect(await live()).toBeUndefined();
  });

  test("remembers that a new brick is empty when a commit that failed part way is reported as a refusal", async () => {
    const { volume } = await testPool({ profile: "engine-4.5" });
    const { resource, up, bricks } = await volume("a1 b1", { replicaCount: 2 });
    const adding = vi.spyOn(SimulatedPool.prototype, "addBricks");
    onTestFinished(() => adding.mockRestore());
    for (const [answer, filling] of [
      ["Staging failed on c.example.com", undefined],
      ["Post-validation failed on localhost", bricks("c1")],
    ] as const) {
      adding.mockRejectedValueOnce(new BackendError("refused", answer));
      await expect(up("a1 b1 c1", { replicaCount: 3 })).rejects.toThrow(new RegExp(answer, "i"));
      expect(resource.outputs.filling).toEqual(filling);
    }
  });
});
