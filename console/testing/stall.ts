import { AsyncLocalStorage } from "node:async_hooks";

export type Moment = "before" | "after";

const stalls = new AsyncLocalStorage<(moment: Moment) => Promise<void> | undefined>();

/** Serves a request, letting `stall` hold it up around each of its commands on the hosts. */
export function withStalls<T>(stall: (moment: Moment) => Promise<void> | undefined, serve: () => T): T {
  return stalls.run(stall, serve);
}

/** Marks where a command is about to reach the hosts, or has just done so and is not recorded yet. */
export function stallPoint(moment: Moment): Promise<void> | undefined {
  return stalls.getStore()?.(moment);
}
