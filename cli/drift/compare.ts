import { connectionOf, requireOwnConsole } from "../../provider/lifecycle/own-console";
import { counted } from "../../provider/words";
import { logIn, readOnlyConnections } from "../session";
import { readerConfig } from "../settings";
import { type Declared, lockedSettings, type Stack } from "../state/stack";
import type { Updates } from "../state/updates";
import { isExpected, noteFailure } from "./checks";
import type { DriftOptions } from "./command";
import { inspectAll } from "./inspect";
import { masker, textsIn } from "./masking";
import { NO_HISTORY, reviewPast } from "./past";
import {
  type Attention,
  type Finding,
  type Findings,
  noFindings,
  REPORT_VERSION,
  type Report,
  type Unchecked,
} from "./report";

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

async function compareGroup(
  group: Group,
  stack: Stack,
  env: NodeJS.ProcessEnv,
  probesBricks: boolean,
): Promise<Findings> {
  const [{ config, outputs }] = group;
  const name = connectionOf(outputs);
  const lastUrl = typeof outputs.consoleUrl === "string" ? outputs.consoleUrl : undefined;
  const connections = readOnlyConnections(readerConfig(config.values, env, name, lastUrl), env);
  try {
    const locked = { keys: lockedSettings(config, env, name), hint: stack.unlockHint };
    const api = await logIn(connections, name, locked, () => requireOwnConsole(connections, outputs, outputs));
    return await inspectAll(group, stack, connections, api, probesBricks);
  } catch (error) {
    if (!isExpected(error)) throw error;
    const findings = noFindings();
    const subject = `${counted(group.length, "resource")} at ${lastUrl}`;
    noteFailure(findings, lastUrl ?? null, { check: "console", subject }, error.message);
    return findings;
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

/** Sorted, so that the order of the console's answers does not show. */
function explained<T extends Attention | Unchecked>(items: readonly T[], mask: (text: string) => string): T[] {
  const key = ({ console, subject, detail }: T): string => JSON.stringify([console, subject, detail]);
  return items
    .map((each) => ({ ...each, subject: mask(each.subject), detail: mask(each.detail) }))
    .sort((a, b) => (key(a) < key(b) ? -1 : 1));
}

/**
 * Compares every resource of a stack with its own console. One that cannot be reached hides nothing of the others.
 * There are no `updates` for a state file.
 */
export async function compareStack(
  stack: Stack,
  env: NodeJS.ProcessEnv,
  { strict = false, skipBrickProbes }: DriftOptions,
  updates?: Promise<Updates>,
): Promise<Report> {
  const time = new Date().toISOString();
  const groups = byConnection(stack.resources);
  const parts = await Promise.all(groups.map((group) => compareGroup(group, stack, env, !skipBrickProbes)));
  parts.push(reviewPast(stack, await updates));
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
  const attention = explained(
    parts.flatMap((part) => part.attention),
    mask,
  );
  const unchecked = explained(
    parts.flatMap((part) => part.unchecked),
    mask,
  );
  const hasDrift = resources.length + down.length + attention.length > 0 || (strict && undeclared.length > 0);
  const result = errors.length > 0 ? "error" : hasDrift ? "drift" : "clean";
  if (result === "clean" && !updates && groups.length > 0) unchecked.push(NO_HISTORY);
  return {
    version: REPORT_VERSION,
    stack: stack.name,
    time,
    consoles: [...new Set(textsIn(stack.resources.map(({ outputs }) => outputs.consoleUrl)))],
    strict,
    result,
    total: stack.resources.length,
    checked: parts.reduce((sum, part) => sum + part.checked, 0),
    resources,
    down,
    undeclared,
    attention,
    unchecked,
    names: Object.fromEntries(
      parts.flatMap((part) => Object.entries(part.names)).map(([id, name]) => [id, mask(name)]),
    ),
    errors,
  };
}
