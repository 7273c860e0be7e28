import type { IncomingMessage, ServerResponse } from "node:http";
import type { Socket } from "node:net";
import { Fault } from "../fault";
import { limits } from "../limits";
import { Quota } from "../quota";

/** Bounds the memory that one address can tie up, which it can do without logging in. */
export class Intake {
  readonly #connections = new Quota(limits.connectionsPerAddress);
  readonly #bytes = new Quota(limits.bodyBytesPerAddress);
  readonly #reserved = new WeakMap<IncomingMessage, () => void>();

  admitConnection(socket: Socket): void {
    const address = socket.remoteAddress ?? "";
    if (this.#connections.hasRoom(address)) socket.once("close", this.#connections.take(address));
    else socket.destroy();
  }

  /** Sets room aside before a body is read. One that comes in chunks may grow to the largest size. */
  reserve(address: string, request: IncomingMessage, response: ServerResponse): void {
    const { "content-length": length = "0", "transfer-encoding": chunked } = request.headers;
    const bytes = chunked ? limits.bodyBytes : Math.min(Number(length), limits.bodyBytes);
    if (!(bytes > 0)) return;
    if (!this.#bytes.hasRoom(address, bytes)) {
      const detail = `One address may have ${limits.bodyBytesPerAddress} bytes of requests under way. Try again shortly.`;
      throw new Fault(429, "Too many requests", detail, { "retry-after": "1" });
    }
    const release = this.#bytes.take(address, bytes);
    this.#reserved.set(request, release);
    // The response to a pipelined request has no socket yet, and is not told when the connection closes.
    request.once("close", release);
    response.once("close", release);
  }

  /** A body that has arrived counts for its real size until it has been served, even if its sender has gone. */
  async holding<T>(address: string, request: IncomingMessage, body: Buffer, serve: () => Promise<T>): Promise<T> {
    this.#reserved.get(request)?.();
    const release = this.#bytes.take(address, body.length);
    try {
      return await serve();
    } finally {
      release();
    }
  }
}
