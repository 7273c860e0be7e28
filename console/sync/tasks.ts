import type { BrickRef, Volume as LiveVolume, Task, TaskProgress } from "../backend";
import { listBricks } from "../commands/bricks";
import { endJob, newStep, startJob } from "../commands/jobs";
import { auditTask } from "../commands/task-events";
import { describeJob } from "../commands/volume-command";
import type { Context } from "../context";
import { progressText } from "../imitation/task-words";
import { compareLevels } from "../profiles";
import type { Job, JobStatus, Step, TaskRequest, Volume, VolumeTask } from "../store/records";

/** Clients find a volume's tasks by the words in `doing`. */
export const taskWords = {
  rebalance: {
    doing: "Rebalancing",
    step: "rebalancing_volume",
    name: "rebalance",
    running: "IN PROGRESS",
    began: 4012,
    ended: 4087,
    detected: 4089,
    lost: 4091,
  },
  migration: {
    doing: "Removing Bricks from",
    step: "removing_bricks",
    name: "brick migration",
    running: "MIGRATION IN PROGRESS",
    began: 4080,
    ended: 4088,
    detected: 4090,
    lost: 4092,
  },
} as const;

/** How long after the request a task may appear and still be taken for its answer. */
const patienceMs = 60_000;

export function sameBricks(some: BrickRef[], others: BrickRef[]): boolean {
  const isIn = ({ host, path }: BrickRef): boolean => others.some((one) => one.host === host && one.path === path);
  return some.length === others.length && some.every(isIn);
}

/** A step's description. An engine's has the figures of its latest poll. */
function describeStep(ctx: Context, job: Job, note: string, progress?: TaskProgress): string {
  const { engine } = ctx.imitation.tasks;
  if (!engine) return note === "STARTED" ? job.description : `${job.description} (${note})`;
  const state = note === "STOPPED" || note === "RETAINED" ? "ABORTED" : note;
  // In 3.4, a read of the statistics also writes the figures, and a client reads those once a task has finished.
  const source = engine === "3.4" && !note.endsWith("IN PROGRESS") ? "summary" : "poll";
  return `${job.description}.( ${state} ${progress ? progressText(engine, progress, source) : " "})`;
}

export function taskStep(ctx: Context, job: Job, kind: Task["kind"]): Step {
  return newStep(taskWords[kind].step, describeStep(ctx, job, "STARTED"), job.steps.at(-1)?.id);
}

function markedBrickIds({ task, bricks }: Volume, leaving: BrickRef[]): string[] {
  const isLeaving = ({ host, path }: BrickRef): boolean =>
    leaving.some((one) => one.host === host && one.path === path);
  return bricks.filter((brick) => isLeaving(brick) || task?.markedBrickIds?.includes(brick.id)).map(({ id }) => id);
}

/**
 * Gives the volume a task. Its job is that of the command which began it, or else a new one. Only a user's has an
 * event, unless an engine is imitated.
 */
export function openTask(ctx: Context, volumeId: string, task: Omit<Task, "status">, commandJobId?: string): void {
  const { store } = ctx;
  const { engine, keepsBrickTaskIds } = ctx.imitation.tasks;
  const volume = store.volumes.get(volumeId);
  if (!volume) return;
  const words = taskWords[task.kind];
  const fresh = startJob(ctx, describeJob(ctx, words.doing, volume));
  const { id = fresh.id, startedAt = fresh.startedAt } = store.jobs.get(commandJobId) ?? {};
  const step = { ...taskStep(ctx, fresh, task.kind), volumeId };
  store.jobs.put({ ...fresh, id, startedAt, steps: [...fresh.steps, step] });
  const marks = keepsBrickTaskIds && { markedBrickIds: markedBrickIds(volume, task.bricks) };
  store.volumes.patch(volumeId, {
    task: { id: task.id, kind: task.kind, bricks: task.bricks, jobId: id, status: "started", open: true, ...marks },
    starting: undefined,
  });
  const names = listBricks(task.bricks);
  const text = `Gluster Volume ${volume.name} ${words.name}${names && ` of ${names}`} started.`;
  if (ctx.user) auditTask(ctx, words.began, text, { volume });
  else if (engine) auditTask(ctx, words.detected, text, { volume }, names.replaceAll(", ", ","));
}

interface Settlement {
  /** The task goes on holding the volume, and its job goes on. */
  open?: boolean;
  progress?: TaskProgress;
}

/** Records how the volume's task has ended. */
export function settleTask(
  ctx: Context,
  volumeId: string,
  status: JobStatus,
  note: string,
  { open = false, progress }: Settlement = {},
): void {
  const { store } = ctx;
  const task = store.volumes.get(volumeId)?.task;
  if (!task?.open) return;
  store.volumes.patch(volumeId, { task: { ...task, status, open } });
  const job = store.jobs.get(task.jobId);
  if (!job) return;
  // An engine's poll sets the status before it calls `Step.markStepEnded`, which then sets no time.
  const untimed = open || (ctx.imitation.tasks.engine && progress);
  const change = {
    status,
    description: describeStep(ctx, job, note, progress),
    endedAt: untimed ? undefined : Date.now(),
  };
  const settled = open ? { ...job, updatedAt: Date.now() } : endJob(job, status === "finished" ? "finished" : "failed");
  store.jobs.put(withTaskStep(settled, change));
}

function withTaskStep(job: Job, change: Partial<Step>): Job {
  return { ...job, steps: job.steps.map((step) => (step.volumeId ? { ...step, ...change } : step)) };
}

function showProgress(ctx: Context, { jobId, kind }: VolumeTask, progress: TaskProgress): void {
  const job = ctx.store.jobs.get(jobId);
  if (!job) return;
  const description = describeStep(ctx, job, taskWords[kind].running, progress);
  if (!job.steps.some((step) => step.description === description))
    ctx.store.jobs.put(withTaskStep(job, { description }));
}

export function followsTasks(ctx: Context, clusterId: string): boolean {
  return compareLevels(ctx.store.clusters.get(clusterId)?.level ?? "", ctx.profile.followsTasksFrom) >= 0;
}

function report(ctx: Context, volume: Volume, status: JobStatus, note: string, settlement?: Settlement): void {
  const { task } = volume;
  if (!task) return;
  const job = ctx.store.jobs.get(task.jobId);
  const { name, ended, lost } = taskWords[task.kind];
  const outcome = { finished: "has finished", failed: "has failed", aborted: "was stopped" }[status as string];
  const text = `Gluster Volume ${volume.name} ${name} ${outcome ?? "is no longer known to Gluster"}.`;
  settleTask(ctx, volume.id, status, note, settlement);
  if (ctx.imitation.tasks.engine) {
    // An engine's poll knows nothing of the request that began the task.
    const nobody = { ...ctx, user: undefined, correlationId: undefined };
    auditTask(nobody, outcome ? ended : lost, text, { volume, severity: outcome ? "normal" : "warning" }, status);
    return;
  }
  auditTask({ ...ctx, user: ctx.store.users.get(job?.ownerId), correlationId: job?.correlationId }, ended, text, {
    volume,
    severity: status === "finished" ? "normal" : status === "failed" ? "error" : "warning",
  });
}

/** Ends the volume's open task as unknown. */
export function loseTask(ctx: Context, volume: Volume): void {
  ctx.store.transaction(() => report(ctx, volume, "unknown", "UNKNOWN"));
}

/** The latest request that this task answers. Each was sent only after a look that found no task. */
function requestFor(task: Task, request: TaskRequest | undefined): TaskRequest | undefined {
  if (!request) return undefined;
  const matches = request.kind === task.kind && sameBricks(request.bricks, task.bricks);
  return matches ? request : requestFor(task, request.earlier);
}

/** An engine knows a task only by its step. Once the job has been swept, it takes the task for a new one. */
function isForgotten(ctx: Context, known: VolumeTask, task: Task): boolean {
  const isMonitored = task.kind === "migration" || task.status === "running";
  return ctx.imitation.tasks.engine !== undefined && isMonitored && !ctx.store.jobs.get(known.jobId);
}

/** Brings the volume's task, its job and its step into line with what Gluster says. */
export function followTask(ctx: Context, live: LiveVolume): void {
  const { volumes } = ctx.store;
  const { engine } = ctx.imitation.tasks;
  const before = volumes.get(live.id);
  // A stopped volume hides its task, and shows it again once started.
  if (!before || !live.started || !followsTasks(ctx, before.clusterId)) return;
  const known = before.task;
  if (known?.open && known.id !== live.task?.id) {
    const left = known.bricks.every(
      ({ host, path }) => !live.bricks.some((one) => one.host === host && one.path === path),
    );
    if (known.status === "finished" && left && !engine) settleTask(ctx, live.id, "finished", "COMMITTED");
    else loseTask(ctx, before);
  }
  const { starting } = before;
  if (live.task && (live.task.id !== known?.id || isForgotten(ctx, known, live.task))) {
    const asked = requestFor(live.task, starting);
    openTask(
      { ...ctx, user: ctx.store.users.get(asked?.userId), correlationId: asked?.correlationId },
      live.id,
      live.task,
    );
  } else if (starting && Date.now() - starting.at > patienceMs) volumes.patch(live.id, { starting: undefined });
  if (!live.task) return;

  const volume = volumes.get(live.id);
  if (!volume?.task?.open) return;
  const { kind, status, progress } = live.task;
  const isMigration = kind === "migration";
  if (status === "failed")
    report(ctx, volume, "failed", engine && isMigration ? "MIGRATION FAILED" : "FAILED", { progress });
  else if (status === "stopped") report(ctx, volume, "aborted", "STOPPED", { progress });
  else if (status === "running" && engine && progress) showProgress(ctx, volume.task, progress);
  else if (status === "completed" && volume.task.status === "started") {
    report(ctx, volume, "finished", isMigration ? "MIGRATION COMPLETE" : "FINISHED", { open: isMigration, progress });
  }
}
