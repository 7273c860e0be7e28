import { STATUS_CODES } from "node:http";
import { Readable } from "node:stream";
import { isBackendError } from "../backend";
import { backendFault } from "../commands/perform";
import { Fault, failure, SyntaxFault } from "../fault";
import type { Dialect } from "../profiles";
import { DiskError } from "../store/database";
import type { Doc, TypeName } from "../xml/documents";
import { writeDocument, writeList } from "../xml/write";

export interface Reply {
  status: number;
  headers: Record<string, string>;
  body?: string | Readable;
}

const xml = { "content-type": "application/xml" };

export function textReply(status: number, type: string, body: string): Reply {
  return { status, headers: { "content-type": type }, body };
}

export function jsonReply(status: number, value: unknown): Reply {
  return textReply(status, "application/json", JSON.stringify(value ?? null));
}

export function documentReply<T extends TypeName>(status: number, type: T, doc: Doc<T>, dialect: Dialect): Reply {
  return { status, headers: { ...xml }, body: writeDocument(type, doc, dialect) };
}

/** A short list is sent whole. A long one is made as fast as the client reads it, with other requests served between. */
export function listReply(type: TypeName, head: object, items: Iterable<object>, dialect: Dialect): Reply {
  const chunks = writeList(type, head, items, dialect);
  const [first, second] = [chunks.next(), chunks.next()];
  if (second.done) return { status: 200, headers: { ...xml }, body: first.value };
  async function* all(): AsyncGenerator<string> {
    yield first.value + second.value;
    for (const chunk of chunks) {
      yield chunk;
      await new Promise(setImmediate);
    }
  }
  return { status: 200, headers: { ...xml }, body: Readable.from(all(), { objectMode: false }) };
}

/** An error that is no fault of the request's goes to `report`, and the client learns only that there was one. */
export function toFault(error: unknown, report: (error: unknown) => void): Fault {
  if (error instanceof Fault) return error;
  if (isBackendError(error)) return backendFault("ask the hosts", error);
  report(error);
  return error instanceof DiskError
    ? failure(507, error.message)
    : failure(500, "Internal error. See the console's log.");
}

export function faultDoc({ reason, detail, status }: Fault): Doc<"fault"> {
  return { reason: reason ?? STATUS_CODES[status], detail };
}

function bareReply({ status, detail }: Fault, dialect: Dialect): Reply {
  if (detail) return textReply(status, "text/plain; charset=utf-8", detail);
  if (status === 404 && dialect === 4) return { status, headers: {} };
  return textReply(
    status,
    "text/html",
    `<html><head><title>Error</title></head><body>${STATUS_CODES[status]}</body></html>`,
  );
}

export function faultReply(fault: Fault, dialect: Dialect): Reply {
  const reply =
    fault.reason === undefined
      ? bareReply(fault, dialect)
      : fault instanceof SyntaxFault && dialect === 3
        ? documentReply(400, "usage_message", { message: `${fault.reason} ${fault.detail}` }, dialect)
        : documentReply(fault.status, "fault", faultDoc(fault), dialect);
  return { ...reply, headers: { ...reply.headers, ...fault.headers } };
}
