import { type Api, type ConnectOptions, connect } from "../sdk";
import { adviceFor } from "./advice";
import { type ConnectionSettings, connectionSettings, type ReadConfig } from "./config";

/** SDK options that hold for every console of a process. */
export type ClientOptions = Pick<ConnectOptions, "beforeWrite" | "retry" | "maxInFlight">;

/** The consoles of one stack. Each is logged in to once, when it is first needed. */
export class Connections {
  private readonly sessions = new Map<string | undefined, Promise<Api>>();
  private readonly resolved = new Map<string | undefined, ConnectionSettings>();

  constructor(
    private readonly config: ReadConfig,
    private readonly env: NodeJS.ProcessEnv = process.env,
    private readonly options: ClientOptions = {},
  ) {}

  settings(name?: string): ConnectionSettings {
    const settings = this.resolved.get(name) ?? connectionSettings(this.config, this.env, name);
    this.resolved.set(name, settings);
    return settings;
  }

  /** A failed login is kept too: a wrong password tried once per resource would lock the account. */
  api(name?: string): Promise<Api> {
    let session = this.sessions.get(name);
    if (!session) {
      const { movedFrom: _, ...settings } = this.settings(name);
      session = connect({ ...settings, ...this.options, advice: adviceFor(name) });
      this.sessions.set(name, session);
    }
    return session;
  }

  /** Logs out everywhere. A console that has gone away is no reason to fail a finished run. */
  async close(): Promise<void> {
    const sessions = [...this.sessions.values()];
    this.sessions.clear();
    await Promise.allSettled(sessions.map(async (session) => (await session).close()));
  }
}
