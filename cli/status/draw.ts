import { describeShape, setSize } from "../../provider/bricks/layout";
import { describeProgress } from "../../provider/bricks/tasks";
import { byteSize, counted, duration } from "../../provider/words";
import type { Capacity, Host, VolumeTask } from "../../sdk";
import type { Paint, Style } from "../terminal";
import { usableCapacity } from "./capacity";
import type { BrickStatus, Pool, VolumeStatus } from "./read";

const BAR_WIDTH = 10;

interface Node {
  text: string;
  children?: Node[];
}

function treeLines(nodes: readonly Node[]): string[] {
  return nodes.flatMap(({ text, children = [] }, i) => {
    const [branch, trunk] = i === nodes.length - 1 ? ["└─ ", "   "] : ["├─ ", "│  "];
    return [(branch + text).trimEnd(), ...treeLines(children).map((line) => trunk + line)];
  });
}

function widest(texts: readonly string[]): number {
  return texts.reduce((width, text) => Math.max(width, text.length), 0);
}

function styleOf(status: string): Style {
  if (status === "up") return "green";
  return /^(down|error|non_|install_failed)/.test(status) ? "red" : "yellow";
}

function gauge(capacity: Capacity | undefined, paint: Paint): string {
  if (!capacity) return "";
  const used = capacity.totalBytes - capacity.freeBytes;
  const share = Math.min(1, Math.max(0, used / capacity.totalBytes));
  const bar = "█".repeat(Math.round(share * BAR_WIDTH)).padEnd(BAR_WIDTH, "░");
  const about = capacity.marginBytes ? "about " : "";
  return `${paint(bar, share >= 0.9 ? "red" : undefined)} ${about}${byteSize(used)} of ${byteSize(capacity.totalBytes)} used`;
}

function hostNodes(hosts: readonly Host[], paint: Paint): Node[] {
  const [names, addresses] = [widest(hosts.map(({ name }) => name)), widest(hosts.map(({ address }) => address))];
  return hosts.map(({ name, address, status, statusDetail }) => {
    const state = paint(statusDetail ? `${status} (${statusDetail})` : status, styleOf(status));
    return { text: `${paint(name.padEnd(names))}  ${paint(address.padEnd(addresses), "dim")}  ${state}` };
  });
}

function taskText(task: VolumeTask): string {
  const { kind, status, startedAt } = task;
  const state =
    status === "started"
      ? `running for ${duration(Math.max(0, Date.now() - startedAt.getTime()))}`
      : `${status}${status === "finished" && kind === "migration" ? ", not committed" : ""}`;
  return `${kind} ${state}${task.hosts || task.totals ? `: ${describeProgress(task)}` : ""}`;
}

function volumeNode({ volume, shape, sets, tasks }: VolumeStatus, hostNames: Map<string, string>, paint: Paint): Node {
  const isStopped = volume.status === "down";
  const nameOf = ({ hostId, path, name, arbiter }: BrickStatus): string =>
    `${hostNames.has(hostId) ? `${hostNames.get(hostId)}:${path}` : name}${arbiter ? " (arbiter)" : ""}`;
  const width = widest(sets.flat().map(nameOf));
  const brickNode = (brick: BrickStatus): Node => {
    const noSize = brick.status === "up" ? "size not reported" : (brick.doubt ?? "");
    const size = gauge(brick.capacity, paint) || paint(noSize, "dim");
    const state = isStopped ? "" : `${paint(brick.status, styleOf(brick.status))}  ${size}`;
    return { text: `${paint(nameOf(brick).padEnd(width))}  ${state}` };
  };
  const setNode = (set: BrickStatus[], i: number): Node => {
    const up = set.filter(({ status }) => status === "up").length;
    const isDegraded = set.some(({ status }) => status === "down");
    const count = paint(
      `${up} of ${set.length} ${isDegraded ? "up" : "known to be up"}`,
      isDegraded ? "red" : "yellow",
    );
    const warning = isStopped || up === set.length ? "" : count;
    return { text: `set ${i + 1}  ${warning}`, children: set.map(brickNode) };
  };
  const isPlain = setSize(shape) === 1;
  const layout = isPlain
    ? `no redundancy, ${counted(sets.length, "brick")}`
    : `${describeShape(shape)}, ${counted(sets.length, "set")}`;
  const state = isStopped ? paint("stopped", "yellow") : paint(volume.status, styleOf(volume.status));
  return {
    text: [paint(volume.name, "bold"), state, layout, gauge(usableCapacity(sets, shape), paint)].join("  "),
    children: [
      ...tasks.map((task) => ({ text: paint(taskText(task), "yellow") })),
      ...(isPlain ? sets.flat().map(brickNode) : sets.map(setNode)),
    ],
  };
}

export function drawPools(url: string, pools: readonly Pool[], paint: Paint): string[] {
  const lines = pools.flatMap(({ cluster, hosts, volumes }) => {
    const hostNames = new Map(hosts.map(({ id, name }) => [id, name]));
    const branches = [
      { text: counted(hosts.length, "host"), children: hostNodes(hosts, paint) },
      { text: counted(volumes.length, "volume"), children: volumes.map((each) => volumeNode(each, hostNames, paint)) },
    ];
    return [
      "",
      `${paint(`cluster ${cluster.name}`, "bold")}  ${paint(cluster.description, "dim")}`.trimEnd(),
      ...treeLines(branches),
    ];
  });
  return [paint(url, "dim"), ...(pools.length > 0 ? lines : ["", "The console has no Gluster cluster."])];
}
