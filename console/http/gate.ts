import { setTimeout as sleep } from "node:timers/promises";
import type { Logins } from "../auth/logins";
import type { Context } from "../context";
import { Fault } from "../fault";
import { admin } from "../store/seed";
import { qualifiedName } from "../store/store";
import type { Faults } from "../testing/faults";
import { controlsPath, serveControls } from "../testing/remote";
import type { RequestLog, SeenRequest } from "../testing/requests";
import type { Api } from "./api";
import { authenticate, type Incoming } from "./authenticate";
import { faultReply, type Reply, toFault } from "./reply";
import { serveOutsideApi } from "./services";
import { parseTarget, type Target } from "./target";

/** What tests watch and disturb a console with. These outlive a restart. */
export interface Probes {
  faults: Faults;
  /** Without it, no fault is injected either. */
  requests?: RequestLog;
  /** Present only if they are to be served over HTTPS. */
  controls?(): Record<string, object>;
}

interface Parts {
  ctx: Context;
  api: Api;
  logins: Logins;
  probes: Probes;
  ca: string;
  report(error: unknown): void;
}

/** Under the ten seconds that container engines allow a process to stop in. */
const closingMs = 8000;

/** Sends each request to the API or to a service beside it, and lets those under way finish before the console stops. */
export class Gate {
  readonly #serving = new Set<Promise<Reply>>();
  #closing = false;

  constructor(private readonly parts: Parts) {}

  serve(incoming: Incoming): Promise<Reply | undefined> {
    const { ctx, logins, probes } = this.parts;
    const target = parseTarget(incoming.url, ctx.profile);
    if (!probes.requests || incoming.url.startsWith(controlsPath)) return this.#admit(incoming, target);
    return probes.requests.track(incoming, target !== undefined, async (seen) => {
      const serve = (): Promise<Reply> => this.#admit(incoming, target, seen);
      const reply = await (target ? probes.faults.around(seen, () => logins.sessions.lapseAll(), serve) : serve());
      seen.status = reply?.status ?? seen.status;
      return reply;
    });
  }

  async close(): Promise<void> {
    this.#closing = true;
    await Promise.race([Promise.all(this.#serving), sleep(closingMs, undefined, { ref: false })]);
  }

  async #admit(incoming: Incoming, target: Target | undefined, seen?: SeenRequest): Promise<Reply> {
    const { ctx, report } = this.parts;
    const serving = this.#route(incoming, target, seen).catch((error) =>
      faultReply(toFault(error, report), ctx.profile.dialect),
    );
    this.#serving.add(serving);
    const reply = await serving;
    this.#serving.delete(serving);
    if (seen) seen.status = reply.status;
    return reply;
  }

  async #route(incoming: Incoming, target: Target | undefined, seen?: SeenRequest): Promise<Reply> {
    const { ctx, api, logins, probes, ca } = this.parts;
    if (this.#closing) throw new Fault(503);
    logins.refreshDirectory();
    if (target) {
      const { reply, login } = await api.serve(incoming, target);
      if (seen && login) seen.user = qualifiedName(login.user);
      return reply;
    }
    if (!probes.controls || !incoming.url.startsWith(controlsPath)) return serveOutsideApi(ctx, logins, ca, incoming);
    const { user } = await authenticate(logins, ctx.profile, incoming, controlsPath);
    if (user.id !== admin.id) throw new Fault(403);
    return serveControls(probes.controls(), incoming);
  }
}
