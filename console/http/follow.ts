import { setImmediate as otherRequests } from "node:timers/promises";
import { badValue } from "../fault";
import { limits } from "../limits";
import { type Doc, fieldsOf, type TypeName } from "../xml/documents";
import { itemField } from "../xml/write";
import { ApiRequest } from "./request";

type Document = Doc<"domain"> & Record<string, unknown>;
/** The links to follow from an object, each with those to follow from there. */
type Links = Map<string, Links>;

const objectsPerTurn = 50;

function parseLinks(follow: string): Links {
  const root: Links = new Map();
  for (const chain of follow.split(",")) {
    const names = chain.trim().split(".");
    if (names.length > limits.followDepth) throw badValue(`follow may go ${limits.followDepth} links deep at most.`);
    let links = root;
    for (const name of names) {
      const further: Links = links.get(name) ?? new Map();
      links.set(name, further);
      links = further;
    }
  }
  return root;
}

/** The work of one request. Links lead in circles, so its objects multiply with every step and must be counted. */
class Follower {
  #objects = 0;
  #turnEnds = objectsPerTurn;

  constructor(private readonly request: ApiRequest) {}

  #count(): void {
    if (++this.#objects <= limits.followedObjects) return;
    throw badValue(
      `follow would put more than ${limits.followedObjects} objects in one reply. Follow fewer links, or narrow the list with search or max.`,
    );
  }

  async expand(type: TypeName, docs: Iterable<object>, links: Links): Promise<Document[]> {
    const taken: Document[] = [];
    for (const doc of docs) {
      this.#count();
      taken.push(doc as Document);
    }
    for (const doc of taken) for (const [name, further] of links) await this.#inline(type, doc, name, further);
    return taken;
  }

  async #inline(type: TypeName, doc: Document, name: string, further: Links): Promise<void> {
    const field = fieldsOf[4][type].find((candidate) => candidate.name === name);
    const link = doc.link?.find(({ rel }) => rel === name.replaceAll("_", ""));
    if (!field || (field.type.endsWith("s") && !link))
      throw badValue(`Cannot follow ${name.slice(0, 80)}: a ${type} has no such link.`);
    const href = link?.href ?? (doc[field.key] as Document | undefined)?.href;
    if (!href) return;
    if (this.#objects > this.#turnEnds) {
      await otherRequests();
      this.#turnEnds = this.#objects + objectsPerTurn;
    }
    doc[field.key] = await this.#fetch(href, further);
  }

  /** Reads a link as its own request would, with the same user's rights. */
  async #fetch(href: string, further: Links): Promise<object | undefined> {
    const { request } = this;
    const segments = href.slice(request.base.length + 1).split("/");
    const target = { ...request.call.target, segments, query: new URLSearchParams(), matrices: [] };
    const inner = new ApiRequest({ ...request.call, target }, request.router.match("GET", segments), {} as never);
    inner.authorize();
    const result = await inner.route.handle(inner);
    if (inner.route.kind === "get") return (await this.expand(inner.route.gives, [result as object], further))[0];
    const { key, type } = itemField(inner.route.gives, 4);
    // An empty list costs a look too.
    this.#count();
    return { [key]: await this.expand(type as TypeName, result as Iterable<object>, further) };
  }
}

/** API version 4's `follow`: puts linked objects in place of their links, as in `nics,network_attachments.network`. */
export function followLinks(
  request: ApiRequest,
  type: TypeName,
  docs: Iterable<object>,
  follow: string,
): Promise<object[]> {
  return new Follower(request).expand(type, docs, parseLinks(follow));
}
