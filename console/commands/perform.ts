import { type BackendError, type BackendErrorCode, isBackendError } from "../backend";
import type { Context } from "../context";
import { type Fault, failure } from "../fault";
import { vdsmRefusal } from "../imitation/task-words";
import type { Job, Step } from "../store/records";
import { stallPoint } from "../testing/stall";
import type { Subject } from "./audit";
import { endJob, startJob } from "./jobs";
import { auditTask } from "./task-events";

/** The words are those by which clients of the original know each kind of failure. */
const answers: Record<BackendErrorCode, [status: number, words: string]> = {
  unreachable: [409, "No up server found. "],
  "unknown-outcome": [504, "The change may or may not have been made. "],
  "auth-failed": [409, "SSH authentication failed. "],
  "host-key-changed": [409, ""],
  "not-installed": [409, ""],
  "foreign-pool": [409, "The server is already part of another cluster. "],
  "not-found": [400, ""],
  busy: [409, "A task is in progress. "],
  unsafe: [409, ""],
  unsupported: [400, "It is not supported by this console. "],
  refused: [400, ""],
};

export function backendFault(action: string, error: BackendError): Fault {
  const [status, words] = answers[error.code];
  return Object.assign(failure(status, `Cannot ${action}. ${words}${error.message}`), { cause: error });
}

export interface Command {
  /** As in "Cannot start Gluster Volume". */
  action: string;
  /** The job's description. */
  job: string;
  about: Subject;
  /** The code of the event for a failure on the hosts. */
  failed: number;
  /** A step that an imitated engine's job has from the start, and that ends with it if the work fails. */
  step?(job: Job): Step;
  /** Runs as the job of such a failure is stored. */
  onFailure?(jobId: string, error: BackendError): void;
}

/** What an imitated engine says when VDSM itself breaks, whatever the command. */
export const unexpected = "Unexpected exception";

function commandFault(ctx: Context, { action, failed }: Command, error: BackendError): Fault {
  const { engine } = ctx.imitation.tasks;
  if (!engine || !isBackendError(error, "refused", "busy", "unsafe", "not-found")) return backendFault(action, error);
  const text = error.message === unexpected ? unexpected : vdsmRefusal(engine, failed, error.message);
  return text ? Object.assign(failure(400, text), { cause: error }) : backendFault(action, error);
}

/**
 * Runs a command's work on the hosts, then stores its result, job and events in one transaction. The preconditions
 * have been checked by now, and a refusal by them leaves no job or event. Gives the job's id.
 */
export async function perform<T>(
  ctx: Context,
  command: Command,
  work: () => Promise<T>,
  record: (result: T, jobId: string) => void,
): Promise<string> {
  const job = startJob(ctx, command.job);
  // An engine shows a job from the moment that it takes the request, which lets a client wait for it.
  const shown = ctx.imitation.tasks.engine && { ...job, steps: job.steps.concat(command.step?.(job) ?? []) };
  if (shown) ctx.store.jobs.put(shown);
  let result: T;
  try {
    await stallPoint("before");
    result = await work();
    await stallPoint("after");
  } catch (error) {
    if (!isBackendError(error)) throw error;
    ctx.store.transaction(() => {
      ctx.store.jobs.put(endJob(shown ?? job, "failed"));
      command.onFailure?.(job.id, error);
      auditTask(ctx, command.failed, `${command.job} failed: ${error.message}`, {
        ...command.about,
        severity: "error",
      });
    });
    throw commandFault(ctx, command, error);
  }
  ctx.store.transaction(() => {
    ctx.store.jobs.put(endJob(job, "finished"));
    record(result, job.id);
  });
  return job.id;
}
