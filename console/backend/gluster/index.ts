import { Admission } from "../admission";
import type { Backend } from "../backend";
import type { BackendStorage } from "../storage";
import type { Context } from "./context";
import { enrol } from "./enrol";
import { Filling } from "./filling";
import { Folders } from "./folders";
import { GlusterHost } from "./host";
import { GlusterPool } from "./pool";
import { Registry } from "./registry";
import { Servers } from "./servers";
import { Ssh } from "./ssh";
import { Throttle } from "./throttle";
import { Watchdog } from "./watchdog";

/** Real hosts, driven through Gluster's command line over SSH. */
export function createGlusterBackend({
  storage,
  brickRoots,
}: {
  storage: BackendStorage;
  brickRoots?: string[];
}): Backend {
  const registry = new Registry(storage);
  const ssh = new Ssh(registry);
  const servers = new Servers(registry, ssh);
  const admission = new Admission(brickRoots);
  const context: Context = {
    admission,
    registry,
    ssh,
    servers,
    folders: new Folders(ssh, admission),
    filling: new Filling(storage),
    healPrompts: new Throttle(10_000),
    watchdog: new Watchdog(ssh),
  };
  return {
    capabilities: { stripe: false, fencing: false, iscsi: false, changeNetworks: false, guardsData: true },
    publicKey: () => registry.keyPair().public.trim(),
    enrol: (enrolment) => enrol(registry, ssh, enrolment),
    async forget(address) {
      servers.distrust([address]);
      ssh.drop(address);
      registry.delete(address);
    },
    host: (address) => new GlusterHost(context, address),
    pool: (addresses) => new GlusterPool(context, addresses),
    close: async () => ssh.close(),
  };
}
