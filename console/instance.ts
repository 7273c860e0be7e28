import { randomBytes } from "node:crypto";
import { setMaxListeners } from "node:events";
import { hostname } from "node:os";
import { join } from "node:path";
import { Directory, directoryFileName } from "./auth/directory";
import { Logins } from "./auth/logins";
import { hashPassword, verifyPassword } from "./auth/passwords";
import { scrubEarlierEvents } from "./auth/secret-options";
import { type Backend, createSimulation, type Simulation } from "./backend";
import { readBrickRoots } from "./brick-roots";
import type { Context } from "./context";
import { ConsoleError } from "./fault";
import { Api } from "./http/api";
import { Gate, type Probes } from "./http/gate";
import { listen } from "./http/server";
import { imitationOf } from "./imitation";
import { Lags } from "./imitation/lags";
import { Locks } from "./locks";
import type { ConsoleOptions } from "./options";
import { profileNames, profiles } from "./profiles";
import { Database } from "./store/database";
import { seed } from "./store/seed";
import { openStore, type Store } from "./store/store";
import { Monitor, realCadence, simulatedCadence } from "./sync/monitor";
import { issueIdentity, publishCa, readIdentity } from "./tls";

type Settled = ConsoleOptions & { dataDir: string };

/** One run of a console, from opening its data folder to closing it. */
export interface Instance {
  ctx: Context;
  api: Api;
  monitor: Monitor;
  simulation?: Simulation;
  url: string;
  port: number;
  caFile: string;
  /** Set if this run made one up. */
  newPassword?: string;
  close(): Promise<void>;
}

/** Simulated volumes would read as deleted from real hosts, and the other way round. */
async function openBackend(store: Store, options: Settled): Promise<{ backend: Backend; controls?: Simulation }> {
  const { backend = "simulation", paceMs = 1000, dataDir } = options;
  const brickRoots = readBrickRoots(options.brickRoots);
  const earlier = store.settings.get("backend");
  if (earlier && earlier !== backend) {
    throw new ConsoleError(
      `Cannot serve ${dataDir} with the back end ${backend}: it was made for the back end ${earlier}. Use that, or a new data folder.`,
    );
  }
  if (!earlier) store.settings.set("backend", backend);
  if (backend === "simulation") return createSimulation({ storage: store.backend, paceMs, brickRoots });
  const { createGlusterBackend } = await import("./backend/gluster/index.js");
  return { backend: createGlusterBackend({ storage: store.backend, brickRoots }) };
}

async function adminPassword(
  store: Store,
  { password, disposable }: Settled,
): Promise<{ hash: string; made?: string }> {
  if (password === "") throw new ConsoleError("Cannot start the console: the password of admin@internal is empty.");
  const stored = store.settings.get("adminPassword");
  if (stored && (password === undefined || (await verifyPassword(password, stored)))) return { hash: stored };
  const made = password === undefined ? randomBytes(15).toString("base64url") : undefined;
  return { hash: await hashPassword(password ?? made ?? "", disposable ? 4 : undefined), made };
}

export async function openInstance(options: Settled, probes: Probes): Promise<Instance> {
  const { dataDir, host = "127.0.0.1", port = 0, profile: name = "guide", paceMs = 1000 } = options;
  if (!profileNames.includes(name))
    throw new ConsoleError(`There is no profile ${name}. Use one of ${profileNames.join(", ")}.`);
  const profile = profiles[name];
  const stopping = new AbortController();
  // Every waiting action listens.
  setMaxListeners(0, stopping.signal);
  let last = { text: "", at: 0 };
  const report = (error: unknown): void => {
    // A full disk fails every write in the same way, and must not fill the log's disk too.
    if (stopping.signal.aborted || (String(error) === last.text && Date.now() - last.at < 60_000)) return;
    last = { text: String(error), at: Date.now() };
    (options.onError ?? console.error)(error);
  };
  const database = Database.open(
    dataDir,
    !options.disposable,
    Object.values(options.certificate ?? {}).filter(Boolean),
  );
  try {
    const store = openStore(database);
    const { backend, controls } = await openBackend(store, options);
    seed(store, { ...profile.seed, level: options.defaultVersion ?? profile.seed.level });
    scrubEarlierEvents(store);
    const admin = await adminPassword(store, options);
    const directory = new Directory(options.directoryFile ?? join(dataDir, directoryFileName), admin.hash);
    const extensions = options.extensions ?? (name === "guide" || !controls);
    const imitation = imitationOf(name, controls !== undefined, extensions, paceMs);
    const ctx: Context = {
      store,
      backend,
      directory,
      locks: new Locks(),
      profile,
      imitation,
      extensions,
      lags: new Lags(),
    };

    const everywhere = host === "0.0.0.0" || host === "::";
    const names = new Set([
      "localhost",
      "127.0.0.1",
      "::1",
      hostname(),
      ...(everywhere ? [] : [host]),
      ...(options.names ?? []),
    ]);
    const identity = options.certificate
      ? readIdentity(options.certificate)
      : await issueIdentity(store.settings, [...names]);
    const caFile = publishCa(dataDir, identity.ca);

    const logins = new Logins(ctx, () => probes.requests?.countLogin(), report);
    const api = new Api(ctx, logins, stopping.signal, report);
    const gate = new Gate({ ctx, api, logins, probes, report, ca: identity.ca });
    const server = await listen({
      host,
      port,
      identity,
      dialect: profile.dialect,
      report,
      serve: (incoming) => gate.serve(incoming),
    });
    // Only now, so that a start that fails does not keep a password that nobody was shown.
    try {
      if (store.settings.get("adminPassword") !== admin.hash) store.settings.set("adminPassword", admin.hash);
    } catch (error) {
      await server.close();
      throw error;
    }
    const monitor = new Monitor(ctx, controls ? simulatedCadence(paceMs) : realCadence, report);
    monitor.start();

    const shown = everywhere ? "127.0.0.1" : host.includes(":") ? `[${host}]` : host;
    const close = async (): Promise<void> => {
      monitor.stop();
      stopping.abort();
      await gate.close();
      await server.close();
      await backend.close();
      database.close();
    };
    const url = `https://${shown}:${server.port}${profile.basePaths[0]}`;
    return { ctx, api, monitor, simulation: controls, url, port: server.port, caFile, newPassword: admin.made, close };
  } catch (error) {
    database.close();
    throw error;
  }
}
