import { cannot, NotFoundError } from "../errors";
import type { Client } from "../http/client";
import type { Element } from "../xml/element";
import { fetchList, type Kind } from "./listing";

export interface Domain {
  id: string;
  /** As users write it after the `@`. */
  name: string;
  /** As the console has it. In v4 that is the authorization provider, such as `internal-authz`. */
  providerName: string;
}

export function plainDomain(name: string): string {
  return name.replace(/-authz$/, "");
}

export const domainKind: Kind<Domain> = {
  noun: "domain",
  item: "domain",
  roots: ["domains"],
  read: (domain) => ({ id: domain.id, name: plainDomain(domain.text("name")), providerName: domain.text("name") }),
};

/** Domains are set when a console is configured, so they are read once. */
export function knownDomains(view: Client): Promise<Domain[]> {
  return view.memo("the console's domains", (client) => fetchList(client, domainKind, "/domains", {}));
}

export async function domainNamed(client: Client, doing: string, name: string): Promise<Domain> {
  const domains = await knownDomains(client);
  const found = domains.find((domain) => sameName(domain.name, plainDomain(name)));
  if (found) return found;
  const next = `It has ${domains.map((domain) => domain.name).join(", ")}. To add one to the pulumi-gluster console, use its add-user command.`;
  throw new NotFoundError(cannot(doing, `the console has no domain "${name}"`, next));
}

/** The domain of a user or group, if the reply names it: as text in the guide, as a child in v4. */
export function domainIn(entity: Element): string {
  return plainDomain(entity.text("domain", "name") || entity.text("domain").trim());
}

/** Splits `name@domain` at its last `@`. */
export function splitDomain(qualified: string): [name: string, domain: string] {
  const at = qualified.lastIndexOf("@");
  return at < 0 ? [qualified, ""] : [qualified.slice(0, at), plainDomain(qualified.slice(at + 1))];
}

/** Directories ignore case. */
export function sameName(a: string, b: string): boolean {
  return a.toLowerCase() === b.toLowerCase();
}
