import type { TaskProgress } from "../backend";
import type { TaskFaults } from "./tasks";

// The engines' own words about bricks and tasks, which clients search and parse.

type Engine = NonNullable<TaskFaults["engine"]>;

/** What follows "Cannot" in a refusal. */
export const brickActions = {
  ours: {
    migrate: "start removing Gluster Brick",
    stop: "stop removing Gluster Brick",
    remove: "remove Gluster Brick",
  },
  "3.4": {
    migrate: "start remove Gluster Brick(s)",
    stop: "stop remove bricks Gluster Brick(s)",
    remove: "remove Gluster Brick(s)",
  },
  "4.5": { migrate: "start removing Brick(s)", stop: "stop removing Brick(s)", remove: "remove Brick(s)" },
} as const;

export interface EventFacts {
  volume: string;
  cluster: string;
  /** A count of bricks, their names or a task's outcome, as the event needs. */
  detail?: string | number;
}

/** Undefined for an event that is not about bricks or tasks. */
export function engineEventText(engine: Engine, code: number, facts: EventFacts): string | undefined {
  const { volume, cluster, detail } = facts;
  const [of, on] = engine === "4.5" ? [` of cluster ${cluster}`, ` on cluster ${cluster}`] : ["", ""];
  const fromCli = `on volume ${volume} of Cluster ${cluster} from CLI.`;
  const texts: Record<number, string> = {
    4012: `Gluster Volume ${volume} rebalance started${on}.`,
    4013: `Could not start Gluster Volume ${volume} rebalance${on}.`,
    4014: `Bricks removed from Gluster Volume ${volume}${of}.`,
    4015: of
      ? `Could not remove bricks from Gluster Volume ${volume}${of}.`
      : `Could not remove Gluster Volume ${volume} Bricks.`,
    4019: `${detail} brick(s) added to volume ${volume}${of}.`,
    4020: of
      ? `Failed to add bricks to the Gluster Volume ${volume}${of}.`
      : `Gluster Volume ${volume} add brick failed.`,
    4076: `Brick ${detail} added to volume [${volume}]${of}`,
    4078: `Gluster Volume ${volume} rebalance stopped${of}.`,
    4079: `Could not stop rebalance of gluster volume ${volume}${of}.`,
    4080: `Started removing bricks from Volume ${volume}${of}`,
    4081: `Could not start remove bricks from Volume ${volume}${of}`,
    4082: `Stopped removing bricks from Volume ${volume}${of}`,
    4083: `Failed to stop remove bricks from Volume ${volume}${of}`,
    4084: `Gluster volume ${volume} remove bricks committed${on}. ${detail} brick(s) removed from volume ${volume}.`,
    4085: `Gluster volume ${volume} remove bricks could not be commited${on}`,
    4087: `Rebalance ${detail} on volume ${volume}${of}.`,
    4088: `Data Migration ${detail} for brick(s) on volume ${volume}${of}. Please review to abort or commit.`,
    4089: `Detected start of rebalance ${fromCli}`,
    4090: `Detected start of brick removal for bricks ${detail} ${fromCli}`,
    4091: `Could not find information for rebalance ${fromCli} Marking it as unknown.`,
    4092: `Could not find information for remove brick ${fromCli} Marking it as unknown.`,
  };
  return texts[code];
}

function sizeText(engine: Engine, bytes: number): string {
  const units = engine === "4.5" ? ["B", "KiB", "MiB", "GiB", "TiB", "PiB"] : ["BYTES", "KB", "MB", "GB"];
  const power = Math.max(
    0,
    units.findLastIndex((_unit, index) => bytes >= 1024 ** index),
  );
  const digits = { minimumFractionDigits: 2, maximumFractionDigits: 2 };
  return `${(bytes / 1024 ** power).toLocaleString("en-US", digits)} ${units[power]}`;
}

/** The poll closes the bracket. `GlusterTaskUtils.getSummaryMessage`, which writes the same figures, forgets to. */
export function progressText(engine: Engine, progress: TaskProgress, source: "poll" | "summary"): string {
  const { scanned, moved, failed, bytes } = progress;
  const files = `Files [scanned: ${scanned}, moved: ${moved}, failed: ${failed}${source === "poll" ? "]" : ""}`;
  return `${files}, Total size moved: ${sizeText(engine, bytes)}`;
}

/** VDSM's name for each command, by the code of the event for its failure. */
const commands: Record<number, string> = {
  4001: "create",
  4003: "set",
  4005: "start",
  4007: "stop",
  4009: "reset",
  4011: "delete",
  4013: "rebalance start",
  4015: "remove brick force",
  4020: "add brick",
  4079: "rebalance stop",
  4081: "remove brick start",
  4083: "remove brick stop",
  4085: "remove brick commit",
};

/** Gluster's refusal as it comes through VDSM. Undefined for a command that is not about a volume. */
export function vdsmRefusal(engine: Engine, failedCode: number, message: string): string | undefined {
  const command = commands[failedCode];
  if (!command) return undefined;
  const text = message.toLowerCase();
  const code = text.startsWith("another transaction") ? 30802 : 30800;
  if (engine === "3.4") return `volume ${command} failed\nerror: ${text}\nreturn code: ${code}`;
  // Python prints a string that has an apostrophe between double quotes.
  const quote = text.includes("'") ? '"' : "'";
  return `volume ${command} failed: rc=${code} out=() err=[${quote}${text}${quote}]`;
}
