import { printable } from "./text";

/** A refusal to send to the client. Without a `reason` it has no fault document, as from the original's web server. */
export class Fault extends Error {
  override readonly name: string = "Fault";

  constructor(
    readonly status: number,
    readonly reason?: string,
    readonly detail: string = "",
    readonly headers: Record<string, string> = {},
  ) {
    super(detail || reason || `HTTP ${status}`);
  }
}

/** The body is no document of the API. The dialects report this differently. */
export class SyntaxFault extends Fault {
  constructor(detail: string) {
    super(400, "Request syntactically incorrect.", detail);
  }
}

/** A command refused or failed. */
export function failure(status: number, message: string): Fault {
  return new Fault(status, "Operation Failed", `[${message}]`);
}

/** A request that is wrong whatever the state. */
export function invalid(message: string): Fault {
  return failure(400, message);
}

/** A request that the present state does not allow. */
export function conflict(message: string): Fault {
  return failure(409, message);
}

/** Clients know these words to mean "try again shortly". */
export function locked(action: string): Fault {
  return conflict(`Cannot ${action}. Related operation is currently in progress. Please try again later.`);
}

export function badValue(detail: string): Fault {
  return new Fault(400, "Invalid value", detail);
}

export function incomplete(type: string, fields: string, operation: string): Fault {
  return new Fault(400, "Incomplete parameters", `${type} [${fields}] required for ${operation}`);
}

/** Something that the body names does not exist. */
export function entityNotFound(what: string): Fault {
  return new Fault(404, "Operation Failed", `Entity not found: ${what}`);
}

/** Gives the object that the path names, or answers 404. */
export function found<T>(value: T | undefined): T {
  if (value === undefined) throw new Fault(404);
  return value;
}

/** The console cannot start or go on, for a reason that its operator can mend. */
export class ConsoleError extends Error {
  override readonly name: string = "ConsoleError";

  /** The message goes to a terminal or a log, and may quote a name or a file that someone else wrote. */
  constructor(message: string, options?: ErrorOptions) {
    super(printable(message, 2000), options);
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
