import { printable } from "./words";

/** What went wrong, in terms a caller can act on. */
export type ErrorCode =
  /** The API itself says that the object is absent. */
  | "not-found"
  /** The name is taken. */
  | "already-exists"
  /** A lock or a running task is in the way; the same call may work later. */
  | "busy"
  /** The cluster has no host that is up to run the command on. */
  | "no-up-host"
  | "unauthorized"
  | "forbidden"
  /** This console does not have the feature. */
  | "unsupported"
  /** An attempt to change a field that cannot change. */
  | "immutable"
  /** Any other refusal by the console or by Gluster. */
  | "refused"
  /** The object was created, but a later part of the same request failed. */
  | "partly-created"
  /** The SDK would not send a write that could lose data. */
  | "unsafe"
  /** A write may or may not have happened, and no look-up could tell. */
  | "unknown-outcome"
  /** No connection, a lost reply, or an answer from something other than the API. */
  | "unreachable"
  /** The console's certificate did not verify. */
  | "untrusted"
  /** The reply is not the document that was asked for. */
  | "bad-reply"
  /** A wait ended in a state from which its goal cannot be reached. */
  | "failed"
  | "timeout"
  | "aborted"
  | "disconnected"
  | "invalid-argument";

export interface ErrorFacts {
  status?: number;
  reason?: string;
  detail?: string;
  cause?: unknown;
}

/** The base of every error that the SDK throws. */
export class GlusterError extends Error {
  readonly code: ErrorCode;
  /** The HTTP status, when there was a reply. */
  readonly status: number | undefined;
  /** The `reason` of the console's fault, or "". */
  readonly reason: string;
  /** The `detail` of the console's fault, or "". */
  readonly detail: string;

  constructor(code: ErrorCode, message: string, facts: ErrorFacts = {}) {
    super(printable(message, 4000), facts.cause === undefined ? undefined : { cause: facts.cause });
    this.name = new.target.name;
    this.code = code;
    this.status = facts.status;
    this.reason = facts.reason ?? "";
    this.detail = facts.detail ?? "";
  }
}

/** The console answered, and said no. */
export class RequestError extends GlusterError {}

export class NotFoundError extends RequestError {
  constructor(message: string, facts?: ErrorFacts) {
    super("not-found", message, facts);
  }
}

export class ImmutableError extends RequestError {
  constructor(message: string, facts?: ErrorFacts) {
    super("immutable", message, facts);
  }
}

/** The object exists under `id`, without everything that was asked for. */
export class PartlyCreatedError extends RequestError {
  readonly id: string;

  constructor(id: string, message: string, facts?: ErrorFacts) {
    super("partly-created", message, facts);
    this.id = id;
  }
}

/** The request or its reply did not get through. */
export class ConnectionError extends GlusterError {}

/** The console's certificate is not trusted, and no CA was given. */
export class NoCertificatesError extends ConnectionError {
  constructor(message: string, facts?: ErrorFacts) {
    super("untrusted", message, facts);
  }
}

export class DisconnectedError extends GlusterError {
  constructor(message: string) {
    super("disconnected", message);
  }
}

export class UnknownOutcomeError extends GlusterError {
  constructor(message: string, facts?: ErrorFacts) {
    super("unknown-outcome", message, facts);
  }
}

export class InvalidArgumentError extends GlusterError {
  constructor(message: string, facts?: ErrorFacts) {
    super("invalid-argument", message, facts);
  }
}

export class MissingParametersError extends InvalidArgumentError {}

/** The URL asks for plain HTTP, which would expose the password. */
export class UnsecuredConnectionAttemptError extends InvalidArgumentError {}

/** Whether `error` is one of the SDK's and has one of `codes`. */
export function hasCode(error: unknown, ...codes: ErrorCode[]): error is GlusterError {
  return error instanceof GlusterError && codes.includes(error.code);
}

/** Words an error as action and object, reason, next step. */
export function cannot(doing: string, why: string, next = ""): string {
  return `Cannot ${doing}: ${why.replace(/\.$/, "")}. ${next}`.trimEnd();
}

export function aborted(doing: string, signal: AbortSignal): GlusterError {
  return new GlusterError("aborted", cannot(doing, "the call was aborted"), { cause: signal.reason });
}

/** Returns an id or name, unless it is absent: an empty one would address the whole collection. */
export function required(value: string | undefined, what: string): string {
  if (typeof value !== "string" || value === "") {
    throw new MissingParametersError(`The ${what} is missing. Pass it as a string that is not empty.`);
  }
  return value;
}
