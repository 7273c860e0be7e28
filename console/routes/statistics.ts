import type { BrickDetails, HostStatistics, Nic, TaskCounts } from "../backend";
import { found } from "../fault";
import type { ApiRequest } from "../http/request";
import { idFromName } from "../ids";
import type { TaskFaults } from "../imitation/tasks";
import type { Doc } from "../xml/documents";
import { get, list, type Readers, type Route, type RouteOptions } from "./route";

type Statistic = Doc<"statistic">;
type Unit = "none" | "percent" | "bytes" | "seconds" | "bytes_per_second";

function figure(name: string, description: string, value: number | string, unit: Unit, kind = "gauge"): Statistic {
  const decimal = unit === "percent" || unit === "bytes_per_second" || /load|^run\.time$/.test(name);
  const type = typeof value === "string" ? "string" : decimal ? "decimal" : "integer";
  // Rounding also keeps very small numbers out of exponent notation, which XML's decimals lack.
  const datum = typeof value === "string" ? { detail: value } : { datum: Number(value.toFixed(decimal ? 3 : 0)) };
  return { name, description, values: { type, value: [datum] }, kind, type, unit };
}

/** Says whose the figures are. `salt` tells apart figures of one name under one owner. */
export function owned(href: string, owners: Statistic, figures: Statistic[], salt = ""): Statistic[] {
  return figures.map((one) => {
    const id = idFromName(`${one.name}${salt}`);
    return { ...one, ...owners, id, href: `${href}/statistics/${id}` };
  });
}

export function hostFigures({ memory, swap, cpu }: HostStatistics): Statistic[] {
  const bytes = (group: string, values: Record<string, number>): Statistic[] =>
    Object.entries(values).map(([name, value]) =>
      figure(`${group}.${name}`, `Bytes of ${group}: ${name}`, value, "bytes"),
    );
  return [
    ...bytes("memory", memory),
    ...bytes("swap", swap),
    // Only hosts of virtual machines merge pages.
    figure("ksm.cpu.current", "KSM CPU usage", 0, "percent"),
    figure("cpu.current.user", "User CPU usage", cpu.user, "percent"),
    figure("cpu.current.system", "System CPU usage", cpu.system, "percent"),
    figure("cpu.current.idle", "Idle CPU", cpu.idle, "percent"),
    figure("cpu.load.avg.5m", "CPU load average over 5 minutes", cpu.loadAverage5m, "none"),
  ];
}

export function nicFigures({ rxRate, txRate, rxErrors, txErrors }: Nic["statistics"]): Statistic[] {
  return [
    figure("data.current.rx", "Receive data rate", rxRate, "bytes_per_second"),
    figure("data.current.tx", "Transmit data rate", txRate, "bytes_per_second"),
    figure("errors.total.rx", "Total receive errors", rxErrors, "none", "counter"),
    figure("errors.total.tx", "Total transmit errors", txErrors, "none", "counter"),
  ];
}

/** The original calls a disk's figures `memory`. */
export function diskFigures(sizes: Record<string, number>): Statistic[] {
  return Object.entries(sizes).map(([name, value]) =>
    figure(`memory.${name}.size`, `Disk space: ${name}`, value, "bytes"),
  );
}

export function brickFigures({ capacity, malloc }: BrickDetails, { roundsSizes }: TaskFaults): Statistic[] {
  const size = (bytes: number): number => (roundsSizes ? Number(bytes.toPrecision(2)) : bytes);
  const block = (capacity?.blockSize ?? 0) * (roundsSizes ? 2 ** 20 : 1);
  return [
    ...(capacity ? diskFigures({ total: size(capacity.total), free: size(capacity.free), block }) : []),
    ...Object.entries(malloc).map(([name, value]) =>
      /^(ordblks|smblks|hblks)$/.test(name)
        ? figure(`malloc.${name}`, `mallinfo ${name}`, value, "none", "counter")
        : figure(`malloc.${name}`, `mallinfo ${name}`, value, "bytes"),
    ),
  ];
}

export function taskFigures(counts: TaskCounts, { engine }: TaskFaults): Statistic[] {
  const status = { running: "started", completed: "finished", stopped: "aborted", failed: "failed" }[counts.status];
  return [
    figure("files.moved", "Number of files moved", counts.moved, "none", "counter"),
    figure("size.moved", "Size of files moved", counts.bytes, "bytes", engine ? "gauge" : "counter"),
    figure("files.skipped", "Number of files skipped", counts.skipped, "none", "counter"),
    figure("files.scanned", "Number of files scanned", counts.scanned, "none", "counter"),
    figure("files.failed", "Number of files that failed", counts.failed, "none", "counter"),
    figure("run.time", "Run time", counts.seconds, "seconds", "counter"),
    figure("status", "Status on this host", engine ? status.toUpperCase() : status, "none"),
  ];
}

export function statisticsRoutes(
  owner: string,
  access: Readers,
  read: (request: ApiRequest) => Promise<Statistic[]>,
  options?: RouteOptions,
): Route[] {
  const one = async (request: ApiRequest): Promise<Statistic> =>
    found((await read(request)).find(({ id }) => id === request.ids.statistic));
  return [
    list(`${owner}/statistics`, "statistic", access, read, options),
    get(`${owner}/statistics/:statistic`, "statistic", access, one, options),
  ];
}
