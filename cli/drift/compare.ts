import { variableName } from "../../provider/config";
import { messageOf, Refusal } from "../../provider/errors";
import { connectionOf, requireOwnConsole } from "../../provider/lifecycle/own-console";
import { counted } from "../../provider/words";
import { GlusterError } from "../../sdk";
import { readOnlyConnections } from "../session";
import { readerConfig } from "../settings";
import { type Declared, lockedSettings, type Stack } from "../state/stack";
import { inspectAll } from "./inspect";
import { masker, textsIn } from "./masking";
import { type Finding, type Findings, noFindings, REPORT_VERSION, type Report } from "./report";

type Group = [Declared, ...Declared[]];

/** The resources that share a connection and a console, and so a login. */
function byConnection(resources: readonly Declared[]): Group[] {
  const groups = new Map<string, Group>();
  for (const resource of resources) {
    const key = JSON.stringify([resource.outputs.connection, resource.outputs.consoleUrl]);
    if (!groups.get(key)?.push(resource)) groups.set(key, [resource]);
  }
  return [...groups.values()];
}

async function compareGroup(group: Group, stack: Stack, env: NodeJS.ProcessEnv): Promise<Findings> {
  const [{ config, outputs }] = group;
  const name = connectionOf(outputs);
  const lastUrl = typeof outputs.consoleUrl === "string" ? outputs.consoleUrl : undefined;
  const connections = readOnlyConnections(readerConfig(config.values, env, name, lastUrl), env);
  try {
    try {
      connections.settings(name);
    } catch (error) {
      const locked = lockedSettings(config, env, name);
      if (locked.length === 0) throw error;
      const account = `${variableName("username", name)} and ${variableName("password", name)}`;
      throw new Refusal(`${locked.join(", ")} is encrypted. ${stack.unlockHint} Or give an account in ${account}.`);
    }
    requireOwnConsole(connections, outputs, outputs);
    return await inspectAll(group, stack, connections, await connections.api(name));
  } catch (error) {
    if (!(error instanceof Refusal || error instanceof GlusterError)) throw error;
    const message = `Cannot check ${counted(group.length, "resource")} at ${lastUrl}: ${messageOf(error)}`;
    return { ...noFindings(), errors: [{ urn: null, message }] };
  } finally {
    await connections.close();
  }
}

/** Sorted, and each once, although two connections to one console both see it. */
function listed(findings: readonly Finding[], mask: (text: string) => string): Finding[] {
  const keyed = new Map(
    findings.map((each) => [JSON.stringify([each.console, each.cluster, each.kind, each.volume, each.name]), each]),
  );
  return [...keyed]
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([, each]) => ({
      ...each,
      name: mask(each.name),
      cluster: mask(each.cluster),
      volume: each.volume && mask(each.volume),
    }));
}

/** Compares every resource of a stack with its own console. One that cannot be reached hides nothing of the others. */
export async function compareStack(stack: Stack, env: NodeJS.ProcessEnv, strict: boolean): Promise<Report> {
  const time = new Date().toISOString();
  const parts = await Promise.all(byConnection(stack.resources).map((group) => compareGroup(group, stack, env)));
  const mask = masker(stack.resources);
  const resources = parts
    .flatMap((part) => part.resources)
    .map((each) => ({
      ...each,
      id: mask(each.id),
      label: mask(each.label),
      cluster: each.cluster && mask(each.cluster),
    }));
  const down = listed(
    parts.flatMap((part) => part.down),
    mask,
  );
  const undeclared = listed(
    parts.flatMap((part) => part.undeclared),
    mask,
  );
  const errors = parts.flatMap((part) => part.errors).map(({ urn, message }) => ({ urn, message: mask(message) }));
  const hasDrift = resources.length > 0 || down.length > 0 || (strict && undeclared.length > 0);
  return {
    version: REPORT_VERSION,
    stack: stack.name,
    time,
    consoles: [...new Set(textsIn(stack.resources.map(({ outputs }) => outputs.consoleUrl)))],
    strict,
    result: errors.length > 0 ? "error" : hasDrift ? "drift" : "clean",
    total: stack.resources.length,
    checked: parts.reduce((sum, part) => sum + part.checked, 0),
    resources,
    down,
    undeclared,
    names: Object.fromEntries(
      parts.flatMap((part) => Object.entries(part.names)).map(([id, name]) => [id, mask(name)]),
    ),
    errors,
  };
}
