import { randomUUID } from "node:crypto";
import { cannot, type GlusterError, hasCode, UnknownOutcomeError } from "../errors";
import type { Element } from "../xml/element";
import { Failure, isLapse, isLateLapse, MOST_RENEWALS } from "./classify";
import { absent, type Client, isBare404, type Request } from "./client";

/** What a look-up found: the write's result, that it has not happened, or that there is no telling. */
export type Outcome<T> = Known<T> | "unknown";
type Known<T> = { done: T } | "not-done";

export interface Write<T> {
  /** What the write is for, to follow "Cannot" in an error. */
  doing: string;
  /** As a function, it runs before every attempt, and can throw to stop that attempt. */
  request: Request | (() => Promise<Request>);
  /** The root elements that a good reply may have. Default: `action`. */
  roots?: readonly string[];
  result: (reply: Element) => T | Promise<T>;
  /** Finds out what happened when the reply does not say. */
  lookUp: () => Promise<Outcome<T>>;
  /** The write asks for a state, so a refusal is no error when that state already holds. */
  converges?: boolean;
  /** The write is harmless only in the state that was checked, so it is never sent beside one that may be running. */
  hazardous?: boolean;
}

/**
 * Carries out a write. Every write of the SDK comes through here, and none is sent again until
 * it is known that the earlier attempt had no effect.
 */
export async function write<T>(view: Client, spec: Write<T>): Promise<T> {
  const client = view.with({ correlationId: view.call.correlationId ?? randomUUID() });
  const backoff = client.backoff(spec.doing);
  /** An earlier attempt that may have reached the console, and so could land after its look-up. */
  let doubt: Failure | undefined;
  let renewals = 0;
  let confirmed = false;
  for (;;) {
    let result: Element | Failure;
    try {
      result = await attempt(client, spec);
    } catch (error) {
      return giveUp(spec, error, doubt);
    }
    if (!(result instanceof Failure)) return spec.result(result);

    if (client.dialect.version === 3 && isLateLapse(result)) result = new Failure(result.error, "possible");
    renewals = isLapse(result) ? renewals + 1 : 0;
    if (renewals > 0 && renewals <= MOST_RENEWALS) {
      // Most often a 401 comes before the command is looked at, so only the checks need repeating.
      const outcome = result.effect === "none" ? "not-done" : await lookUp(spec, result);
      if (outcome !== "not-done") return outcome.done;
      continue;
    }

    // As for a read, a 404 with no fault counts only if the entry point answers and the 404 then repeats.
    if (isBare404(result) && !confirmed) {
      confirmed = true;
      const outcome = await confirm404(client, spec, doubt);
      if (outcome !== "not-done") return outcome.done;
      continue;
    }

    const again = result.passing && backoff.spend();
    if (result.effect === "none" && !again) return refused(spec, result, doubt);
    if (result.effect !== "none" && doubt?.effect !== "pending") doubt = result;
    // The pause also lets a command that is still running show in the look-up; an abort in it shows there too.
    if (again) await backoff.pause().catch(() => undefined);
    if (result.effect === "none") continue;

    const outcome = await lookUp(spec, result);
    if (outcome !== "not-done") return outcome.done;
    if (doubt?.effect === "pending" && (spec.hazardous || !again)) throw stillPending(spec, doubt);
    if (!again) throw result.error;
  }
}

async function attempt<T>(
  client: Client,
  { doing, request, roots = ["action"], hazardous }: Write<T>,
): Promise<Element | Failure> {
  const noLogin = await client.session.ready(doing, client.call.signal);
  if (noLogin) return noLogin;
  await client.session.settings.beforeWrite?.();
  const checked = typeof request === "function" ? await request() : request;
  return client.send(doing, { method: "POST", ...checked, urgent: hazardous }, roots);
}

async function confirm404<T>(client: Client, spec: Write<T>, doubt: Failure | undefined): Promise<Known<T>> {
  if (doubt) return lookUp(spec, doubt);
  await client.confirmEntryPoint(spec.doing);
  return alreadySo(spec);
}

async function refused<T>(spec: Write<T>, failure: Failure, doubt: Failure | undefined): Promise<T> {
  const error = isBare404(failure) ? absent(spec.doing) : failure.error;
  if (!doubt && hasCode(error, "not-found", "refused", "no-up-host", "already-exists")) {
    const outcome = await alreadySo(spec);
    if (outcome !== "not-done") return outcome.done;
  }
  return giveUp(spec, error, doubt);
}

async function alreadySo<T>(spec: Write<T>): Promise<Known<T>> {
  const outcome = spec.converges ? await spec.lookUp() : "not-done";
  return outcome === "unknown" ? "not-done" : outcome;
}

/** What stopped a later attempt, such as "already exists", may be the work of an earlier one. */
async function giveUp<T>(spec: Write<T>, error: unknown, doubt: Failure | undefined): Promise<T> {
  if (!doubt) throw error;
  const outcome = await lookUp(spec, doubt);
  if (outcome !== "not-done") return outcome.done;
  if (doubt.effect === "pending" && !hasCode(error, "already-exists")) throw stillPending(spec, doubt);
  throw error;
}

async function lookUp<T>(spec: Write<T>, failure: Failure): Promise<Known<T>> {
  let outcome: Outcome<T>;
  try {
    outcome = await spec.lookUp();
  } catch (error) {
    throw unknown(spec, failure.error, `Looking it up failed too. ${(error as Error).message}`);
  }
  if (outcome === "unknown") throw unknown(spec, failure.error, "The console's state does not show which.");
  return outcome;
}

function stillPending<T>(spec: Write<T>, doubt: Failure): GlusterError {
  return unknown(spec, doubt.error, "It has not taken effect yet, but the console may still carry it out.");
}

function unknown<T>({ doing }: Write<T>, cause: GlusterError, finding: string): GlusterError {
  const why = cause.message.replace(`Cannot ${doing}: `, "").split(/\.(?: |$)/)[0] ?? "";
  const message = cannot(`tell whether the request to ${doing} took effect`, why, finding);
  return new UnknownOutcomeError(`${message} Read the object's state before trying again.`, { cause });
}

/** The outcome of a write that returns nothing, from whether its effect is there. */
export function doneIf(happened: boolean): Outcome<void> {
  return happened ? { done: undefined } : "not-done";
}

/** The outcome of a write that returns an object, from whether that object is there. */
export function doneWith<T>(found: T | undefined): Outcome<T> {
  return found === undefined ? "not-done" : { done: found };
}

export interface Command extends Omit<Write<void>, "result" | "lookUp"> {
  /** Whether the command's effect is there now. */
  happened: () => Promise<boolean>;
}

/** A write that returns nothing. */
export function command(client: Client, { happened, ...spec }: Command): Promise<void> {
  return write(client, { ...spec, result: () => undefined, lookUp: async () => doneIf(await happened()) });
}
