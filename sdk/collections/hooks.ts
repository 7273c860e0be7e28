import { cannot, GlusterError } from "../errors";
import type { Client } from "../http/client";
import { member } from "../http/url";
import { command } from "../http/write";
import { type Fields, ref } from "../xml/write";
import { NamedCollection } from "./collection";
import type { Kind } from "./listing";

export type HookConflict = "content" | "status" | "missing";

export interface Hook {
  id: string;
  /** `<command>-<STAGE>-<file>`, such as `start-POST-30samba-start.sh`. */
  name: string;
  clusterId: string;
  command: string;
  stage: "pre" | "post";
  status: "enabled" | "disabled" | "missing";
  contentType: "text" | "binary";
  checksum: string;
  /** How the hosts' copies differ from the console's. */
  conflicts: HookConflict[];
  /** The script of a text hook. Only `get` and `find` return it. */
  content: string;
  /** The hosts that the console keeps a record of this hook for. Only `get` and `find` return them, and engine 4.5 never does. */
  hostIds: string[];
}

/** `add` puts the hook on hosts that lack it. `copy` spreads the content of a host, or else of the console. */
export type HookResolution = { type: "add" } | { type: "copy"; hostId?: string };

const CONFLICT_BITS: readonly HookConflict[] = ["content", "status", "missing"];

const hookKind: Kind<Hook> = {
  noun: "hook",
  item: "gluster_hook",
  roots: ["gluster_hooks", "glusterhooks"],
  read: (hook) => ({
    id: hook.id,
    name: hook.text("name"),
    clusterId: hook.ref("cluster") ?? "",
    command: hook.text("gluster_command"),
    stage: hook.word("stage") as Hook["stage"],
    status: hook.status() as Hook["status"],
    contentType: hook.word("content_type") as Hook["contentType"],
    checksum: hook.text("checksum"),
    conflicts: CONFLICT_BITS.filter((_, bit) => (hook.number("conflict_status") ?? 0) & (1 << bit)),
    content: hook.text("content"),
    hostIds: hook.all("server_hooks", "server_hook").flatMap((copy) => copy.ref("host") ?? []),
  }),
};

/** The hook scripts on a cluster's hosts. The API cannot create one. */
export class Hooks extends NamedCollection<Hook> {
  constructor(client: Client, clusterId: string) {
    super(client, hookKind, `${member("/clusters", clusterId, "cluster")}/glusterhooks`);
  }

  /** Enables it on every host, which also settles a status conflict. */
  enable(id: string): Promise<void> {
    return this.#act(id, "enable", {}, (hook) => hook.status === "enabled" && !hook.conflicts.includes("status"));
  }

  disable(id: string): Promise<void> {
    return this.#act(id, "disable", {}, (hook) => hook.status === "disabled" && !hook.conflicts.includes("status"));
  }

  /** oVirt 4.5 cannot `add`, which is then `unsupported`. */
  async resolve(id: string, resolution: HookResolution): Promise<void> {
    const [conflict, hostId] =
      resolution.type === "add" ? (["missing"] as const) : (["content", resolution.hostId] as const);
    const action = { resolution_type: resolution.type, host: ref(hostId) };
    try {
      await this.#act(id, "resolve", action, (hook) => !hook.conflicts.includes(conflict));
    } catch (error) {
      // The engine sends the checksum under another name than VDSM's `glusterHookAdd` expects.
      const isEnginesFault = error instanceof GlusterError && /check sum:\w+ mismatch false/i.test(error.detail);
      if (resolution.type !== "add" || !isEnginesFault) throw error;
      const why = "this engine cannot add a hook to a host, as the host rejects the checksum that the engine sends";
      const next = "Copy the script to each host that lacks it, and have the engine sync hooks.";
      throw new GlusterError("unsupported", cannot(`resolve hook ${id}`, why, next), { cause: error });
    }
  }

  /** Erases the script from every host. */
  remove(id: string): Promise<void> {
    return this.deleteMember(id);
  }

  async #act(id: string, name: string, action: Fields, reached: (hook: Hook) => boolean): Promise<void> {
    await command(this.client, {
      doing: `${name} hook ${id}`,
      request: { path: `${this.pathOf(id)}/${name}`, body: { action } },
      happened: async () => reached(await this.get(id)),
    });
  }
}
