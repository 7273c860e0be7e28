import { badValue } from "../fault";
import { type Doc, fieldsOf, type TypeName } from "../xml/documents";
import { itemField } from "../xml/write";
import { ApiRequest } from "./request";

type Document = Doc<"domain"> & Record<string, unknown>;
const deepest = 4;

/** Reads a link as its own request would, with the same user's rights. */
async function fetch(request: ApiRequest, href: string): Promise<{ type: TypeName; items: Document[]; value: object }> {
  const segments = href.slice(request.base.length + 1).split("/");
  const target = { ...request.call.target, segments, query: new URLSearchParams(), matrices: [] };
  const inner = new ApiRequest({ ...request.call, target }, request.router.match("GET", segments), {} as never);
  inner.authorize();
  const result = await inner.route.handle(inner);
  if (inner.route.kind === "get")
    return { type: inner.route.gives, items: [result as Document], value: result as Document };
  const { key, type } = itemField(inner.route.gives, 4);
  const items = [...(result as Iterable<Document>)];
  return { type: type as TypeName, items, value: { [key]: items } };
}

async function inline(request: ApiRequest, type: TypeName, doc: Document, chains: string[][]): Promise<void> {
  for (const name of new Set(chains.map(([first = ""]) => first))) {
    const field = fieldsOf[4][type].find((candidate) => candidate.name === name);
    const link = doc.link?.find(({ rel }) => rel === name.replaceAll("_", ""));
    if (!field || (field.type.endsWith("s") && !link))
      throw badValue(`Cannot follow ${name.slice(0, 80)}: a ${type} has no such link.`);
    const href = link?.href ?? (doc[field.key] as Document | undefined)?.href;
    if (!href) continue;
    const fetched = await fetch(request, href);
    doc[field.key] = fetched.value;
    const further = chains.filter((chain) => chain[0] === name && chain.length > 1).map((chain) => chain.slice(1));
    for (const item of fetched.items) await inline(request, fetched.type, item, further);
  }
}

/** API version 4's `follow`: puts linked objects in place of their links, as in `nics,network_attachments.network`. */
export async function followLinks(request: ApiRequest, type: TypeName, docs: object[], follow: string): Promise<void> {
  const chains = follow.split(",").map((chain) => chain.trim().split("."));
  if (chains.some((chain) => chain.length > deepest)) throw badValue(`follow may go ${deepest} links deep at most.`);
  for (const doc of docs) await inline(request, type, doc as Document, chains);
}
