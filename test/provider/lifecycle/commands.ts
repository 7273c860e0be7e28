import { Connections } from "../../../provider/connections";
import { Driver } from "../../../provider/lifecycle/driver";
import { LocalBoard } from "../../../provider/lifecycle/engine";
import { dynamicProvider } from "../../../provider/pulumi/adapter";

export function connectionsTo({ url, username, password, caFile }) {
  const env = { GLUSTER_URL: url, GLUSTER_USERNAME: username, GLUSTER_PASSWORD: password, GLUSTER_CA_FILE: caFile };
  return new Connections(() => undefined, env, { retry: { attempts: 4, baseMs: 1 } });
}

export const TARGETED = { action: "up", limitedBy: "--target" };
export const DESTROY = { action: "destroy" };

/**
 * The provider process of one `pulumi` command, over a stack whose state has these `Managed` resources. Two that are
 * given one `board` serve one run. With a `problem`, the state cannot be read.
 */
export function command(connections, state, options: any = {}) {
  const { scope = { action: "up" }, board = new LocalBoard(), stackId = "ours", problem, lines = [] } = options;
  const entries = state.filter(({ id }) => id).map(({ kind, id, outputs }) => structuredClone({ kind, id, outputs }));
  const engine = {
    board,
    scope: async () => scope,
    checkpoint: async () => (problem ? { entries: [], problem } : { stackId, entries }),
    assumesUndeclared: options.assumesUndeclared ?? false,
  };
  return dynamicProvider(new Driver(connections, (line) => lines.push(line), undefined, engine));
}
