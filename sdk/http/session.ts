import type { Advice } from "../advice";
import { ConnectionError, cannot, hasCode } from "../errors";
import { type ConnectOptions, checkOptions } from "../options";
import { abortable } from "../wait";
import type { Element } from "../xml/element";
import { Failure, isLapse } from "./classify";
import { commonHeaders, type Endpoint, endpoints, isElsewhere, type Login, logIn } from "./login";
import { readReply } from "./reply";
import { Backoff } from "./retry";
import { disconnected, type HttpRequest, Transport } from "./transport";
import { parseUrl } from "./url";

/** One login to one console, shared by every call and renewed when it lapses. */
export class Session {
  // Private fields, so that printing an Api shows no password or token.
  readonly #transport: Transport;
  readonly #options: ConnectOptions;
  #login: Promise<Login | Failure> | undefined;
  #closing: Promise<void> | undefined;

  private constructor(
    readonly endpoint: Endpoint,
    transport: Transport,
    options: ConnectOptions,
    login: Login,
  ) {
    this.#transport = transport;
    this.#options = options;
    this.#login = Promise.resolve(login);
  }

  /** Finds the API, and logs in to it. */
  static async open(given: ConnectOptions): Promise<Session> {
    const options = { ...given };
    const address = parseUrl(options.url);
    checkOptions(options);
    const transport = await Transport.open(address, options);
    let telling: Failure | undefined;
    for (const endpoint of endpoints(address.shortBase, options.apiVersion)) {
      const login = await new Backoff("log in", options.retry).repeat(() => logIn(transport, endpoint, options));
      if (!(login instanceof Failure)) return new Session(endpoint, transport, options, login);
      if (!isElsewhere(login)) {
        await transport.close();
        throw login.error;
      }
      if (login.error.status !== 404 && (endpoint.dialect.version === 3 || options.apiVersion)) telling ??= login;
    }
    await transport.close();
    const why = `it has no Console API${options.apiVersion ? ` of version ${options.apiVersion}` : ""}`;
    const doing = `connect to ${address.origin}${address.prefix}`;
    throw telling?.error ?? new ConnectionError("unreachable", cannot(doing, why, "Check the url."), { status: 404 });
  }

  get url(): string {
    return this.#transport.peer.origin + this.#transport.peer.prefix;
  }

  get advice(): Advice {
    return this.#transport.peer.advice;
  }

  get settings(): Pick<ConnectOptions, "username" | "filter" | "retry" | "beforeWrite"> {
    const { username, filter, retry, beforeWrite } = this.#options;
    return { username, filter, retry, beforeWrite };
  }

  /** Resolves once there is a login to send with, so that a write's checks are not followed by a wait for one. */
  async ready(doing: string, signal?: AbortSignal): Promise<Failure | undefined> {
    const login = await abortable(doing, this.#current(doing), signal);
    return login instanceof Failure ? login : undefined;
  }

  /**
   * Sends a request once. A 401 retires the login, and the next request makes a new one: whether
   * to send again is for the caller to decide, because a write has checks to repeat first.
   */
  async send(request: HttpRequest, roots: readonly string[]): Promise<Element | Failure> {
    const used = this.#current(request.doing);
    const login = await abortable(request.doing, used, request.signal);
    if (login instanceof Failure) return login;
    const sent: HttpRequest = {
      ...request,
      path: this.endpoint.base + request.path,
      headers: { ...commonHeaders(this.endpoint, this.#options), ...request.headers, ...login.headers },
      secrets: [...(request.secrets ?? []), login.headers.cookie, login.headers.authorization],
    };
    const result = readReply(sent, await this.#transport.send(sent), roots, this.#transport.peer);
    // Many requests may come back with 401 at once; only the first retires the login they used.
    if (isLapse(result) && this.#login === used) this.#login = undefined;
    return result;
  }

  #current(doing: string): Promise<Login | Failure> {
    if (this.#closing) return Promise.resolve(new Failure(disconnected(doing), "none"));
    this.#login ??= this.#renew();
    return this.#login;
  }

  async #renew(): Promise<Login | Failure> {
    const login = await logIn(this.#transport, this.endpoint, this.#options);
    if (!(login instanceof Failure)) return login;
    // A rejected password is remembered: trying it for every call would lock the account.
    if (!hasCode(login.error, "unauthorized")) this.#login = undefined;
    if (!isElsewhere(login)) return new Failure(login.error, "none", login.passing);
    const message = cannot(`log in to ${this.url} again`, "the API no longer answers there", "Check the console.");
    return new Failure(new ConnectionError("unreachable", message, { cause: login.error }), "none", true);
  }

  /** Ends the session. A console that does not answer ends it by itself in time, so that is no error. */
  close(): Promise<void> {
    this.#closing ??= (async (): Promise<void> => {
      const login = await this.#login;
      if (login && !(login instanceof Failure)) {
        await this.#transport.send({ ...login.logout, urgent: true, signal: AbortSignal.timeout(10_000) });
      }
      await this.#transport.close();
    })();
    return this.#closing;
  }
}
