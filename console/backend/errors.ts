/**
 * - `unreachable`: no host answered, and nothing was sent.
 * - `unknown-outcome`: a change was sent, and its answer was lost or it failed part way. Read the volume to learn what happened.
 * - `auth-failed`, `host-key-changed`: SSH refused the login, or we refused the host.
 * - `not-installed`: the host answers, but glusterd does not run on it.
 * - `foreign-pool`: the host to probe already belongs to another pool.
 * - `not-found`: Gluster itself says that there is no such volume, brick, hook or NIC.
 * - `busy`: a task or another transaction holds the volume.
 * - `unsafe`: our own check found that the change could lose files. Nothing was sent.
 * - `unsupported`: outside this back end's capabilities.
 * - `refused`: Gluster, or a check in its place, refused. Nothing was changed.
 */
export type BackendErrorCode =
  | "unreachable"
  | "unknown-outcome"
  | "auth-failed"
  | "host-key-changed"
  | "not-installed"
  | "foreign-pool"
  | "not-found"
  | "busy"
  | "unsafe"
  | "unsupported"
  | "refused";

/** The only error that a back end throws. Its message holds no secret, and is fit to show to the user. */
export class BackendError extends Error {
  override readonly name = "BackendError";

  constructor(
    readonly code: BackendErrorCode,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

export function isBackendError(error: unknown, ...codes: BackendErrorCode[]): error is BackendError {
  return error instanceof BackendError && (codes.length === 0 || codes.includes(error.code));
}

/** Gluster's answer while another command has its lock on the volume. */
export function lockMet(): BackendError {
  return new BackendError("busy", "Another transaction is in progress. Please try again after some time.");
}
