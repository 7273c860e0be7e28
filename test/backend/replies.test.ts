import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { gluster } from "../../console/backend/gluster/cli";
import { parseHookFiles } from "../../console/backend/gluster/hooks";
import { healSummary, taskStatus, volumeInfo, volumeStatus } from "../../console/backend/gluster/replies";
import { parseFacts, parseNics, parseStatistics } from "../../console/backend/gluster/system";
import { volumeOf } from "../../console/backend/gluster/views";
import { documentIn, read } from "../../console/backend/gluster/xml";

const seeded = { seed: 7, numRuns: 150 };
const anyText = fc.oneof(
  fc.string({ unit: "grapheme" }),
  fc.constantFrom("007", "1e3", "true", " ", "&amp;", "</cliOutput>", "__proto__", "&".repeat(2000)),
);
const ESCAPES: Record<string, string> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", é: "&#xE9;" };

/** Writes an element as Gluster does: text escaped, children on lines of their own. */
function el(name: string, content: string | number | string[]): string {
  if (content === "" || (Array.isArray(content) && content.length === 0)) return `<${name}/>`;
  if (Array.isArray(content)) return `<${name}>\n  ${content.join("\n  ")}\n</${name}>`;
  return `<${name}>${String(content).replace(/[&<>"é]/g, (char) => ESCAPES[char]!)}</${name}>`;
}
const fields = (values: Record<string, string | number | string[]>) =>
  Object.entries(values).map(([name, value]) => el(name, value));
const reply = (body: string[], opRet = 0, opErrstr = "") =>
  `<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n${el("cliOutput", [...fields({ opRet, opErrstr }), ...body])}\n`;

const volumes = fc.array(
  fc.record({
    name: fc.stringMatching(/^\w[\w-]{0,10}$/),
    bricks: fc.array(
      fc.record({ host: fc.constantFrom("s1", "10.0.0.2", "fd00::3"), path: anyText.map((text) => `/${text}`) }),
      { minLength: 1, maxLength: 4 },
    ),
    options: fc.uniqueArray(fc.tuple(anyText, anyText), { selector: ([name]) => name, maxLength: 4 }),
  }),
  { maxLength: 3 },
);
type Volumes = typeof volumes extends fc.Arbitrary<infer T> ? T : never;

function infoReply(list: Volumes, count = list.length) {
  const elements = list.map(({ name, bricks, options }) =>
    el(
      "volume",
      fields({
        ...{ name, id: "id", status: 1, brickCount: bricks.length, replicaCount: 1, transport: 0 },
        bricks: bricks.map(({ host, path }) => el("brick", fields({ name: `${host}:${path}`, hostUuid: host }))),
        options: options.map(([name, value]) => el("option", fields({ name, value }))),
      }),
    ),
  );
  return reply([el("volInfo", [el("volumes", [...elements, el("count", count)])])]);
}
const parseInfo = (output: string) => read(volumeInfo, documentIn(output));

describe("volume info", () => {
  test("any names, paths and options come back as they were, in order", () => {
    fc.assert(
      fc.property(volumes, (list) => {
        const parsed = parseInfo(infoReply(list)).map((info) => volumeOf(info, undefined, () => undefined));
        expect(parsed.map((volume) => ({ ...volume, options: [...volume.options] }))).toMatchObject(list);
      }),
      seeded,
    );
  });

  test("a reply that is cut short, or lacks a volume, is never read as fewer volumes", () => {
    fc.assert(
      fc.property(volumes, fc.nat(), (list, cut) => {
        const whole = infoReply(list).trimEnd();
        expect(() => parseInfo(whole.slice(0, cut % whole.length))).toThrow(/Cannot read/);
        expect(() => parseInfo(infoReply(list, list.length + 1))).toThrow(/volumes are missing/);
      }),
      seeded,
    );
  });

  test("noise is an error of ours, never a crash or an empty pool", () => {
    fc.assert(
      fc.property(anyText, (noise) => {
        for (const output of [noise, `<cliOutput>${noise}</cliOutput>`]) {
          expect(() => parseInfo(output)).toThrow(expect.objectContaining({ code: "unreachable" }));
        }
      }),
      seeded,
    );
  });
});

test("bricks are matched to their status by host id, whatever the order and whichever daemons are listed", () => {
  const states = fc.array(fc.constantFrom("up", "down", "unknown"), { minLength: 1, maxLength: 6 });
  fc.assert(
    fc.property(states, (wanted) => {
      const bricks = wanted.map((_, n) => ({ host: `s${n}`, path: "/b" }));
      const nodes = wanted.flatMap((state, n) => [
        el("node", fields({ path: "localhost", peerid: `s${n}`, status: 1, port: "N/A" })),
        ...(state === "unknown"
          ? []
          : [el("node", fields({ path: "/b", peerid: `s${n}`, status: +(state === "up") }))]),
      ]);
      const task = fields({ type: "Remove brick", id: "t", status: 1, params: [el("brick", "s0:/b/")] });
      const volume = el("volume", [el("volName", "v"), ...nodes.reverse(), el("tasks", [el("task", task)])]);
      const [status] = read(volumeStatus, documentIn(reply([el("volStatus", [el("volumes", [volume])])])));
      const [info] = parseInfo(infoReply([{ name: "v", bricks, options: [] }]));
      const parsed = volumeOf(info!, status, (uuid) => `${uuid}.example.com`);
      expect(parsed.bricks.map((brick) => brick.status)).toEqual(wanted);
      expect(parsed.task?.bricks).toEqual([{ host: "s0.example.com", path: "/b" }]);
    }),
    seeded,
  );
});

test("only Gluster's two codes for completion read as completed", () => {
  const codes = Array.from({ length: 30 }, (_, n) => n - 5);
  expect(codes.filter((code) => taskStatus(code) === "completed")).toEqual([3, 7]);
  expect(codes.filter((code) => taskStatus(code) === "failed")).toEqual([4, 8]);
});

test("a brick that cannot be asked has no heal count, not a count of 0", () => {
  const bricks = [
    fields({ name: "s1:/b", status: "Connected", totalNumberOfEntries: 3 }),
    fields({ name: "s2:/b", status: "Transport endpoint is not connected", totalNumberOfEntries: "-" }),
    fields({ name: "s3:/b", status: "Failed to process entries completely. totalNumberOfEntries0" }),
  ].map((brick) => el("brick", brick));
  const rows = read(healSummary, documentIn(reply([el("healInfo", [el("bricks", bricks)])])));
  expect(rows.map((row) => row.totalNumberOfEntries)).toEqual([3, undefined, undefined]);
});

describe("the outcome of a command", () => {
  const answering = (...outputs: string[]) => ({
    outputs,
    run: async () => ({ status: 0, stdout: Buffer.from(outputs.shift()!), stderr: "" }),
  });
  const refusal = (text: string) => reply([], -1, text);

  test.each([
    [refusal("Volume v does not exist"), "not-found"],
    [refusal("option : x does not exist"), "refused"],
    [refusal("Staging failed on s2. Error: Volume v does not exist"), "refused"],
    [refusal("Commit failed on s2. Please check log file for details."), "unknown-outcome"],
    [refusal("Unlocking failed on s2. Please check log file for details."), "unknown-outcome"],
    [refusal("Post-validation failed on localhost. Please check log file for details"), "unknown-outcome"],
    ["Connection failed. Please check if gluster daemon is operational.\n", "unknown-outcome"],
    [refusal("Rebalance on v is already started"), "busy"],
    ["Error : Request timed out\n", "unknown-outcome"],
    ["Wrong brick type\n\nUsage:\nvolume create", "refused"],
  ])("%j is %s, and is not sent again", async (output, code) => {
    const shell = answering(output, reply([]));
    await expect(gluster(shell, ["volume"], { changes: true })).rejects.toMatchObject({ code });
    expect(shell.outputs).toHaveLength(1);
  });

  test("a command that meets the volume's lock is sent again", async () => {
    const locked = refusal("Another transaction is in progress for v. Please try again after some time.");
    const shell = answering(locked, refusal("Locking failed on s2."), reply([]));
    await gluster(shell, ["volume"], { changes: true });
    expect(shell.outputs).toEqual([]);
    await expect(gluster(answering(locked), ["volume"], { patienceMs: 0 })).rejects.toMatchObject({ code: "busy" });
  });
});

test("a hook is enabled by a leading S alone, whatever the rest of its name", () => {
  const file = fc.stringMatching(/^[^/\\\n]{1,20}$/);
  fc.assert(
    fc.property(fc.constantFrom("S", "K", "disabled-"), file, fc.boolean(), (prefix, file, binary) => {
      const path = `add-brick/pre/${prefix}${file}`;
      expect(parseHookFiles(`${"a".repeat(32)}  ${path}\n${binary ? `${path}\n` : ""}`)).toMatchObject([
        { command: "add-brick", stage: "PRE", file, binary, enabled: prefix === "S" },
      ]);
    }),
    seeded,
  );
});

describe("reports on a host", () => {
  test("processors are counted by socket, core and thread", () => {
    const processors = [0, 1, 2, 3, 4, 5, 6, 7].map(
      (n) => `processor\t: ${n}\nmodel name\t: Xeon\ncpu MHz\t\t: 2199.998\nphysical id\t: ${n % 2}\ncpu cores\t: 2\n`,
    );
    const parts = [
      "glusterfs 11.1\n",
      'PRETTY_NAME="x"\nNAME="Rocky Linux"\nVERSION_ID="9.4"\n',
      processors.join("\n"),
    ];
    expect(parseFacts([...parts, "MemTotal:   2048 kB\n", ""].join("\0"))).toEqual({
      glusterVersion: "11.1",
      os: { name: "Rocky Linux", version: "9.4" },
      cpu: { name: "Xeon", speedMhz: 2200, sockets: 2, cores: 2, threads: 2 },
      memoryBytes: 2 * 2 ** 20,
    });
  });

  test("load is the difference between two readings", () => {
    const report = ["", "0.1 0.5 0.9 1/1 1", "cpu  100 0 100 100 0 0 0 0", "cpu  120 5 110 165 0 0 0 0"].join("\0");
    expect(parseStatistics(report).cpu).toEqual({ user: 25, system: 10, idle: 65, loadAverage5m: 0.5 });
  });

  test("bonds, VLANs and the management address are recognised", () => {
    const links = (bytes: number) =>
      JSON.stringify(
        [
          { ifname: "lo", link_type: "loopback" },
          { ifname: "eth0", master: "bond0" },
          { ifname: "bond0", linkinfo: { info_kind: "bond", info_data: { mode: "802.3ad", miimon: 100 } } },
          {
            ...{ ifname: "bond0.7", link: "bond0", linkinfo: { info_kind: "vlan", info_data: { id: 7 } } },
            addr_info: [{ family: "inet", local: "192.0.2.5", prefixlen: 22, dynamic: true }],
          },
        ].map((link) => ({
          ...{ link_type: "ether", flags: ["LOWER_UP"], mtu: 9000, addr_info: [], ...link },
          stats64: { rx: { bytes, errors: 1 }, tx: { bytes: 0, errors: 0 } },
        })),
      );
    const routes = '[{"dev":"bond0.7","gateway":"192.0.2.1"}]';
    const report = ["192.0.2.9 5 192.0.2.5 22\n", "/sys/class/net/eth0/speed:10000\n", routes, links(0), links(100)];
    expect(parseNics(report.join("\0"))).toMatchObject([
      { name: "eth0", speed: 1e10, bootProtocol: "none", statistics: { rxRate: 400, rxErrors: 1 } },
      { name: "bond0", bond: { slaves: ["eth0"] }, network: undefined },
      {
        ...{ network: "ovirtmgmt", bootProtocol: "dhcp", vlan: { id: 7, base: "bond0" } },
        ip: { address: "192.0.2.5", netmask: "255.255.252.0", gateway: "192.0.2.1" },
      },
    ]);
  });

  test("noise gives numbers or an error of ours", () => {
    fc.assert(
      fc.property(fc.array(anyText, { maxLength: 6 }), (parts) => {
        const report = parts.join("\0");
        expect(JSON.stringify([parseFacts(report), parseStatistics(report)])).not.toContain(":null");
        expect(() => parseNics(report)).toThrow(expect.objectContaining({ code: "unreachable" }));
      }),
      seeded,
    );
  });
});
