import { setTimeout as sleep } from "node:timers/promises";
import type { Reply } from "../http/reply";
import { textReply } from "../http/reply";
import type { SeenRequest } from "./requests";
import { type Moment, withStalls } from "./stall";

export interface InjectedFault {
  /**
   * - `drop-before`, `drop-after`: closes the connection, before or after the request has had its effect.
   * - `drop-during`: closes the connection while the request's command on the hosts is under way. The command stalls
   *   there, holding its locks, until `until` or `ms` lets it go on. A request without one is dropped after its effect.
   * - `unavailable`: answers 503 with a proxy's HTML page.
   * - `empty`, `garbled`: serves the request, and answers 200 with no body, or with a document that breaks off.
   * - `expire-session`: ends every login first.
   * - `delay`: waits `ms` first.
   */
  kind: "drop-before" | "drop-during" | "drop-after" | "unavailable" | "empty" | "garbled" | "expire-session" | "delay";
  /** Every request to the API unless given. */
  match?(request: SeenRequest): boolean;
  /** Matching requests to let through first. */
  skip?: number;
  /** Once unless given. */
  times?: number;
  /** For `drop-during`, the longest stall: 1000 unless given. */
  ms?: number;
  /** For `drop-during`: whether the command stalls before the hosts have it, or after, which is the default. */
  at?: Moment;
  /** For `drop-during`: the request whose arrival ends the stall. The next write unless given. */
  until?(request: SeenRequest): boolean;
}

export type Interceptor = (request: SeenRequest, phase: "before" | "after") => unknown;

const isWrite = ({ method }: SeenRequest): boolean => method !== "GET" && method !== "HEAD";

/** Makes requests to the API go wrong on purpose. Logins through SSO are left alone. */
export class Faults {
  #pending: (InjectedFault & { skip: number; times: number })[] = [];
  #interceptors: Interceptor[] = [];
  #latencyMs = 0;
  readonly #stalled = new Map<() => void, (request: SeenRequest) => boolean>();

  inject(fault: InjectedFault): void {
    this.#pending.push({ ...fault, skip: fault.skip ?? 0, times: fault.times ?? 1 });
  }

  /** Awaited before and after every request. Giving "drop" closes the connection at that point. */
  intercept(interceptor: Interceptor): void {
    this.#interceptors.push(interceptor);
  }

  /** Added to every request. */
  latency(ms: number): void {
    this.#latencyMs = ms;
  }

  clear(): void {
    this.#pending = [];
    this.#interceptors = [];
    this.#latencyMs = 0;
    for (const resume of this.#stalled.keys()) resume();
  }

  /** The console's side: serves a request, with whatever has been arranged for it. Undefined means a dropped connection. */
  async around(
    request: SeenRequest,
    expireSessions: () => void,
    serve: () => Promise<Reply>,
  ): Promise<Reply | undefined> {
    for (const [resume, until] of this.#stalled) if (until(request)) resume();
    const due = this.#pending.filter(
      (fault) => fault.times > 0 && (fault.match?.(request) ?? true) && fault.skip-- <= 0,
    );
    for (const fault of due) fault.times--;
    const has = (kind: InjectedFault["kind"]): boolean => due.some((fault) => fault.kind === kind);
    const delay = due.reduce((sum, { kind, ms = 0 }) => sum + (kind === "delay" ? ms : 0), this.#latencyMs);
    if (delay > 0) await sleep(delay, undefined, { ref: false });

    if ((await this.#drops(request, "before")) || has("drop-before")) return undefined;
    if (has("unavailable"))
      return textReply(503, "text/html", "<html><body><h1>503 Service Unavailable</h1></body></html>");
    if (has("expire-session")) expireSessions();
    const during = due.find(({ kind }) => kind === "drop-during");
    if (during) return this.#dropDuring(during, serve);
    const served = await serve();
    const isSpoilt = has("empty") || has("garbled");
    const reply = isSpoilt ? textReply(200, "application/xml", has("empty") ? "" : "<host><name>") : served;
    return (await this.#drops(request, "after")) || has("drop-after") ? undefined : reply;
  }

  #dropDuring(
    { at = "after", ms = 1000, until = isWrite }: InjectedFault,
    serve: () => Promise<Reply>,
  ): Promise<undefined> {
    return new Promise((drop, reject) => {
      let stalled = false;
      const stall = (moment: Moment): Promise<void> | undefined => {
        if (stalled || moment !== at) return undefined;
        stalled = true;
        drop(undefined);
        return new Promise((go) => {
          const timer = setTimeout(resume, ms);
          const waiting = this.#stalled.set(resume, until);
          function resume(): void {
            clearTimeout(timer);
            waiting.delete(resume);
            go();
          }
        });
      };
      withStalls(stall, serve).then(() => drop(undefined), reject);
    });
  }

  async #drops(request: SeenRequest, phase: "before" | "after"): Promise<boolean> {
    for (const interceptor of this.#interceptors) if ((await interceptor(request, phase)) === "drop") return true;
    return false;
  }
}
