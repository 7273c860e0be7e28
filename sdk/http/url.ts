import { isIPv6 } from "node:net";
import { InvalidArgumentError, required, UnsecuredConnectionAttemptError } from "../errors";

export interface Address {
  origin: string;
  /** What a reverse proxy puts before the console's own paths; usually "". */
  prefix: string;
  /** Whether the URL ended in the `/api` that only v3 consoles have. */
  shortBase: boolean;
}

export function parseUrl(input: string): Address {
  const text = required(input, "console's url").trim();
  const withScheme = /^[a-z][\w+.-]*:\/\//i.test(text) ? text : `https://${isIPv6(text) ? `[${text}]` : text}`;
  // The text is not quoted in these errors, because people put passwords in URLs.
  if (!URL.canParse(withScheme)) {
    throw new InvalidArgumentError(
      "The console's url is not a URL. Write it as https://console.example.com, or https://[2001:db8::1]:8443 for IPv6.",
    );
  }
  const url = new URL(withScheme);
  if (url.username || url.password) {
    throw new InvalidArgumentError("The console's url holds credentials. Give them as username and password.");
  }
  if (url.protocol === "http:") {
    throw new UnsecuredConnectionAttemptError(
      `The console's url uses http, which would send the password unencrypted. Use https://${url.host}.`,
    );
  }
  if (url.protocol !== "https:") throw new InvalidArgumentError("The console's url must start with https://.");
  const path = url.pathname.replace(/\/+/g, "/").replace(/\/$/, "");
  const own = /\/(ovirt-engine|api)(\/|$)/.exec(path);
  return { origin: url.origin, prefix: path.slice(0, own?.index), shortBase: own?.[1] === "api" };
}

/**
 * The one spelling of a console's address, found without a request: its origin, followed by a
 * reverse proxy's path prefix if there is one.
 */
export function normalizeUrl(url: string): string {
  const { origin, prefix } = parseUrl(url);
  return origin + prefix;
}

/** The path of a collection's member. No id can reach another path. */
export function member(collection: string, id: string, noun: string): string {
  if (/^\.\.?$/.test(required(id, `${noun} id`))) throw new InvalidArgumentError(`"${id}" is not a ${noun} id.`);
  return `${collection}/${encodeURIComponent(id)}`;
}
