import type { BrickRef, Volume as LiveVolume, Task } from "../backend";
import { audit } from "../commands/audit";
import { listBricks } from "../commands/bricks";
import { endJob, newStep, startJob } from "../commands/jobs";
import { describeJob } from "../commands/volume-command";
import type { Context } from "../context";
import { compareLevels } from "../profiles";
import type { JobStatus, Step, Volume } from "../store/records";

/** Clients find a volume's tasks by the words in `doing`. */
export const taskWords = {
  rebalance: { doing: "Rebalancing", step: "rebalancing_volume", name: "rebalance", began: 4012, ended: 4087 },
  migration: {
    doing: "Removing Bricks from",
    step: "removing_bricks",
    name: "brick migration",
    began: 4080,
    ended: 4088,
  },
} as const;

/** How long after the request a task may appear and still be taken for its answer. */
const patienceMs = 60_000;

export function sameBricks(some: BrickRef[], others: BrickRef[]): boolean {
  const isIn = ({ host, path }: BrickRef): boolean => others.some((one) => one.host === host && one.path === path);
  return some.length === others.length && some.every(isIn);
}

/** Gives the volume a task. Its job is that of the command which began it, or else a new one. Only a user's has an event. */
export function openTask(ctx: Context, volumeId: string, task: Omit<Task, "status">, commandJobId?: string): void {
  const { store } = ctx;
  const volume = store.volumes.get(volumeId);
  if (!volume) return;
  const words = taskWords[task.kind];
  const fresh = startJob(ctx, describeJob(ctx, words.doing, volume));
  const { id = fresh.id, startedAt = fresh.startedAt } = store.jobs.get(commandJobId) ?? {};
  const step = { ...newStep(words.step, fresh.description, fresh.steps.at(-1)?.id), volumeId };
  store.jobs.put({ ...fresh, id, startedAt, steps: [...fresh.steps, step] });
  store.volumes.patch(volumeId, {
    task: { id: task.id, kind: task.kind, bricks: task.bricks, jobId: id, status: "started", open: true },
    starting: undefined,
  });
  const which = task.bricks.length > 0 ? ` of ${listBricks(task.bricks)}` : "";
  if (ctx.user) audit(ctx, words.began, `Gluster Volume ${volume.name} ${words.name}${which} started.`, { volume });
}

/** Records how the volume's task has ended. With `open`, it goes on holding the volume and its job goes on. */
export function settleTask(ctx: Context, volumeId: string, status: JobStatus, note: string, open = false): void {
  const { store } = ctx;
  const task = store.volumes.get(volumeId)?.task;
  if (!task?.open) return;
  store.volumes.patch(volumeId, { task: { ...task, status, open } });
  const job = store.jobs.get(task.jobId);
  if (!job) return;
  const settle = (step: Step): Step => {
    const description = `${job.description} (${note})`;
    return step.volumeId ? { ...step, status, description, endedAt: open ? undefined : Date.now() } : step;
  };
  const settled = { ...job, updatedAt: Date.now(), steps: job.steps.map(settle) };
  store.jobs.put(open ? settled : endJob(settled, status === "finished" ? "finished" : "failed"));
}

export function followsTasks(ctx: Context, clusterId: string): boolean {
  return compareLevels(ctx.store.clusters.get(clusterId)?.level ?? "", ctx.profile.followsTasksFrom) >= 0;
}

function report(ctx: Context, volume: Volume, status: JobStatus, note: string, open = false): void {
  const { task } = volume;
  if (!task) return;
  const job = ctx.store.jobs.get(task.jobId);
  const { name, ended } = taskWords[task.kind];
  const outcome = { finished: "has finished", failed: "has failed", aborted: "was stopped" }[status as string];
  settleTask(ctx, volume.id, status, note, open);
  audit(
    { ...ctx, user: ctx.store.users.get(job?.ownerId), correlationId: job?.correlationId },
    ended,
    `Gluster Volume ${volume.name} ${name} ${outcome ?? "is no longer known to Gluster"}.`,
    { volume, severity: status === "finished" ? "normal" : status === "failed" ? "error" : "warning" },
  );
}

/** Brings the volume's task, its job and its step into line with what Gluster says. */
export function followTask(ctx: Context, live: LiveVolume): void {
  const { volumes } = ctx.store;
  const before = volumes.get(live.id);
  // A stopped volume hides its task, and shows it again once started.
  if (!before || !live.started || !followsTasks(ctx, before.clusterId)) return;
  const known = before.task;
  if (known?.open && known.id !== live.task?.id) {
    const left = known.bricks.every(
      ({ host, path }) => !live.bricks.some((one) => one.host === host && one.path === path),
    );
    if (known.status === "finished" && left) settleTask(ctx, live.id, "finished", "COMMITTED");
    else report(ctx, before, "unknown", "UNKNOWN");
  }
  const { starting } = before;
  if (live.task && live.task.id !== known?.id) {
    const asked =
      starting?.kind === live.task.kind && sameBricks(starting.bricks, live.task.bricks) ? starting : undefined;
    openTask(
      { ...ctx, user: ctx.store.users.get(asked?.userId), correlationId: asked?.correlationId },
      live.id,
      live.task,
    );
  } else if (starting && Date.now() - starting.at > patienceMs) volumes.patch(live.id, { starting: undefined });
  if (!live.task) return;

  const volume = volumes.get(live.id);
  if (!volume?.task?.open) return;
  if (live.task.status === "failed") report(ctx, volume, "failed", "FAILED");
  else if (live.task.status === "stopped") report(ctx, volume, "aborted", "STOPPED");
  else if (live.task.status === "completed" && volume.task.status === "started") {
    const awaitsCommit = live.task.kind === "migration";
    report(ctx, volume, "finished", awaitsCommit ? "MIGRATION COMPLETE" : "FINISHED", awaitsCommit);
  }
}
