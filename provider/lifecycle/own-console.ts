import { normalizeUrl } from "../../sdk";
import { configKey } from "../config";
import type { Connections } from "../connections";
import { type Failure, messageOf, Refusal } from "../errors";
import type { Bag } from "./lifecycle";

export function connectionOf(props: Bag): string | undefined {
  return typeof props.connection === "string" ? props.connection : undefined;
}

/** The address of a resource's connection, in the one spelling that state records. */
export function consoleUrl(connections: Connections, props: Bag): string {
  return normalizeUrl(connections.settings(connectionOf(props)).url);
}

/** A connection that was merely renamed is no longer configured. `update` still compares with the stored URL. */
export function knownUrl(connections: Connections, props: Bag, fallback: string): string {
  try {
    return consoleUrl(connections, props);
  } catch {
    return fallback;
  }
}

/** Refuses a connection that is not configured, or that would move an existing resource. */
export function checkConnection(connections: Connections, old: Bag | undefined, args: Bag): Failure[] {
  try {
    const url = consoleUrl(connections, args);
    if (!old || old.connection === args.connection || url === knownUrl(connections, old, url)) return [];
    const reason = "A resource cannot move to another console. Declare a new resource there, under another name.";
    return [{ property: "connection", reason }];
  } catch (error) {
    return [{ property: "connection", reason: messageOf(error) }];
  }
}

/**
 * Throws unless the connection in `props` leads to the console that `state` was made on. Elsewhere the object's
 * absence would look like a deletion, and a restored copy of the console would have the same ids.
 */
export function requireOwnConsole(connections: Connections, state: Bag, props: Bag): void {
  const name = connectionOf(props);
  const { movedFrom } = connections.settings(name);
  const url = consoleUrl(connections, props);
  if (url === state.consoleUrl || (movedFrom && normalizeUrl(movedFrom) === state.consoleUrl)) return;
  const key = `${name === undefined ? "" : "--path "}${configKey("movedFrom", name)}`;
  throw new Refusal(
    `It lives on the console at ${state.consoleUrl}, but the settings name ${url}. Correct the URL. ` +
      `If that same console has moved, run pulumi config set ${key} ${state.consoleUrl} and then pulumi up.`,
  );
}
