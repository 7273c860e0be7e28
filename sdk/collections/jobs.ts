import { cannot, GlusterError, hasCode } from "../errors";
import { type Client, orAbsent } from "../http/client";
import { member } from "../http/url";
import type { WaitOptions } from "../wait";
import type { Element } from "../xml/element";
import { isEngine } from "./capabilities";
import { Collection } from "./collection";
import { EVERYTHING, type Kind, type ListQuery } from "./listing";
import { readStatistics, type Statistic, valueNamed } from "./statistics";
import { type TaskTotals, totalsIn } from "./task-totals";
import { underVolumeLock } from "./volume-lock";

export type JobStatus = "started" | "finished" | "failed" | "aborted" | "unknown";
export type TaskKind = "rebalance" | "migration";

export interface Job {
  id: string;
  description: string;
  status: JobStatus;
  ownerId: string | undefined;
  startedAt: Date;
  endedAt: Date | undefined;
}

export interface Step {
  id: string;
  description: string;
  /** Such as "executing", "rebalancing_volume" or "removing_bricks". */
  type: string;
  status: JobStatus;
  parentId: string | undefined;
  startedAt: Date | undefined;
  endedAt: Date | undefined;
}

/** One host's share of a task. */
export interface TaskProgress {
  hostId: string;
  status: JobStatus;
  moved: number;
  bytes: number;
  failed: number;
  skipped: number;
  scanned: number;
  seconds: number;
}

/** A rebalance or migration. */
export interface Task {
  jobId: string;
  /** Undefined if the job has no Gluster task in it. */
  kind: TaskKind | undefined;
  /** Of the task's step. A finished migration's job stays `started` until the commit. */
  status: JobStatus;
  jobStatus: JobStatus;
  startedAt: Date;
  /** The hosts whose counts were read; undefined if none were. */
  hosts?: TaskProgress[];
  /** What the step's description says, if it has figures. */
  totals?: TaskTotals;
}

export interface TaskQuery {
  /**
   * Whether to ask the hosts for their counts. By default an engine is asked only once the step has finished: the
   * question takes Gluster's lock, and an engine whose own poll meets that lock loses the task for good
   * (`GlusterTasksSyncJob.cleanUpOrphanTasks`).
   */
  counts?: boolean;
}

const jobKind: Kind<Job> = {
  noun: "job",
  item: "job",
  roots: ["jobs"],
  read: (job) => ({
    id: job.id,
    description: job.text("description"),
    status: job.status() as JobStatus,
    ownerId: job.ref("owner"),
    startedAt: job.date("start_time") ?? job.malformed("has no start_time"),
    endedAt: job.date("end_time"),
  }),
};

const STEP_KINDS: Record<string, TaskKind> = { rebalancing_volume: "rebalance", removing_bricks: "migration" };

const DESCRIPTION = /^(Rebalancing|Removing Bricks from) Gluster Volume (.+) in Cluster (.+)$/i;

/** Nothing in the API links a job to a volume but the wording of its description. */
export function subjectOf({ description }: Job): { kind: TaskKind; volume: string; cluster: string } | undefined {
  const [, verb, volume = "", cluster = ""] = DESCRIPTION.exec(description.trim()) ?? [];
  return verb === undefined
    ? undefined
    : { kind: /^rebalancing$/i.test(verb) ? "rebalance" : "migration", volume, cluster };
}

/** The console's jobs, newest first. It deletes them some minutes after they end. */
export class Jobs extends Collection<Job> {
  constructor(client: Client) {
    super(client, jobKind, "/jobs");
  }

  override list(query: ListQuery = {}): Promise<Job[]> {
    return super.list({ ...query, max: query.max ?? EVERYTHING });
  }

  /** The names of the volumes, in any cluster, that have a rebalance or a migration open. */
  async volumesInTask(): Promise<Set<string>> {
    const open = (await this.list()).filter(({ status }) => status === "started");
    return new Set(open.flatMap((job) => subjectOf(job)?.volume ?? []));
  }

  async steps(jobId: string): Promise<Step[]> {
    const request = { path: `${this.pathOf(jobId)}/steps` };
    return (await this.client.items(`list the steps of job ${jobId}`, request, "steps", "step")).map(readStep);
  }

  /** The Gluster task of a job, with its progress. Undefined once the console has deleted the job. */
  async task(jobId: string, { counts }: TaskQuery = {}): Promise<Task | undefined> {
    const job = await this.find(jobId);
    const steps = job && (await orAbsent(this.steps(jobId)));
    if (!job || !steps) return undefined;
    const step = steps.find(({ type }) => Object.hasOwn(STEP_KINDS, type));
    // Without a step nothing says that a task has finished, only that one may yet begin or never did.
    const status = step?.status ?? (job.status === "finished" ? "unknown" : job.status);
    const task = {
      jobId,
      kind: step && STEP_KINDS[step.type],
      status,
      jobStatus: job.status,
      startedAt: job.startedAt,
    };
    if (!step) return { ...task, hosts: undefined };
    const asks = counts ?? (status === "finished" || !(await isEngine(this.client)));
    const totals = totalsIn(step.description);
    return { ...task, hosts: asks ? await this.#progress(job, step.id) : undefined, ...(totals && { totals }) };
  }

  /** Waits until the task's step has finished. Throws `failed` if it ends otherwise, or its job is deleted. */
  async waitForTask(jobId: string, options: WaitOptions<Task> = {}): Promise<Task> {
    const jobs = new Jobs(this.client.with({ signal: options.signal }));
    const failed = (why: string): GlusterError =>
      new GlusterError("failed", cannot(`wait for job ${jobId}`, why, "The console's events tell how it ended."));
    const poll = async (): Promise<Task> =>
      (await jobs.task(jobId)) ?? Promise.reject(failed("the console no longer has it"));
    const done = ({ status }: Task): boolean => {
      if (status !== "started" && status !== "finished") throw failed(`its task is ${status}`);
      return status === "finished";
    };
    return this.client.wait({ ...options, what: `job ${jobId} to finish`, poll, done });
  }

  async #progress(job: Job, stepId: string): Promise<TaskProgress[] | undefined> {
    const path = member(`${this.pathOf(job.id)}/steps`, stepId, "step");
    const read = (): Promise<Statistic[]> => readStatistics(this.client, `job ${job.id}`, path);
    const statistics = await underVolumeLock(this.client, subjectOf(job)?.volume ?? job.id, read).catch(
      (error: unknown) => {
        if (hasCode(error, "not-found", "refused", "no-up-host", "busy", "unsupported")) return [];
        throw error;
      },
    );
    const hostIds = new Set(statistics.flatMap(({ hostId }) => hostId ?? []));
    const hosts = [...hostIds].flatMap(
      (id) =>
        progressOf(
          id,
          statistics.filter(({ hostId }) => hostId === id),
        ) ?? [],
    );
    return hosts.length > 0 ? hosts : undefined;
  }
}

function readStep(step: Element): Step {
  return {
    id: step.id,
    description: step.text("description"),
    type: step.word("type"),
    status: step.status() as JobStatus,
    parentId: step.ref("parent_step"),
    startedAt: step.date("start_time"),
    endedAt: step.date("end_time"),
  };
}

function progressOf(hostId: string, statistics: Statistic[]): TaskProgress | undefined {
  const failed = valueNamed(statistics, "files.failed");
  const skipped = valueNamed(statistics, "files.skipped");
  // A count that is missing must never read as 0.
  if (failed === undefined || skipped === undefined) return undefined;
  const status = statistics
    .find(({ name }) => name === "status")
    ?.text.trim()
    .toLowerCase();
  return {
    hostId,
    status: (status || "unknown") as JobStatus,
    moved: valueNamed(statistics, "files.moved") ?? 0,
    bytes: valueNamed(statistics, "size.moved") ?? 0,
    failed,
    skipped,
    scanned: valueNamed(statistics, "files.scanned") ?? 0,
    seconds: valueNamed(statistics, "run.time") ?? 0,
  };
}
