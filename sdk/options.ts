import type { Advice } from "./advice";
import { InvalidArgumentError, required } from "./errors";

export interface ConnectOptions {
  /** The console's address, with or without `https://` and the API path. */
  url: string;
  /** `user@domain`. */
  username: string;
  password: string;
  /** A file with the console's CA, as PEM or DER. Without a CA, Node's own list of authorities is used. */
  caFile?: string;
  /** The CA itself, in place of `caFile`. */
  caCert?: string | Buffer;
  /** Skips verifying the console's certificate, so that anyone on the path can read the password. */
  insecure?: boolean;
  /** A client certificate in PEM; needs `keyFile`. */
  certFile?: string;
  keyFile?: string;
  /** Default: detected. */
  apiVersion?: 3 | 4;
  /** Lists only what this user may see, as users without an administrative role must. Default false. */
  filter?: boolean;
  /** Idle minutes after which a v3 console ends the session. The SDK then logs in again. */
  sessionTtlMinutes?: number;
  /** The limit on one request. Default: a minute for a read, and ten for a write, which may queue for a lock. */
  timeoutMs?: number;
  /** Default 16. */
  maxInFlight?: number;
  /** Default 128 MiB. */
  maxReplyBytes?: number;
  /** Tries in all, and the first pause, which then doubles. Default 5 and 250. */
  retry?: { attempts?: number; baseMs?: number };
  /** Awaited before every attempt of every write. If it throws, that attempt is not sent. */
  beforeWrite?: () => void | Promise<void>;
  /** Replaces the next steps in errors that name these options, for a tool whose users have other settings. */
  advice?: Partial<Advice>;
  /** Gets a line for each request: method, path, result and time, and never a header or body. */
  debug?: (line: string) => void;
}

/** What `Api.with` can set for a group of calls. */
export interface CallOptions {
  /** Marks the events of these calls: 1 to 36 letters, digits, `_` and `-`. Default: a new one for each write. */
  correlationId?: string;
  signal?: AbortSignal;
}

const LARGEST_TIMER = 2 ** 31 - 1;

export function checkOptions(options: ConnectOptions): void {
  required(options.password, "password");
  if (!/^[^:]+[@\\][^:]+$/.test(required(options.username, "username"))) {
    throw new InvalidArgumentError("The username must be user@domain, such as admin@internal, and have no colon.");
  }
  if (options.apiVersion !== undefined && options.apiVersion !== 3 && options.apiVersion !== 4) {
    throw new InvalidArgumentError("apiVersion must be 3 or 4. Leave it out to have it detected.");
  }
  for (const name of ["timeoutMs", "maxInFlight", "maxReplyBytes", "sessionTtlMinutes"] as const) {
    checkCount(name, options[name]);
  }
  checkCount("retry.attempts", options.retry?.attempts);
  checkCount("retry.baseMs", options.retry?.baseMs, 0);
}

export function checkCount(name: string, value: number | undefined, least = 1): void {
  if (value !== undefined && !(Number.isInteger(value) && value >= least && value <= LARGEST_TIMER)) {
    throw new InvalidArgumentError(`${name} must be a whole number from ${least} to ${LARGEST_TIMER}, not ${value}.`);
  }
}

export function checkCallOptions({ correlationId }: CallOptions): void {
  // v3 takes 50 characters, but v4 would silently cut them to 36.
  if (correlationId !== undefined && !/^[\w-]{1,36}$/.test(correlationId)) {
    throw new InvalidArgumentError('A correlation id must be 1 to 36 ASCII letters, digits, "_" and "-".');
  }
}
