import type { Dialect, Params } from "../dialect/dialect";
import { ConnectionError, cannot, hasCode, NotFoundError } from "../errors";
import type { CallOptions } from "../options";
import { abortable, type Wait, waitFor } from "../wait";
import type { Element } from "../xml/element";
import { type Fields, writeXml } from "../xml/write";
import { Failure, isLapse, isRefusedRead, MOST_RENEWALS } from "./classify";
import { Backoff, orThrow } from "./retry";
import type { Session } from "./session";
import type { Method } from "./transport";

export interface Request {
  method?: Method;
  /** Below the API's base. */
  path: string;
  /** Matrix parameters in v3, query parameters in v4. */
  params?: Params;
  search?: string;
  headers?: Record<string, string>;
  body?: Fields;
  secrets?: readonly (string | undefined)[];
  urgent?: boolean;
}

/** What all views of one session have in common. */
interface Shared {
  memos: Map<string, Promise<unknown>>;
  /** The check of the entry point that is on its way, and the one that will follow it. */
  probe?: Promise<unknown>;
  nextProbe?: Promise<Element | Failure>;
}

/** A session together with the options of a group of calls. Reads are here; writes are in `write.ts`. */
export class Client {
  constructor(
    readonly session: Session,
    readonly call: CallOptions = {},
    private readonly shared: Shared = { memos: new Map() },
  ) {}

  get dialect(): Dialect {
    return this.session.endpoint.dialect;
  }

  with(call: CallOptions): Client {
    const { correlationId = this.call.correlationId, signal = this.call.signal } = call;
    return new Client(this.session, { correlationId, signal }, this.shared);
  }

  backoff(doing: string): Backoff {
    return new Backoff(doing, this.session.settings.retry, this.call.signal);
  }

  /** Sends a request exactly once. */
  send(doing: string, request: Request, roots: readonly string[]): Promise<Element | Failure> {
    const { method = "GET", secrets, urgent } = request;
    const { correlationId, signal } = this.call;
    const body = request.body && writeXml(request.body);
    const headers = { ...request.headers };
    if (body) headers["content-type"] = "application/xml; charset=utf-8";
    if (correlationId && method !== "GET") headers["correlation-id"] = correlationId;
    const path = this.dialect.target(request.path, request.params ?? {}, request.search);
    return this.session.send({ doing, method, path, headers, body, secrets, signal, urgent }, roots);
  }

  /** Reads a document, with retries. Throws NotFoundError only if it is the API that says so. */
  async read(doing: string, request: Request, ...roots: string[]): Promise<Element> {
    const first = await this.#fetch(doing, request, roots);
    if (!isBare404(first)) return orThrow(first);
    await this.confirmEntryPoint(doing);
    // A proxy may have answered for a console that has come back since.
    const second = await this.#fetch(doing, request, roots);
    if (isBare404(second)) throw absent(doing);
    return orThrow(second);
  }

  /** The items of a collection. */
  async items(doing: string, request: Request, root: string, item: string): Promise<Element[]> {
    return (await this.read(doing, request, root)).all(item);
  }

  #fetch(doing: string, request: Request, roots: readonly string[]): Promise<Element | Failure> {
    return this.backoff(doing).repeat(async () => {
      for (let repeats = 0; ; repeats++) {
        const result = await this.send(doing, request, roots);
        const isRepeated = isLapse(result) ? repeats < MOST_RENEWALS : isUnreadable(result) && repeats === 0;
        if (!isRepeated) return result;
      }
    });
  }

  /**
   * Throws unless the entry point answers a request sent from now on. Callers that arrive while
   * one check is on its way share the next.
   */
  async confirmEntryPoint(doing: string): Promise<void> {
    const { shared } = this;
    const begin = (): Promise<Element | Failure> => {
      const probe = this.#detached().#fetch(doing, { path: "" }, ["api"]);
      shared.probe = probe;
      shared.nextProbe = undefined;
      return probe;
    };
    shared.nextProbe ??= Promise.resolve(shared.probe).then(begin, begin);
    const entry = await abortable(doing, shared.nextProbe, this.call.signal);
    // A refusal by the API shows that it answers, too.
    if (!(entry instanceof Failure) || isRefusedRead(entry)) return;
    const why = `${this.session.url} answered 404, but its entry point does not answer either, so that proves nothing`;
    const next = "Check the url, the console and any proxy before it.";
    throw new ConnectionError("unreachable", cannot(doing, why, next), { cause: entry.error });
  }

  /** Loads something that never changes once for the whole session. A failure is not kept. */
  memo<T>(key: string, load: (client: Client) => Promise<T>): Promise<T> {
    const { memos } = this.shared;
    let value = memos.get(key) as Promise<T> | undefined;
    if (!value) {
      value = load(this.#detached());
      memos.set(key, value);
      value.catch(() => memos.delete(key));
    }
    return abortable(`read ${key}`, value, this.call.signal);
  }

  /** A wait that ends with this view's signal unless it has its own. */
  wait<T>(wait: Wait<T>): Promise<T> {
    return waitFor({ ...wait, signal: wait.signal ?? this.call.signal });
  }

  /** For shared work, which one caller's abort must not fail for the others. */
  #detached(): Client {
    return new Client(this.session, {}, this.shared);
  }
}

/** An empty or broken reply, which is worth one more try before it is blamed on the URL or a proxy. */
function isUnreadable(result: unknown): boolean {
  return result instanceof Failure && result.error.code === "bad-reply" && result.error.status === 200;
}

/** A 404 with no fault in it, which a proxy or a stopped application would send too. */
export function isBare404(result: unknown): boolean {
  return result instanceof Failure && result.error.status === 404 && result.error.detail === "";
}

export function absent(doing: string): NotFoundError {
  return new NotFoundError(cannot(doing, "the console has no such object"), { status: 404 });
}

/** Turns every kind of absence into `undefined`. */
export async function orAbsent<T>(read: Promise<T>): Promise<T | undefined> {
  try {
    return await read;
  } catch (error) {
    if (hasCode(error, "not-found")) return undefined;
    throw error;
  }
}
