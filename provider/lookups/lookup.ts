import * as pulumi from "@pulumi/pulumi";
import { type Api, GlusterError } from "../../sdk";
import { connectionSettings } from "../config";
import { Connections } from "../connections";
import { Refusal } from "../errors";
import { explain } from "../lifecycle/explain";
import { nearest } from "../suggest";
import { quoted } from "../words";

/** The arguments that every lookup takes. */
export interface LookupArgs {
  /** The entry of `gluster:connections` to ask. Default: the stack's own settings. */
  connection?: string;
}

export interface LookupOutputOptions {
  /** Resources that must exist first. Until they do, a preview leaves the result unknown. */
  dependsOn?: pulumi.Resource | pulumi.Resource[];
}

export type Inputs<Args> = { [Key in keyof Args]: pulumi.Input<Args[Key]> };

/** By their settings, because the Automation API runs the programs of many stacks in one process. */
const open = new Map<string, Connections>();

/** An idle session holds no timer or socket that keeps the process alive, so this runs when the program is done. */
function logOut(): void {
  for (const connections of open.values()) void connections.close();
  open.clear();
}

function session(connection: string | undefined): Promise<Api> {
  const key = JSON.stringify([connection, connectionSettings(pulumi.runtime.getConfig, process.env, connection)]);
  if (open.size === 0) process.once("beforeExit", logOut);
  const connections = open.get(key) ?? new Connections(pulumi.runtime.getConfig);
  open.set(key, connections);
  return connections.api(connection);
}

/** Runs a lookup in the program itself: a dynamic provider cannot serve Pulumi's `invoke`. */
export async function lookUp<T>(
  noun: string,
  name: string,
  { connection }: LookupArgs,
  read: (api: Api) => Promise<T>,
): Promise<T> {
  try {
    return await read(await session(connection));
  } catch (error) {
    if (!(error instanceof Refusal || error instanceof GlusterError)) throw error;
    const { message } = explain(error, "look up", `${noun} ${quoted(name ?? "")}`);
    // Pulumi prints no stack for this kind of error, but still formats it, and Node 20 can spin for a minute on that.
    throw Object.assign(new pulumi.RunError(message), { stack: message });
  }
}

/** The object, or an error that names the nearest of those that there are. */
export async function mustExist<T extends { name: string } | { userName: string }>(
  name: string,
  collection: { findByName(name: string): Promise<T | undefined>; list(): Promise<T[]> },
): Promise<T> {
  const found = await collection.findByName(name);
  if (found) return found;
  const names = (await collection.list()).map((each) => ("userName" in each ? each.userName : each.name));
  const hint = names.length > 0 ? ` (nearest: ${nearest(name, new Set(names)).join(", ")})` : "";
  throw new Refusal(
    `The console has none of that name${hint}. Correct the name; ` +
      "if this stack makes it, use the resource's outputs, or the Output form of the lookup with dependsOn.",
  );
}

/** The form of a lookup that takes and gives Outputs. */
export function outputForm<Args, Result>(
  lookup: (args: Args) => Promise<Result>,
): (args: Inputs<Args>, options?: LookupOutputOptions) => pulumi.Output<Result> {
  return (args, { dependsOn = [] } = {}) => {
    const made = [dependsOn].flat().map((each) => (pulumi.CustomResource.isInstance(each) ? each.id : each.urn));
    return pulumi.output({ args, made }).apply((known) => lookup(known.args as Args));
  };
}
