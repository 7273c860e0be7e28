import type { Dispatcher } from "undici";
import { sdkAdvice } from "../advice";
import { aborted, cannot, DisconnectedError, GlusterError } from "../errors";
import type { ConnectOptions } from "../options";
import { share } from "../wait";
import { classifyBreak, Failure, type Peer } from "./classify";
import { proxyFor } from "./proxy";
import { Slots } from "./slots";
import { tlsOptions } from "./tls";
import type { Address } from "./url";

export type Method = "GET" | "POST" | "PUT" | "DELETE";

export interface HttpRequest {
  /** What the request is for, to follow "Cannot" in an error. */
  doing: string;
  method: Method;
  /** From the console's root. The origin is fixed, so no reply can send credentials elsewhere. */
  path: string;
  headers: Record<string, string>;
  body?: string;
  /** Text to keep out of errors, should the other side quote it. */
  secrets?: readonly (string | undefined)[];
  signal?: AbortSignal;
  /** Goes ahead of queued requests, because the checks made for it go stale. */
  urgent?: boolean;
  timeoutMs?: number;
}

export interface HttpReply {
  status: number;
  headers: Record<string, string | string[] | undefined>;
  body: Buffer;
}

/** HTTPS to one origin: keep-alive, limits, and nothing else. It follows no redirect and repeats no request. */
export class Transport {
  readonly #dispatcher: Dispatcher;
  readonly #options: ConnectOptions;
  readonly #slots: Slots;
  #closed = false;

  private constructor(
    readonly peer: Peer,
    dispatcher: Dispatcher,
    options: ConnectOptions,
  ) {
    this.#dispatcher = dispatcher;
    this.#options = options;
    this.#slots = new Slots(options.maxInFlight ?? 16);
  }

  static async open(address: Address, options: ConnectOptions): Promise<Transport> {
    const tls = await tlsOptions(options);
    const proxy = proxyFor(address.origin);
    // Loaded here because it takes longer than the rest of the SDK, and many Pulumi runs never connect.
    // Bun answers the bare name with a module of its own, whose `Pool` does nothing.
    const { Pool, ProxyAgent } = await import("undici/index.js");
    const limits = { headersTimeout: 0, bodyTimeout: 0, maxResponseSize: options.maxReplyBytes ?? 128 * 2 ** 20 };
    const dispatcher = proxy
      ? new ProxyAgent({ ...limits, uri: proxy.href, requestTls: tls })
      : new Pool(address.origin, { ...limits, connect: tls });
    return new Transport(
      {
        ...address,
        proxy: proxy?.host,
        hasCa: Boolean(options.caFile || options.caCert),
        advice: { ...sdkAdvice, ...options.advice },
      },
      dispatcher,
      options,
    );
  }

  /** Resolves to a reply of any status, or to the reason why there is none. */
  async send(request: HttpRequest): Promise<HttpReply | Failure> {
    const { doing, signal } = request;
    share(signal);
    if (!(await this.#slots.take(request.urgent ?? false, signal)) && signal) {
      return new Failure(aborted(doing, signal), "none");
    }
    try {
      if (this.#closed) return new Failure(disconnected(doing), "none");
      if (signal?.aborted) return new Failure(aborted(doing, signal), "none");
      const started = performance.now();
      const result = await this.#exchange(request);
      const outcome = result instanceof Failure ? result.error.code : result.status;
      this.#options.debug?.(
        `${request.method} ${request.path} ${outcome} ${Math.round(performance.now() - started)} ms`,
      );
      return result;
    } finally {
      this.#slots.release();
    }
  }

  async #exchange(request: HttpRequest): Promise<HttpReply | Failure> {
    const { doing, method, signal } = request;
    const timeoutMs = Math.min(
      request.timeoutMs ?? Number.POSITIVE_INFINITY,
      this.#options.timeoutMs ?? (method === "GET" ? 60_000 : 600_000),
    );
    const controller = new AbortController();
    const stop = (): void => controller.abort();
    const timer = setTimeout(stop, timeoutMs);
    signal?.addEventListener("abort", stop, { once: true });
    try {
      // undici notices an abort only once it has a connection, so the wait is ended here as well.
      return await new Promise<HttpReply>((resolve, reject) => {
        controller.signal.addEventListener("abort", () => reject(controller.signal.reason));
        this.#request(request, controller.signal).then(resolve, reject);
      });
    } catch (cause) {
      if (signal?.aborted) return new Failure(aborted(doing, signal), "pending");
      if (this.#closed) return new Failure(disconnected(doing), "pending");
      if (!controller.signal.aborted) return classifyBreak(doing, cause, this.peer);
      const why = `${this.peer.origin} did not answer within ${timeoutMs / 1000} s`;
      const error = new GlusterError("timeout", cannot(doing, why, this.peer.advice.slowReply));
      return new Failure(error, "pending", true);
    } finally {
      clearTimeout(timer);
      signal?.removeEventListener("abort", stop);
    }
  }

  async #request({ method, path, headers, body }: HttpRequest, signal: AbortSignal): Promise<HttpReply> {
    const { origin, prefix } = this.peer;
    const reply = await this.#dispatcher.request({ origin, path: prefix + path, method, headers, body, signal });
    return { status: reply.statusCode, headers: reply.headers, body: Buffer.from(await reply.body.arrayBuffer()) };
  }

  async close(): Promise<void> {
    this.#closed = true;
    await this.#dispatcher.destroy();
  }
}

export function disconnected(doing: string): DisconnectedError {
  return new DisconnectedError(cannot(doing, "the connection was closed", "Connect again."));
}
