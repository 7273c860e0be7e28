import { cannot, GlusterError } from "../errors";
import { printable, wholeWord } from "../words";
import { decodeBody } from "../xml/decode";
import { Element } from "../xml/element";
import { TooLargeError } from "../xml/memory";
import { parseXml } from "../xml/parse";
import { escapeXml } from "../xml/write";
import { classifyFault, classifyPage, Failure, type Peer, unreadable } from "./classify";
import type { HttpReply, HttpRequest } from "./transport";

/** Stands for the body of a reply that has none. */
const NO_CONTENT = new Element("action", {}, [], "");
const FAULT_CHARACTERS = 2000;

/**
 * Reads a reply as a document with one of the `roots`. Insisting on the root is what keeps a
 * proxy's page from reading as an empty list.
 */
export function readReply(
  request: HttpRequest,
  reply: HttpReply | Failure,
  roots: readonly string[],
  peer: Peer,
): Element | Failure {
  if (reply instanceof Failure) return reply;
  const { doing } = request;
  const { status } = reply;
  const document = status === 204 ? NO_CONTENT : parse(reply);
  const fault = document instanceof Element ? faultIn(document) : undefined;
  if (fault) {
    const [reason, detail] = [
      fault.text("reason") || "the request failed",
      fault.text("detail") || fault.text("message"),
    ];
    const next = request.headers?.filter === "true" ? undefined : peer.advice.notAdministrator;
    const texts = { reason: faultText(reason, request), detail: faultText(detail, request) };
    return classifyFault(doing, { status, ...texts }, next);
  }
  if (status >= 300) return classifyPage(doing, status, summarize(reply, request), peer);
  if (status === 202) {
    return new Failure(
      unreadable(doing, "the console put the request off instead of answering", status).error,
      "pending",
    );
  }
  if (document instanceof Element && roots.includes(document.name)) return document;
  if (document instanceof TooLargeError) {
    const next = "Ask for less at a time, or give Node a larger heap with --max-old-space-size in NODE_OPTIONS.";
    return new Failure(new GlusterError("bad-reply", cannot(doing, document.message, next), { status }), "possible");
  }
  if (/<html/i.test(reply.body.toString("latin1", 0, 500))) {
    return unreadable(doing, `${peer.origin} answered with a web page (${summarize(reply, request)})`, status);
  }
  const problem = document instanceof Element ? `it is <${document.name}>, not <${roots[0]}>` : document.message;
  return unreadable(doing, `the reply is unreadable: ${problem}`, status);
}

function parse({ body, headers }: HttpReply): Element | SyntaxError {
  try {
    return body.length === 0
      ? new SyntaxError("it is empty")
      : parseXml(decodeBody(body, `${headers["content-type"]}`));
  } catch (error) {
    if (error instanceof SyntaxError) return error;
    throw error;
  }
}

function faultText(text: string, request: HttpRequest): string {
  return printable(redact(text, request), FAULT_CHARACTERS);
}

function faultIn(document: Element): Element | undefined {
  if (document.name === "fault" || document.name === "usage_message") return document;
  if (document.name !== "action") return undefined;
  return document.child("fault") ?? (document.status() === "failed" ? document : undefined);
}

/** One short, printable line for a page that is not the API's. */
function summarize({ body, headers }: HttpReply, request: HttpRequest): string {
  const page = redact(body.toString("utf8", 0, 8192), request);
  const text = headers.location
    ? `to ${String(headers.location).replace(/[?#].*/, "")}`
    : page.replace(/<(style|script)\b.*?(<\/\1>|$)/gis, " ").replace(/<[^<>]*>?/g, " ");
  const line = text.replace(/[\s\p{C}]+/gu, " ").trim();
  return line.length > 160 ? `${line.slice(0, 160)}…` : line;
}

/** Masks secrets, as given and as XML has them. Only whole words, or a short one would show by its gaps. */
export function redact(text: string, { secrets = [] }: Pick<HttpRequest, "secrets">): string {
  const forms = secrets.flatMap((secret) => (secret ? [escapeXml(secret), secret] : []));
  const mask = (rest: string, form: string): string => rest.replace(wholeWord(form), "***");
  return forms.reduce(mask, text).trim();
}
