import type { Client, Request } from "../http/client";
import { write } from "../http/write";
import { readBricks } from "./brick";
import { Clusters } from "./clusters";
import { Hosts } from "./hosts";
import { type Job, Jobs, type Task, type TaskKind } from "./jobs";
import { readVolume } from "./volume-model";
import { Witness } from "./witness";

export interface VolumeTask extends Task {
  kind: TaskKind;
}

interface Candidate {
  job: Job;
  kind: TaskKind;
  /** Whether the job has the name that the volume's cluster has now. */
  namesCluster: boolean;
}

const DESCRIPTION = /^(Rebalancing|Removing Bricks from) Gluster Volume (.+) in Cluster (.+)$/i;
const START_EVENTS: Record<TaskKind, number> = { rebalance: 4012, migration: 4080 };

/** Finds a volume's tasks. Nothing in the API links the two but the wording of a job's description. */
export class VolumeTasks {
  constructor(
    private readonly client: Client,
    private readonly clusterId: string,
    private readonly volumePath: string,
  ) {}

  /** The tasks whose job is still open, newest first. */
  async open(): Promise<VolumeTask[]> {
    const { candidates } = await this.#candidates();
    return this.#confirm(candidates.filter(({ job }) => job.status === "started"));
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

  /** Starts a task and returns its job's id. A task that someone else started is never taken for this one. */
  async start(kind: TaskKind, doing: string, request: () => Promise<Request>): Promise<string> {
    const [witness, before] = await Promise.all([Witness.fromNow(this.client), this.#candidates()]);
    const known = new Set(before.candidates.map(({ job }) => job.id));
    return write(witness.client, {
      doing,
      request,
      result: (reply) => reply.ref("job") ?? reply.malformed("names no job"),
      lookUp: async () => {
        if (!(await witness.saw(START_EVENTS[kind], before.name))) return "not-done";
        const { candidates } = await this.#candidates();
        const [task, another] = await this.#confirm(
          candidates.filter((each) => each.kind === kind && !known.has(each.job.id)),
        );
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
      const [, verb = "", volume, clusterName] = DESCRIPTION.exec(job.description.trim()) ?? [];
      const kind = /^rebalancing$/i.test(verb) ? "rebalance" : "migration";
      return volume === name ? { job, kind, namesCluster: clusterName === cluster.name } : [];
    });
    return { name, candidates: candidates.sort((a, b) => b.job.startedAt.getTime() - a.job.startedAt.getTime()) };
  }

  /** Clusters can be renamed while a task runs, so the hosts that report on it count for more than the name. */
  async #confirm(candidates: readonly Candidate[]): Promise<VolumeTask[]> {
    if (candidates.length === 0) return [];
    const jobs = new Jobs(this.client);
    const bricks = await readBricks(this.client, this.volumePath);
    const tasks = await Promise.all(
      candidates.map(async ({ job, kind, namesCluster }): Promise<VolumeTask | []> => {
        const task = await jobs.task(job.id);
        // A job that ended with no step is a command that failed before Gluster began.
        if (!task || (!task.kind && task.jobStatus !== "started")) return [];
        const onOwnHosts = task.hosts?.some(({ hostId }) => bricks.some((brick) => brick.hostId === hostId));
        return onOwnHosts || (namesCluster && !(await this.#isElsewhere(task))) ? { ...task, kind } : [];
      }),
    );
    return tasks.flat();
  }

  async #isElsewhere({ hosts: [reporter] = [] }: Task): Promise<boolean> {
    const host = reporter && (await new Hosts(this.client).find(reporter.hostId));
    return host !== undefined && host.clusterId !== this.clusterId;
  }
}
