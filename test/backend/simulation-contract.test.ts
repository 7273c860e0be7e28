import { beforeAll } from "vitest";
import { createSimulation } from "../../console/backend";
import { brickName } from "../../console/backend/layout";
import { backendContract, type Rig } from "./contract";
import { memoryStorage } from "./support";

const { backend, controls } = createSimulation({ storage: memoryStorage(), paceMs: 0 });
const hosts = ["192.0.2.1", "192.0.2.2", "192.0.2.3"];

beforeAll(async () => {
  for (const address of hosts) await backend.enrol({ address, password: "any" });
  for (const address of hosts) await backend.pool(hosts.slice(0, 1)).probe(address);
});

const rig: Rig = {
  backend,
  hosts,
  writeFiles: async (volume, count, bytes = 4096) => controls.putFiles(volume, { count, bytes }),
  async intactFiles(volume) {
    controls.listFolders(volume);
    return controls.countFiles(volume);
  },
  filesOn: async (brick) => controls.filesOn(brickName(brick)).length,
  limit: async (brick, bytes) => controls.setCapacity(brickName(brick), bytes),
  killBrick: async (brick) => controls.stopBrick(brickName(brick)),
  splitBrain: async (volume) => void controls.splitBrain(volume),
  stopHost: async (address) => controls.failHost(address),
  startHost: async (address) => controls.recoverHost(address),
};

backendContract(() => rig);
