import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { badValue, Fault } from "../fault";
import { limits } from "../limits";
import { paths } from "../routes/common";
import type { Outcome } from "../routes/route";
import type { Doc } from "../xml/documents";
import { documentReply, faultDoc, type Reply, toFault } from "./reply";
import { ApiRequest } from "./request";

type Action = Doc<"action">;
const retentionMs = 10 * 60_000;

export function completed(request: ApiRequest, outcome: Outcome): Action {
  const extra = typeof outcome === "string" ? { job: request.reference(paths.job, outcome) } : outcome;
  return { ...extra, status: "complete" };
}

/** A reply repeats the request, but never its passwords. */
function echoOf({ root_password: _password, ssh: _ssh, host, iscsi, ...rest }: Action): Action {
  return { ...rest, host: host && { id: host.id, name: host.name }, iscsi: iscsi && { ...iscsi, password: undefined } };
}

function gracePeriod({ grace_period }: Action): number {
  const ms = grace_period?.expiry ?? Number(grace_period?.text ?? 0);
  if (!(ms >= 0 && ms <= limits.gracePeriodMs))
    throw badValue(`grace_period must be from 0 to ${limits.gracePeriodMs} milliseconds.`);
  return ms;
}

/** An action that has waited runs only if its user could still ask for it. A new request reads their groups afresh. */
function authorizeAgain({ call, route, ids, body, access }: ApiRequest<Action>): void {
  if (!call.isLoginValid()) {
    throw access.refusal(
      "User is not authorized to perform this action. The login that asked for it is no longer valid.",
    );
  }
  new ApiRequest(call, { route, ids }, body).authorize();
}

/** Runs actions, at once or in the background, and remembers for a while those that a client may poll. */
export class Actions {
  readonly #kept = new Map<string, { doc: Action; userId?: string; endedAt?: number }>();

  constructor(
    private readonly stopping: AbortSignal,
    private readonly report: (error: unknown) => void,
  ) {}

  async answer(request: ApiRequest<Action>): Promise<Reply> {
    const { body, route, profile } = request;
    const echo = echoOf(body);
    try {
      request.authorize();
      const wait = gracePeriod(body);
      if (body.async && profile.asynchrony === "poll") return this.#start(request, wait);
      return documentReply(200, "action", { ...echo, ...(await this.#run(request, wait)) }, profile.dialect);
    } catch (error) {
      const fault = toFault(error, this.report);
      if (route.bare || fault.reason !== "Operation Failed" || fault.status === 404) throw fault;
      return documentReply(
        fault.status,
        "action",
        { ...echo, status: "failed", fault: faultDoc(fault) },
        profile.dialect,
      );
    }
  }

  async #run(request: ApiRequest<Action>, wait: number, onStart?: () => void): Promise<Action> {
    if (wait > 0) {
      await sleep(wait, undefined, { signal: this.stopping });
      authorizeAgain(request);
    }
    onStart?.();
    return completed(request, (await request.route.handle(request as ApiRequest<never>)) as Outcome);
  }

  #start(request: ApiRequest<Action>, wait: number): Reply {
    this.sweep(Date.now());
    if (this.#kept.size >= limits.pendingActions) this.sweep(Number.POSITIVE_INFINITY);
    if (this.#kept.size >= limits.pendingActions) {
      throw new Fault(
        429,
        "Too many actions",
        `${limits.pendingActions} actions are waiting or running. Try again later.`,
      );
    }
    const id = randomUUID();
    const { path } = request;
    const link = [
      { rel: "parent", href: path.slice(0, path.lastIndexOf("/")) },
      { rel: "replay", href: path },
    ];
    const doc: Action = { ...echoOf(request.body), id, href: `${path}/${id}`, link, status: "pending" };
    const kept = { doc, userId: request.ctx.user?.id };
    this.#kept.set(id, kept);
    const reply = documentReply(202, "action", doc, request.profile.dialect);
    void this.#run(request, wait, () => Object.assign(doc, { status: "in_progress" }))
      .catch((error) => ({ status: "failed", fault: faultDoc(toFault(error, this.report)) }))
      .then((end) => Object.assign(kept, { doc: { ...doc, ...end }, endedAt: Date.now() }));
    return reply;
  }

  /** An action that has been forgotten leads back to its object. */
  poll(id: string, userId: string | undefined, parent: string): Reply {
    const kept = this.#kept.get(id);
    if (!kept || kept.userId !== userId) return { status: 301, headers: { location: parent } };
    return documentReply(200, "action", kept.doc, 3);
  }

  sweep(now: number): void {
    for (const [id, { endedAt }] of this.#kept)
      if (endedAt !== undefined && now - endedAt > retentionMs) this.#kept.delete(id);
  }
}
