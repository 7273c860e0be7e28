import type { Incoming } from "../http/authenticate";

export interface SeenRequest {
  method: string;
  /** With the base path, and without matrix or query parameters. */
  path: string;
  /** As it was sent. */
  url: string;
  /** With its passwords masked. */
  body?: string;
  /** Without credentials. */
  headers: Record<string, string | undefined>;
  /** False for SSO and the CA. */
  api: boolean;
  /** What the console answered, or would have if the reply was dropped. 0 if the request was never served. */
  status: number;
  /** As `login@domain`, once the request has been authenticated. */
  user?: string;
}

const kept = 50_000;
const bodyLength = 32 * 1024;

function masked(body: Buffer): string {
  return body
    .toString("utf8", 0, bodyLength)
    .replaceAll("\0", "")
    .replace(/(<((?:root_)?password)\b[^>]*>).*?(<\/\2|$)/gs, "$1***$3")
    .replace(/(^|&)(password|token)=[^&]*/g, "$1$2=***");
}

/** The latest requests, oldest first. */
export class RequestLog extends Array<SeenRequest> {
  // `filter` and `map` give plain arrays, and the counters are private, so that a log compares like any array.
  static override get [Symbol.species](): ArrayConstructor {
    return Array;
  }

  #inFlight = 0;
  #maxInFlight = 0;
  #logins = 0;

  /** The most requests that were being served at one time. */
  get maxInFlight(): number {
    return this.#maxInFlight;
  }

  /** How often a password was accepted. */
  get logins(): number {
    return this.#logins;
  }

  /** The requests to the API that were not reads. */
  writes(): SeenRequest[] {
    return this.filter(({ api, method }) => api && method !== "GET" && method !== "HEAD");
  }

  clear(): void {
    this.length = 0;
    this.#maxInFlight = this.#inFlight;
    this.#logins = 0;
  }

  countLogin(): void {
    this.#logins++;
  }

  async track<T>(
    { method, url, headers, body }: Incoming,
    api: boolean,
    serve: (seen: SeenRequest) => Promise<T>,
  ): Promise<T> {
    const { authorization: _authorization, cookie: _cookie, ...harmless } = headers;
    const seen: SeenRequest = {
      method,
      path: url.replace(/\?.*/s, "").replace(/;[^/]*/g, ""),
      url,
      body: body.length > 0 ? masked(body) : undefined,
      headers: harmless as SeenRequest["headers"],
      api,
      status: 0,
    };
    if (this.push(seen) > kept) this.splice(0, kept / 10);
    this.#maxInFlight = Math.max(this.#maxInFlight, ++this.#inFlight);
    try {
      return await serve(seen);
    } finally {
      this.#inFlight--;
    }
  }
}
