import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import type { Simulation } from "./backend";
import { sweepJobs } from "./commands/jobs";
import { ConsoleError } from "./fault";
import type { Probes } from "./http/gate";
import { type Instance, openInstance } from "./instance";
import type { ConsoleOptions } from "./options";
import type { ProfileName } from "./profiles";
import { admin } from "./store/seed";
import { qualifiedName } from "./store/store";
import { EngineControls } from "./testing/engine";
import { Faults } from "./testing/faults";
import { RequestLog } from "./testing/requests";
import { State } from "./testing/state";

export interface RunningConsole {
  /** With the API's base path. */
  readonly url: string;
  readonly username: string;
  /** The one given, or the one made for a new data folder. Empty where the folder's earlier one still holds. */
  readonly password: string;
  readonly caFile: string;
  readonly dataDir: string;
  readonly profile: ProfileName;
  /** Throws with the back end `gluster`. A restart makes a new one over the same hosts. */
  readonly simulation: Simulation;
  readonly engine: EngineControls;
  readonly faults: Faults;
  readonly requests: RequestLog;
  readonly state: State;
  /** Copies from the hosts now, rather than within seconds. */
  sync(): Promise<void>;
  /** Forgets every ended job and action, as happens within an hour. */
  sweepJobs(): void;
  /** On the same port and data. Sessions are lost. */
  restart(changes?: Pick<ConsoleOptions, "profile" | "extensions" | "paceMs">): Promise<void>;
  close(): Promise<void>;
}

/** Resolves once the console answers. */
export async function startConsole(given: ConsoleOptions = {}): Promise<RunningConsole> {
  const temporary = given.dataDir === undefined;
  const dataDir = resolve(given.dataDir ?? mkdtempSync(join(tmpdir(), "gluster-console-")));
  const cleanUp = (): void => {
    if (temporary) rmSync(dataDir, { recursive: true, force: true });
  };
  let options = { ...given, dataDir, disposable: given.disposable ?? temporary };
  const [faults, requests] = [new Faults(), new RequestLog()];
  const controls = (): Record<string, object> => ({
    console: { sync: running.sync, sweepJobs: running.sweepJobs },
    simulation: instance.simulation ?? {},
    engine: running.engine,
    state: running.state,
    faults,
    requests,
  });
  const probes: Probes = {
    faults,
    requests: (given.logRequests ?? true) ? requests : undefined,
    controls: given.testControls ? controls : undefined,
  };
  let instance: Instance = await openInstance(options, probes).catch((error) => {
    cleanUp();
    throw error;
  });

  const running: RunningConsole = {
    get url() {
      return instance.url;
    },
    get profile() {
      return instance.ctx.profile.name;
    },
    get simulation() {
      if (!instance.simulation) throw new ConsoleError("This console drives real hosts, so it has no simulation.");
      return instance.simulation;
    },
    username: qualifiedName(admin),
    password: given.password ?? instance.newPassword ?? "",
    caFile: instance.caFile,
    dataDir,
    engine: new EngineControls(() => instance),
    faults,
    requests,
    state: new State(() => instance.ctx.store),
    sync: () => instance.monitor.syncNow(),
    sweepJobs: () => {
      sweepJobs(instance.ctx.store, Number.POSITIVE_INFINITY);
      instance.api.actions.sweep(Number.POSITIVE_INFINITY);
    },
    restart: async (changes) => {
      await instance.close();
      options = { ...options, ...changes, port: instance.port };
      const { holdsBrickStatus } = instance.monitor;
      instance = await openInstance(options, probes);
      instance.monitor.holdsBrickStatus = holdsBrickStatus;
    },
    close: async () => {
      await instance.close();
      cleanUp();
    },
  };
  return running;
}
