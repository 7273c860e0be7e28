import { once as event } from "node:events";
import { readFileSync } from "node:fs";
import { get } from "node:https";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { repoRoot } from "../../tools/workshop";
import { consoleProcess } from "../support/console-process";
import { addRow, compare, figure, once, seconds, sideBySide, sized } from "./measure";
import { driftedOf, seed } from "./scale-seed";

const [VOLUMES, EVENTS] = [sized(10_000), sized(1_000_000)];
const MEMORY_GOAL_MB = 512;

/** Has a Node process print its peak resident memory as it ends. */
const REPORT_MEMORY = {
  NODE_OPTIONS: `--import=data:text/javascript,${encodeURIComponent(
    'process.on("exit", () => console.error("peak kB " + process.resourceUsage().maxRSS))',
  )}`,
};
const peakMb = (output: string) => (Number(output.match(/peak kB (\d+)/)![1]) * 1024) / 1e6;

async function site(volumes: number, events: number) {
  const { dataDir, stack, stateFile, port, clusterId } = await seed(volumes, events);
  const command = [process.execPath, join(repoRoot, "dist/cli/main.js")];

  /** A new console each time: it has the machine to itself, and its peak memory belongs to this work alone. */
  const measure = async (work: (access: Access) => Promise<number | undefined>) => {
    const { server, access } = await consoleProcess(command, dataDir, ["--port", port], {
      ...process.env,
      ...REPORT_MEMORY,
    });
    await countInList(access, "/clusters", "cluster");
    let clientMb: number | undefined;
    const time = await seconds(async () => {
      clientMb = await work(access);
    });
    server.child.kill();
    return { time, clientMb, consoleMb: peakMb((await server.done).output) };
  };
  const list = (path: string, element: string, expected: number) => () =>
    measure(async (access) => void expect(await countInList(access, path, element)).toBeGreaterThanOrEqual(expected));

  return {
    drift: () =>
      measure(async ({ password }) => {
        const env = { ...REPORT_MEMORY, GLUSTER_PASSWORD: password };
        const { code, output, stdout } = await stack.cli(["drift", "--state", stateFile], env);
        expect(code, output.slice(-4000)).toBe(2);
        expect(stdout.match(/changed by admin@internal/g)).toHaveLength(driftedOf(volumes));
        return peakMb(output);
      }),
    volumes: list(`/clusters/${clusterId}/glustervolumes`, "gluster_volume", volumes),
    events: list(`/events;max=${events}`, "event", events),
  };
}

type Access = Awaited<ReturnType<typeof consoleProcess>>["access"];

/** Counts elements as they stream by, so that the time is the console's and not a parser's. */
async function countInList({ url, username, password, caFile }: Access, path: string, element: string) {
  const request = get(url + path, { ca: readFileSync(caFile), auth: `${username}:${password}` });
  const [reply] = await event(request, "response");
  expect(reply.statusCode).toBe(200);
  const end = `</${element}>`;
  let [count, rest] = [0, ""];
  for await (const chunk of reply.setEncoding("latin1")) {
    const pieces = (rest + chunk).split(end);
    count += pieces.length - 1;
    rest = pieces.at(-1)!.slice(-end.length);
  }
  return count;
}

describe("scale", () => {
  const sites = once(async () => [
    await site(VOLUMES, EVENTS),
    await site(Math.ceil(VOLUMES / 10), Math.ceil(EVENTS / 10)),
  ]);
  const work = {
    drift: `\`drift\` of ${figure(VOLUMES)} volumes, ${figure(EVENTS)} events`,
    volumes: `List ${figure(VOLUMES)} volumes`,
    events: `List ${figure(EVENTS)} events`,
  };

  test.for(["drift", "volumes", "events"] as const)("%s", async (name, context) => {
    const [whole, tenth] = await sideBySide((await sites()).map((each) => each[name]));
    const times = (runs: typeof whole) => runs!.map(({ time }) => time);
    compare(context, {
      work: work[name],
      ours: times(whole),
      beside: "a tenth of both",
      theirs: times(tenth),
      goal: { asLong: 11 },
    });

    for (const [who, key] of [
      ["`drift`", "clientMb"],
      ["the console", "consoleMb"],
    ] as const) {
      const [most, ofTenth] = [whole!, tenth!].map((runs) => Math.round(Math.max(...runs.map((run) => run[key] ?? 0))));
      if (!most) continue;
      const met = most < MEMORY_GOAL_MB ? "yes" : "no";
      addRow(context, [
        `Peak memory of ${who} in that`,
        `${most} MB`,
        "a tenth of both",
        `${ofTenth} MB`,
        "",
        `under ${MEMORY_GOAL_MB} MB`,
        met,
        "",
      ]);
    }
  });
});
