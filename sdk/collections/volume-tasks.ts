import type { Client, Request } from "../http/client";
import { write } from "../http/write";
import { where } from "../search";
import { readBricks } from "./brick";
import { isEngine } from "./capabilities";
import { Clusters } from "./clusters";
import { Events } from "./events";
import { Hosts } from "./hosts";
import { type Job, Jobs, subjectOf, type Task, type TaskKind, type TaskQuery } from "./jobs";
import { readVolume } from "./volume-model";
import { Witness } from "./witness";

export interface VolumeTask extends Task {
  kind: TaskKind;
}

interface Candidate {
  job: Job;
  kind: TaskKind;
  /** The name of its cluster when the job began. */
  cluster: string;
  /** Whether the volume's cluster has that name now. */
  namesCluster: boolean;
}

const START_EVENTS: Record<TaskKind, number> = { rebalance: 4012, migration: 4080 };
/** Gluster takes about ten seconds to start a task, and gives up after two minutes. */
const START_LIMIT_MS = 150_000;

/** Finds and starts a volume's tasks. */
export class VolumeTasks {
  constructor(
    private readonly client: Client,
    private readonly clusterId: string,
    private readonly volumePath: string,
  ) {}

  /** The tasks whose job is still open, newest first. */
  async open(query?: TaskQuery): Promise<VolumeTask[]> {
    const { candidates } = await this.#candidates();
    return this.#confirm(
      candidates.filter(({ job }) => job.status === "started"),
      query,
    );
  }

  async isOpen(kind: TaskKind): Promise<boolean> {
    return (await this.open()).some((task) => task.kind === kind && task.status !== "aborted");
  }

  /** The task that decides what a brick DELETE does. */
  async latest(): Promise<VolumeTask | undefined> {
    for (const candidate of (await this.#candidates()).candidates) {
      const [task] = await this.#confirm([candidate]);
      if (task) return task;
    }
    return undefined;
  }

  /**
   * A request for a task that the engine refused after job `jobId` began. A version 3 engine takes the newest job for
   * the volume's task even so (`GetGlusterTaskByGlusterVolumeGuid`), until it deletes that job. A request that a
   * restart of the engine cut off counts too, and is listed as `unknown` (`UpdateStartedExecutionEntitiesToUnknown`).
   */
  async refusedSince(jobId: string): Promise<Job | undefined> {
    if (this.client.dialect.version !== 3 || !(await isEngine(this.client))) return undefined;
    const { candidates } = await this.#candidates();
    const began = candidates.find(({ job }) => job.id === jobId)?.job.startedAt ?? new Date(0);
    for (const candidate of candidates.filter(({ job }) => job.id !== jobId && job.startedAt >= began)) {
      const isRefused = candidate.job.status === "failed" || candidate.job.status === "unknown";
      if (isRefused && (await this.#mayNameCluster(candidate))) return candidate.job;
    }
    return undefined;
  }

  /** Starts a task and returns its job's id. A task that someone else started is never taken for this one. */
  async start(kind: TaskKind, doing: string, request: () => Promise<Request>): Promise<string> {
    const [witness, before] = await Promise.all([Witness.fromNow(this.client), this.#candidates()]);
    const known = new Set(before.candidates.map(({ job }) => job.id));
    const newJobs = async (): Promise<Candidate[]> =>
      (await this.#candidates()).candidates.filter((each) => each.kind === kind && !known.has(each.job.id));
    // An engine makes the job at once, and the event when Gluster has answered. A request repeated in between would
    // be refused, and that refusal would then stand in the way of the commit: see `refusedSince`.
    const hasStarted = async (): Promise<boolean> => {
      const deadline = performance.now() + START_LIMIT_MS;
      const poll = async (): Promise<boolean | undefined> => {
        const [opened] = (await newJobs()).filter(({ job }) => job.status === "started");
        const isStarting = opened && !(await this.#isAnnounced(kind, before.name, opened.job));
        if (await witness.saw(START_EVENTS[kind], before.name)) return true;
        return isStarting && performance.now() < deadline ? undefined : false;
      };
      return (await this.client.wait({ poll, done: (seen) => seen !== undefined })) === true;
    };
    return write(witness.client, {
      doing,
      request,
      result: (reply) => reply.ref("job") ?? reply.malformed("names no job"),
      lookUp: async () => {
        if (!(await hasStarted())) return "not-done";
        const [task, another] = await this.#confirm(await newJobs());
        return task && !another ? { done: task.jobId } : "unknown";
      },
    });
  }

  /** The jobs that name a volume of this name, newest first. */
  async #candidates(): Promise<{ name: string; candidates: Candidate[] }> {
    const [{ name }, cluster, jobs] = await Promise.all([
      readVolume(this.client, this.volumePath),
      new Clusters(this.client).get(this.clusterId),
      new Jobs(this.client).list(),
    ]);
    const candidates = jobs.flatMap((job): Candidate | [] => {
      const subject = subjectOf(job);
      return subject?.volume === name ? { job, ...subject, namesCluster: subject.cluster === cluster.name } : [];
    });
    return { name, candidates: candidates.sort((a, b) => b.job.startedAt.getTime() - a.job.startedAt.getTime()) };
  }

  /** Clusters can be renamed while a task runs, so the hosts that report on it count for more than the name. */
  async #confirm(candidates: readonly Candidate[], query?: TaskQuery): Promise<VolumeTask[]> {
    if (candidates.length === 0) return [];
    const jobs = new Jobs(this.client);
    const bricks = await readBricks(this.client, this.volumePath);
    const tasks = await Promise.all(
      candidates.map(async (candidate): Promise<VolumeTask | []> => {
        const { job, kind, namesCluster } = candidate;
        const task = await jobs.task(job.id, query);
        // A job that ended with no step is a command that failed before Gluster began.
        if (!task || (!task.kind && task.jobStatus !== "started")) return [];
        if (!task.hosts) return (await this.#mayNameCluster(candidate)) ? { ...task, kind } : [];
        const onOwnHosts = task.hosts.some(({ hostId }) => bricks.some((brick) => brick.hostId === hostId));
        return onOwnHosts || (namesCluster && !(await this.#isElsewhere(task))) ? { ...task, kind } : [];
      }),
    );
    return tasks.flat();
  }

  /** A name that no cluster has now may be this one's former name. */
  async #mayNameCluster({ cluster, namesCluster }: Candidate): Promise<boolean> {
    return namesCluster || (await new Clusters(this.client).findByName(cluster)) === undefined;
  }

  /** Whether anybody's event tells of a task that began with this job or after it. */
  async #isAnnounced(kind: TaskKind, volumeName: string, job: Job): Promise<boolean> {
    const search = where("type", "=", START_EVENTS[kind]).and("event_volume", "=", volumeName);
    return (await new Events(this.client).list({ search })).some(({ time }) => time >= job.startedAt);
  }

  async #isElsewhere({ hosts: [reporter] = [] }: Task): Promise<boolean> {
    const host = reporter && (await new Hosts(this.client).find(reporter.hostId));
    return host !== undefined && host.clusterId !== this.clusterId;
  }
}
