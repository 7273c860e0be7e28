import { healInfoCommand, statusCommand } from "../../provider/bricks/commands";
import { among, type Brick } from "../../provider/bricks/layout";
import { volumeLabel } from "../../provider/bricks/ledger";
import { currentBricks } from "../../provider/bricks/probe";
import { handleOf, type LiveBrick, type Snapshot } from "../../provider/bricks/site";
import { openTasks } from "../../provider/bricks/tasks";
import { counted, quoted } from "../../provider/words";
import type { Api, Cluster, Host } from "../../sdk";
import { mapBounded } from "../concurrency";
import type { Check, Checks } from "./checks";
import type { Attention } from "./report";

/** What was read at the start of a check, by id. */
export interface Lists {
  clusters: Map<string, Cluster>;
  hosts: Map<string, Host>;
}

/** A volume that the stack declares, or has a BrickSet in. */
interface Watched extends Snapshot {
  urn: string;
  declared: Brick[];
}

export function isInMaintenance(host: Host | undefined): boolean {
  return host?.status === "maintenance" || host?.status === "preparing_for_maintenance";
}

export function brickName({ hosts }: Lists, { hostId, path }: Brick): string {
  return `${hosts.get(hostId)?.name ?? hostId}:${path}`;
}

/** What no property of a volume shows: bricks that are down, open migrations, and files in split-brain. */
export class Health {
  private readonly volumes = new Map<string, Watched>();

  constructor(
    private readonly api: Api,
    private readonly lists: Lists,
    private readonly checks: Checks,
    private readonly probesBricks: boolean,
  ) {}

  /** A volume is checked once, however many resources declare its bricks. */
  watch(urn: string, snapshot: Snapshot, bricks: readonly Brick[]): void {
    const watched = this.volumes.get(snapshot.volume.id) ?? { ...snapshot, urn, declared: [] };
    watched.declared.push(...bricks);
    this.volumes.set(snapshot.volume.id, watched);
  }

  async check(): Promise<void> {
    const { api, checks } = this;
    const all = [...this.volumes.values()];
    if (all.length === 0) return;
    for (const each of all.filter(({ volume }) => volume.status === "unknown")) {
      checks.failed(
        this.about(each, "bricks", "the bricks"),
        "The console does not know whether the volume is started.",
      );
    }
    // One list of jobs serves every volume, and few volumes have a task.
    const inTask = await checks.attempt({ check: "tasks", subject: "for open migrations" }, () =>
      api.jobs.volumesInTask(),
    );
    const busy = all.filter(({ volume }) => inTask?.has(volume.name));
    const started = all.filter(({ volume }) => volume.status === "up");
    await Promise.all([
      mapBounded(busy, (each) => this.findMigration(each)),
      this.checkBricks(started, new Set(busy)),
      this.checkCopies(started.filter(({ shape }) => shape.replicaCount > 1)),
    ]);
  }

  private async findMigration(watched: Watched): Promise<void> {
    const { volume } = watched;
    const tasks = await this.checks.attempt(this.about(watched, "tasks", "the open task"), () =>
      openTasks(this.api, handleOf(this.api, volume)),
    );
    const migration = tasks?.find(({ kind }) => kind === "migration");
    if (!migration) return;
    const state = { started: "is running", finished: "has finished and was not committed" }[String(migration.status)];
    this.report(
      watched,
      "migration",
      `a migration off its bricks ${state ?? "is still open"} (job ${migration.jobId}). If pulumi up began it and ` +
        `has ended, run pulumi up again. ${statusCommand(volume.name, "tasks")} lists the bricks.`,
    );
  }

  private async checkBricks(started: Watched[], busy: Set<Watched>): Promise<void> {
    if (started.length === 0) return;
    const { api, checks } = this;
    const check: Check = {
      check: "bricks",
      subject: `whether the bricks of ${counted(started.length, "volume")} are up`,
    };
    const isEngine = await checks.attempt(check, () => api.isEngine());
    if (isEngine && !this.probesBricks) {
      checks.leftOut(
        check,
        "skipped",
        `With --skip-brick-probes only the engine's list was read, which can be minutes old.`,
      );
    }
    await mapBounded(started, async (watched) => {
      const listed = among(watched.bricks, watched.declared).filter((brick) => !this.isAtRest(brick));
      const own = this.about(watched, "bricks", "the bricks");
      const asked =
        isEngine && this.probesBricks
          ? await checks.attempt(own, () => currentBricks(api, watched.volume, listed))
          : undefined;
      const bricks: (LiveBrick & { doubt?: string })[] = asked ?? listed;
      const down = bricks.filter((brick) => brick.status === "down" || (brick.status !== "up" && this.isCutOff(brick)));
      for (const brick of down) this.reportDown(watched, brick);
      const unknown = bricks.filter((brick) => brick.status !== "up" && !down.includes(brick));
      if (unknown.length === 0) return;
      const why = unknown[0]?.doubt ?? "the console does not report it";
      const detail = `The status of ${this.names(unknown)} is not known: ${why}.`;
      if (isEngine && busy.has(watched)) checks.leftOut(own, "busy", detail);
      else checks.failed(own, `${detail} Run ${statusCommand(watched.volume.name)} on one of the hosts.`);
    });
  }

  /** Counting costs Gluster a second or more, so only the volumes that can have split-brain are asked. */
  private async checkCopies(replicated: Watched[]): Promise<void> {
    if (replicated.length === 0) return;
    const subject = `heals and split-brain on ${counted(replicated.length, "replicated volume")}`;
    const features = await this.checks.attempt({ check: "heals", subject }, () => this.api.features());
    if (!features) return;
    const reported = features.heals ? await mapBounded(replicated, (each) => this.findSplitBrain(each)) : [false];
    if (!reported.includes(false)) return;
    const detail =
      "This console does not report them. Run gluster volume heal VOLUME info summary on one of the hosts.";
    this.checks.leftOut({ check: "heals", subject }, "unsupported", detail);
  }

  /** Resolves to false if the console counts heals without telling split-brain apart, as release 0.1.0 does. */
  private async findSplitBrain(watched: Watched): Promise<boolean> {
    const { volume, bricks } = watched;
    const check = this.about(watched, "heals", "the heals");
    const heals = await this.checks.attempt(check, () => handleOf(this.api, volume).heals());
    if (!heals) return true;
    const byBrick = new Map(heals.map((heal) => [heal.brickId, heal]));
    const split = bricks.flatMap((brick) => {
      const count = byBrick.get(brick.id)?.splitBrain;
      return count ? `${count} on ${brickName(this.lists, brick)}` : [];
    });
    if (split.length > 0) {
      this.report(
        watched,
        "split-brain",
        `files are in split-brain (${split.join(", ")}), and no heal will mend them. ` +
          `${healInfoCommand(volume.name, "split-brain")} lists them.`,
      );
    }
    const silent = bricks.filter(({ id }) => byBrick.get(id)?.pending === undefined);
    const running = silent.filter((brick) => brick.status === "up" && !this.isAtRest(brick));
    if (running.length > 0) this.checks.failed(check, `Gluster gave no count for ${this.names(running)}.`);
    else if (silent.length > 0) this.checks.leftOut(check, "offline", `${this.names(silent)} cannot be asked.`);
    return heals.every(({ pending, splitBrain }) => pending === undefined || splitBrain !== undefined);
  }

  private isAtRest({ hostId }: Brick): boolean {
    return isInMaintenance(this.lists.hosts.get(hostId));
  }

  private isCutOff({ hostId }: Brick): boolean {
    return this.lists.hosts.get(hostId)?.status !== "up";
  }

  private names(bricks: readonly Brick[]): string {
    return bricks.map((brick) => brickName(this.lists, brick)).join(", ");
  }

  private clusterOf({ volume: { clusterId } }: Watched): string {
    return this.lists.clusters.get(clusterId)?.name ?? clusterId;
  }

  private label(watched: Watched): string {
    return `${volumeLabel(watched.volume)} in cluster ${quoted(this.clusterOf(watched))}`;
  }

  private about(watched: Watched, check: Check["check"], what: string): Check {
    return { check, subject: `${what} of ${this.label(watched)}`, urn: watched.urn };
  }

  private report(watched: Watched, kind: Attention["kind"], detail: string): void {
    this.checks.findings.attention.push({
      kind,
      subject: this.label(watched),
      urn: watched.urn,
      console: this.api.url,
      detail,
    });
  }

  private reportDown(watched: Watched, brick: LiveBrick): void {
    this.checks.findings.down.push({
      kind: "brick",
      name: brickName(this.lists, brick),
      console: this.api.url,
      cluster: this.clusterOf(watched),
      volume: watched.volume.name,
      status: brick.status,
    });
  }
}
