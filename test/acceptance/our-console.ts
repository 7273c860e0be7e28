import { connect } from "../../sdk";
import { newRunName } from "../../tools/acceptance/settings";
import { consoleVariables } from "../../tools/local-pulumi";
import { type Profile, testConsole } from "../support/console";
import { type Candidate, FILE_COUNT } from "./subject";

export const simulatedSpares = {
  hosts: ["a.example.com", "b.example.com", "c.example.com"],
  rootPassword: "root-secret",
  brickFolder: "/bricks",
  force: false,
  nic: "eth1",
  user: "alice@example.com",
  group: "storage-admins@example.com",
  hook: "start-POST-30samba-start.sh",
};

/** Our console over the simulation, whose controls stand in for a shell on the hosts. */
export function ourConsole(profile: Profile): Candidate {
  return {
    title: `Our console as ${profile}`,
    mayHaveExtensions: profile === "guide",
    async open() {
      // Slow enough that hosts are still installing while other resources are made.
      const server = await testConsole({ profile, paceMs: 100 });
      const { url, username, password, caFile, simulation } = server;
      const api = await connect({ url, username, password, caFile });
      const { hosts } = simulatedSpares;
      const named = ({ host, path }) => `${hosts[host]}:${path}`;
      const read = async (volume) => [
        ...simulation.files(volume),
        ...simulation.lostFiles().flatMap((file) => (file.startsWith(`${volume}/`) ? `lost: ${file}` : [])),
      ];
      return {
        ...{ server, api, run: newRunName(), spares: simulatedSpares, env: consoleVariables(server) },
        features: await api.features(),
        files: {
          read,
          write(volume) {
            simulation.putFiles(volume, { count: FILE_COUNT });
            return read(volume);
          },
          isHealed: async (volume) =>
            (await simulation.commandLine(hosts[0]).heals(volume)).every((h) => h.pending === 0),
        },
        hosts: {
          countFiles: async (brick) => simulation.filesOn(named(brick)).length,
          wipe: async (brick) => simulation.wipeFolder(named(brick)),
        },
      };
    },
  };
}
