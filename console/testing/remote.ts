import { Fault, messageOf } from "../fault";
import type { Incoming } from "../http/authenticate";
import { jsonReply, type Reply } from "../http/reply";

export const controlsPath = "/test-controls/";

/** A method that the object's own class or literal defines, and none that every object has. */
function methodOf(owner: unknown, name: string): ((...values: unknown[]) => unknown) | undefined {
  const method = name in Array.prototype ? undefined : (owner as Record<string, unknown> | undefined)?.[name];
  return typeof method === "function" ? method.bind(owner) : undefined;
}

/** `POST /test-controls/simulation/putFiles`, with the arguments as a JSON array, for a console in another process. */
export async function serveControls(controls: Record<string, object>, { method, url, body }: Incoming): Promise<Reply> {
  const [owner = "", name = ""] = url.slice(controlsPath.length).split("/");
  const control = method === "POST" && Object.hasOwn(controls, owner) ? methodOf(controls[owner], name) : undefined;
  if (!control) throw new Fault(404);
  try {
    return jsonReply(200, await control(...JSON.parse(body.toString() || "[]")));
  } catch (error) {
    return jsonReply(400, { error: messageOf(error) });
  }
}
