import { createHash } from "node:crypto";
import { Admission } from "../admission";
import type { Backend } from "../backend";
import { BackendError } from "../errors";
import type { BackendStorage } from "../storage";
import { Calls } from "./calls";
import { Simulation } from "./controls";
import { answering, SimulatedMachine } from "./host";
import { SimulatedPool } from "./pool";
import { World } from "./world";

export interface SimulationOptions {
  storage: BackendStorage;
  /** How long a task or a heal takes. With 0 it is over by the first time that anything looks. */
  paceMs: number;
  /** The folders to which new bricks are confined, if any. */
  brickRoots?: string[];
}

/** Simulated hosts that accept any address and password. Their whole state is in `storage`. */
export function createSimulation({ storage, paceMs, brickRoots }: SimulationOptions): {
  backend: Backend;
  controls: Simulation;
} {
  const world = new World(storage, paceMs);
  const calls = new Calls();
  const admission = new Admission(brickRoots);
  const backend: Backend = {
    capabilities: { stripe: true, fencing: true, iscsi: true, changeNetworks: true, guardsData: false },
    publicKey: () => "# This console's hosts are simulated, and need no key.",
    async enrol({ address }) {
      const host = answering(world, address);
      if (host.refusesLogin) throw new BackendError("auth-failed", `SSH authentication failed on ${address}`);
      const peers = world.hosts().filter((other) => other !== host && other.poolId === host.poolId);
      const digest = createHash("md5").update(host.uuid).digest("hex");
      return {
        uuid: host.uuid,
        fingerprint: digest.replace(/..(?!$)/g, "$&:"),
        peerUuids: peers.map((peer) => peer.uuid),
      };
    },
    forget: async () => {},
    host: (address) => new SimulatedMachine(world, address),
    pool: (addresses) => calls.around(new SimulatedPool(world, addresses, admission)),
    close: async () => {},
  };
  return { backend, controls: new Simulation(world, calls) };
}
