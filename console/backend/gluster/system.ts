import { z } from "zod";
import { type HostFacts, type HostStatistics, MANAGEMENT_NETWORK, type Nic } from "../host";
import { read } from "./xml";

/** Scripts that report on a Linux host, and the readers of their output. A NUL separates the parts of a report. */

const NEXT = "; printf '\\0'; ";
// Rates need two readings. They are taken this far apart.
const SAMPLE_SECONDS = 0.25;

export const FACTS = [
  "gluster --version",
  "cat /etc/os-release",
  "cat /proc/cpuinfo",
  "cat /proc/meminfo",
  "cat /etc/iscsi/initiatorname.iscsi 2>/dev/null || true",
].join(NEXT);

export function parseFacts(report: string): HostFacts {
  const [gluster = "", os = "", cpu = "", memory = "", iscsi = ""] = report.split("\0");
  const processors = valuesOf(cpu, "processor").length || 1;
  const sockets = new Set(valuesOf(cpu, "physical id")).size || 1;
  const cores = Number(valuesOf(cpu, "cpu cores")[0]) || processors / sockets;
  return {
    glusterVersion: /^glusterfs (\S+)/.exec(gluster)?.[1] ?? "",
    os: { name: valuesOf(os, "NAME")[0] ?? "Linux", version: valuesOf(os, "VERSION_ID")[0] ?? "" },
    cpu: {
      name: valuesOf(cpu, "model name")[0] ?? "",
      speedMhz: Math.round(Number(valuesOf(cpu, "cpu MHz")[0])) || 0,
      sockets,
      cores,
      threads: Math.max(1, Math.round(processors / sockets / cores)),
    },
    memoryBytes: bytesOf(memory, "MemTotal"),
    iscsiInitiator: valuesOf(iscsi, "InitiatorName")[0],
  };
}

export const STATISTICS = [
  "cat /proc/meminfo",
  "cat /proc/loadavg",
  `head -n 1 /proc/stat; sleep ${SAMPLE_SECONDS}`,
  "head -n 1 /proc/stat",
].join(NEXT);

export function parseStatistics(report: string): HostStatistics {
  const [memory = "", load = "", ...samples] = report.split("\0");
  const [before = [], after = []] = samples.map((line) => line.trim().split(/\s+/).slice(1, 9).map(Number));
  const ticks = after.map((count, index) => Math.max(0, count - (before[index] ?? 0)));
  const [user = 0, nice = 0, system = 0, , , irq = 0, softIrq = 0] = ticks;
  const percent = (part: number): number => Math.round((10_000 * part) / (ticks.reduce((a, b) => a + b, 0) || 1)) / 100;
  const size = (key: string): number => bytesOf(memory, key);
  return {
    memory: {
      total: size("MemTotal"),
      used: size("MemTotal") - size("MemAvailable"),
      free: size("MemAvailable"),
      shared: size("Shmem"),
      buffers: size("Buffers"),
      cached: size("Cached"),
    },
    swap: {
      total: size("SwapTotal"),
      free: size("SwapFree"),
      used: size("SwapTotal") - size("SwapFree"),
      cached: size("SwapCached"),
    },
    cpu: {
      user: percent(user + nice),
      system: percent(system + irq + softIrq),
      idle: 100 - percent(user + nice + system + irq + softIrq),
      loadAverage5m: Number(load.split(" ")[1]) || 0,
    },
  };
}

export const NICS = [
  'set -e; echo "$SSH_CONNECTION"',
  "grep -Hs . /sys/class/net/*/speed || true",
  "ip -json -4 route show default",
  `ip -json -details -statistics address; sleep ${SAMPLE_SECONDS}`,
  "ip -json -details -statistics address",
].join(NEXT);

const traffic = z.object({ bytes: z.number(), errors: z.number() });
const links = z.array(
  z.object({
    ifname: z.string(),
    link_type: z.string(),
    flags: z.array(z.string()),
    mtu: z.number(),
    address: z.string().default(""),
    link: z.string().nullish(),
    master: z.string().optional(),
    linkinfo: z
      .object({ info_kind: z.string().optional(), info_data: z.record(z.string(), z.unknown()).optional() })
      .optional(),
    addr_info: z.array(
      z.object({ family: z.string(), local: z.string(), prefixlen: z.number(), dynamic: z.boolean().optional() }),
    ),
    stats64: z.object({ rx: traffic, tx: traffic }),
  }),
);
const routes = z.array(z.object({ dev: z.string().optional(), gateway: z.string().optional() }));

export function parseNics(report: string): Nic[] {
  const [session = "", speeds = "", defaults = "", first = "", second = ""] = report.split("\0");
  const gateways = read(routes, json(defaults.trim() || "[]"));
  const [before, after] = [read(links, json(first)), read(links, json(second))];
  const ownAddress = session.split(" ")[2];

  return after
    .filter((link) => link.link_type !== "loopback")
    .map((link): Nic => {
      const name = link.ifname;
      const ip = link.addr_info.find(({ family }) => family === "inet");
      const { info_kind: kind, info_data: data = {} } = link.linkinfo ?? {};
      const { rx, tx } = link.stats64;
      const earlier = before.find((other) => other.ifname === name)?.stats64 ?? link.stats64;
      const slaves = after.filter((other) => other.master === name).map((other) => other.ifname);
      const options = ["mode", "miimon"].map((key): [string, string] => [key, String(data[key])]);
      return {
        name,
        network: link.addr_info.some(({ local }) => local === ownAddress) ? MANAGEMENT_NETWORK : undefined,
        bootProtocol: !ip ? "none" : ip.dynamic ? "dhcp" : "static",
        ip: ip && {
          address: ip.local,
          netmask: netmaskOf(ip.prefixlen),
          gateway: gateways.find(({ dev }) => dev === name)?.gateway,
        },
        vlan: kind === "vlan" ? { id: Number(data.id), base: link.link ?? "" } : undefined,
        bond: kind === "bond" ? { slaves, options } : undefined,
        mac: link.address,
        up: link.flags.includes("LOWER_UP"),
        speed: Math.max(0, Number(valuesOf(speeds, `/sys/class/net/${name}/speed`)[0]) || 0) * 1e6,
        mtu: link.mtu,
        statistics: {
          rxRate: Math.max(0, rx.bytes - earlier.rx.bytes) / SAMPLE_SECONDS,
          txRate: Math.max(0, tx.bytes - earlier.tx.bytes) / SAMPLE_SECONDS,
          rxErrors: rx.errors,
          txErrors: tx.errors,
        },
      };
    });
}

/** The values of a key in lines of `key: value` or `key="value"`. */
function valuesOf(text: string, key: string): string[] {
  return text.split("\n").flatMap((line) => {
    const value = line.startsWith(key) ? /^\s*[:=]\s*"?(.*?)"?\s*$/.exec(line.slice(key.length))?.[1] : undefined;
    return value ?? [];
  });
}

function bytesOf(meminfo: string, key: string): number {
  return (Number.parseInt(valuesOf(meminfo, key)[0] ?? "", 10) || 0) * 1024;
}

function netmaskOf(prefixLength: number): string {
  return [0, 8, 16, 24].map((start) => 256 - 2 ** (8 - Math.min(8, Math.max(0, prefixLength - start)))).join(".");
}

function json(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
