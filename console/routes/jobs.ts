import {
  addExternalJob,
  addExternalStep,
  clearExternalJob,
  endExternalJob,
  endExternalStep,
  newStep,
} from "../commands/jobs";
import { checkTexts, oneOf } from "../commands/rules";
import { hostsOf } from "../context";
import { found } from "../fault";
import type { ApiRequest } from "../http/request";
import type { Fields } from "../search/match";
import { exactValues } from "../search/match";
import type { Query } from "../search/parse";
import { type Job, type Step, stepTypes } from "../store/records";
import { unlessBackend } from "../sync/pool";
import type { Doc } from "../xml/documents";
import { paths, required } from "./common";
import { select, viewed } from "./listing";
import { readTaskCounts } from "./live-reads";
import { action, add, get, list, needs, type Route } from "./route";
import { owned, statisticsRoutes, taskFigures } from "./statistics";

const jobFields: Fields<Job> = {
  status: { enum: ({ status }) => status },
  description: { text: ({ description }) => description },
  correlation_id: { text: ({ correlationId }) => correlationId },
};

const jobOf = ({ store, ids }: ApiRequest): Job => found(store.jobs.get(ids.job));
const stepOf = (request: ApiRequest): Step => found(jobOf(request).steps.find(({ id }) => id === request.ids.step));

function progressOf({ description, status, startedAt, endedAt }: Job | Step): Doc<"job" | "step"> {
  return { description, status, start_time: startedAt, end_time: endedAt };
}

function headOf(request: ApiRequest, pattern: string, ...ids: string[]): ReturnType<ApiRequest["resource"]> {
  const head = request.resource(pattern, ...ids);
  return request.ctx.imitation.tasks.omitsJobLinks ? { ...head, link: [] } : head;
}

function jobView(request: ApiRequest, job: Job): Doc<"job"> {
  return {
    ...headOf(request, paths.job, job.id),
    ...progressOf(job),
    owner: request.reference(paths.user, job.ownerId),
    last_updated: job.updatedAt,
    external: job.external,
    auto_cleared: job.autoCleared,
  };
}

/** Live, and undefined once Gluster has moved on from the step's task. */
async function stepStatistics(request: ApiRequest, job: Job, step: Step): Promise<Doc<"statistic">[] | undefined> {
  if (!step.volumeId) return [];
  const volume = request.store.volumes.get(step.volumeId);
  if (volume?.task?.jobId !== job.id) return undefined;
  const counts = await readTaskCounts(request.ctx, volume, volume.task);
  if (!counts) return undefined;
  const faults = request.ctx.imitation.tasks;
  const { href, id } = request.resource(paths.step, job.id, step.id);
  return counts.flatMap((row) => {
    const hostId = hostsOf(request.ctx, volume.clusterId).find(({ address }) => address === row.host)?.id;
    const host = request.reference(
      paths.host,
      hostId ?? volume.bricks.find((brick) => brick.host === row.host)?.hostUuid,
    );
    const owners = { host: host ?? { name: row.host }, step: { href, id } };
    // An engine gives every host's figure the same id, and 3.4 puts it under the host.
    const under = (faults.engine === "3.4" && host?.href) || href;
    return owned(under, owners, taskFigures(row, faults), faults.engine ? "" : row.host);
  });
}

async function stepView(request: ApiRequest, job: Job, step: Step): Promise<Doc<"step">> {
  const statistic = request.wantsStatistics("steps")
    ? await stepStatistics(request, job, step).catch(unlessBackend)
    : undefined;
  return {
    ...headOf(request, paths.step, job.id, step.id),
    ...progressOf(step),
    parent_step: request.reference(paths.step, job.id, step.parentId),
    job: request.reference(paths.job, job.id),
    type: step.type,
    number: job.steps.filter(({ parentId }) => parentId === step.parentId).indexOf(step),
    external: job.external,
    external_type: step.volumeId && "gluster",
    statistics: statistic && { statistic },
  };
}

function listJobs(request: ApiRequest): Iterable<Job> {
  const { jobs } = request.store;
  if (!request.profile.searchesJobs) return jobs.all().toReversed().slice(0, request.max);
  const newestFirst = (query: Query): Job[] => {
    const [status, another] = exactValues(query, "status") ?? [];
    return status && !another
      ? jobs.by("status", status.toLowerCase()).sort((a, b) => b.startedAt - a.startedAt)
      : jobs.all().toReversed();
  };
  return select(request, newestFirst, jobFields);
}

function addStep(request: ApiRequest<Doc<"step">>): Promise<Doc<"step">> {
  const { type, description, parent_step } = request.body;
  checkTexts({ description });
  const kind = oneOf("StepEnum", required(type, "Step", "type"), stepTypes);
  const step = newStep(kind, required(description, "Step", "description"), parent_step?.id);
  return stepView(request, addExternalStep(request.ctx, jobOf(request), step), step);
}

const inject = needs("inject_external_tasks");
const succeeded = ({ body }: ApiRequest<Doc<"action">>): boolean => body.succeeded ?? body.status !== "failed";

export const jobRoutes: Route[] = [
  list("/jobs", "job", "administrator", (request) => viewed(request, listJobs(request), jobView), {
    unlinked: true,
    searchable: true,
  }),
  get(paths.job, "job", "administrator", (request) => jobView(request, jobOf(request))),
  list(`${paths.job}/steps`, "step", "administrator", (request) => {
    const job = jobOf(request);
    return Promise.all(job.steps.map((step) => stepView(request, job, step)));
  }),
  get(paths.step, "step", "administrator", (request) => stepView(request, jobOf(request), stepOf(request))),
  ...statisticsRoutes(paths.step, "administrator", async (request) =>
    found(await stepStatistics(request, jobOf(request), stepOf(request))),
  ),

  add("/jobs", "job", inject, (request) => {
    const { description, auto_cleared = true } = request.body;
    checkTexts({ description });
    return jobView(request, addExternalJob(request.ctx, required(description, "Job", "description"), auto_cleared));
  }),
  action(`${paths.job}/end`, inject, (request) => endExternalJob(request.ctx, jobOf(request), succeeded(request))),
  action(`${paths.job}/clear`, inject, (request) => clearExternalJob(request.ctx, jobOf(request))),
  add(`${paths.job}/steps`, "step", inject, addStep),
  action(`${paths.step}/end`, inject, (request) =>
    endExternalStep(request.ctx, jobOf(request), stepOf(request).id, succeeded(request)),
  ),
];
