// Every stored resource loads this module as `pulumi-gluster/dynamic` and calls `provider()`: both names are a
// stored format.
import type { dynamic } from "@pulumi/pulumi";
import { Connections } from "../connections";
import { Driver } from "../lifecycle/driver";
import { dynamicProvider } from "./adapter";
import { followEngine, pulumiEngine } from "./engine";

export function provider(): dynamic.ResourceProvider {
  let config: dynamic.Config | undefined;
  const connections: Connections = new Connections((key) => config?.get(key), process.env, {
    beforeWrite: followEngine(() => connections.close()),
  });
  return {
    ...dynamicProvider(new Driver(connections, (line) => console.log(line), undefined, pulumiEngine())),
    // Other calls can start before this one has ended, so it must not wait for anything.
    configure: async (request) => {
      config = request.config;
    },
  };
}
