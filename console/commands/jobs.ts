import { randomUUID } from "node:crypto";
import type { Context } from "../context";
import { conflict, invalid } from "../fault";
import type { Job, JobStatus, Step } from "../store/records";
import type { Store } from "../store/store";

const minute = 60_000;

export function newStep(type: Step["type"], description: string, parentId?: string): Step {
  return { id: randomUUID(), type, description, parentId, status: "started", startedAt: Date.now() };
}

function ended<T extends Job | Step>(progress: T, status: JobStatus): T {
  return progress.endedAt === undefined ? { ...progress, status, endedAt: Date.now() } : progress;
}

/** A job that has passed its checks. It is not stored yet. */
export function startJob(ctx: Context, description: string): Job {
  const now = Date.now();
  return {
    id: randomUUID(),
    description,
    status: "started",
    startedAt: now,
    updatedAt: now,
    ownerId: ctx.user?.id,
    correlationId: ctx.correlationId,
    external: false,
    autoCleared: true,
    steps: [ended(newStep("validating", "Validating"), "finished"), newStep("executing", "Executing")],
  };
}

export function endJob(job: Job, status: JobStatus): Job {
  return { ...ended(job, status), updatedAt: Date.now(), steps: job.steps.map((step) => ended(step, status)) };
}

/** A job that did not pass its checks. It is not stored yet. */
export function refusedJob(ctx: Context, description: string): Job {
  return endJob({ ...startJob(ctx, description), steps: [newStep("validating", "Validating")] }, "failed");
}

/** Deletes jobs that finished over 10 minutes before `now`, and other ended jobs after an hour. */
export function sweepJobs(store: Store, now: number): void {
  store.transaction(() => {
    for (const { id, status, endedAt, autoCleared } of store.jobs.all()) {
      const keep = (status === "finished" ? 10 : 60) * minute;
      if (autoCleared && endedAt !== undefined && now - endedAt > keep) store.jobs.delete(id);
    }
  });
}

// Other programs may show their own work as external jobs.

function changeExternal(ctx: Context, job: Job, action: string, change: () => Job): Job {
  if (!job.external) throw invalid(`Cannot ${action}. The job is not an external job.`);
  return ctx.store.jobs.put({ ...change(), updatedAt: Date.now() });
}

export function addExternalJob(ctx: Context, description: string, autoCleared: boolean): Job {
  return ctx.store.jobs.put({ ...startJob(ctx, description), external: true, autoCleared, steps: [] });
}

export function addExternalStep(ctx: Context, job: Job, step: Step): Job {
  return changeExternal(ctx, job, "add Step", () => {
    if (job.status !== "started") throw conflict("Cannot add Step. The job has ended.");
    return { ...job, steps: [...job.steps, step] };
  });
}

export function endExternalJob(ctx: Context, job: Job, succeeded: boolean): void {
  changeExternal(ctx, job, "end Job", () => endJob(job, succeeded ? "finished" : "failed"));
}

export function endExternalStep(ctx: Context, job: Job, stepId: string, succeeded: boolean): void {
  const end = (step: Step): Step => (step.id === stepId ? ended(step, succeeded ? "finished" : "failed") : step);
  changeExternal(ctx, job, "end Step", () => ({ ...job, steps: job.steps.map(end) }));
}

export function clearExternalJob(ctx: Context, job: Job): void {
  changeExternal(ctx, job, "clear Job", () => ({ ...job, autoCleared: true }));
}
