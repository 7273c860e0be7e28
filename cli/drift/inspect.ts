import type { Connections } from "../../provider/connections";
import { Refusal } from "../../provider/errors";
import { Driver, type Inspection } from "../../provider/lifecycle/driver";
import { quoted } from "../../provider/words";
import type { Api } from "../../sdk";
import { mapBounded } from "../concurrency";
import { type Declared, resourceName, type Stack } from "../state/stack";
import { Checks } from "./checks";
import { Health } from "./health";
import { History } from "./history";
import { Inventory } from "./inventory";
import { isSecret, MASK, textsIn } from "./masking";
import { type Findings, noFindings, type PropertyDrift, type ResourceDrift } from "./report";
import { Survey } from "./survey";

/** The provider's own label, with names in place of ids and a mask in place of secrets. */
function labelOf(resource: Declared, names: Record<string, string>): string {
  const shown = Object.entries({ ...resource.outputs, ...resource.inputs }).map(([key, value]) => {
    const name = names[key];
    return [key, isSecret(resource, key) ? MASK : name === undefined ? value : quoted(name)];
  });
  return resource.lifecycle.label(Object.fromEntries(shown));
}

async function describe(
  resource: Declared,
  inspection: Inspection | undefined,
  inventory: Inventory,
  history: History,
  checks: Checks,
): Promise<ResourceDrift> {
  const { urn, id, lifecycle, outputs } = resource;
  const names = (await checks.lookUp("names", () => inventory.namesIn(outputs))) ?? {};
  const subject = { id, recorded: outputs, live: inspection?.state ?? outputs, names };
  const differences: PropertyDrift[] = [];
  for (const difference of inspection?.differences ?? []) {
    const secret = isSecret(resource, difference.property);
    const shown = (value: unknown): unknown => (secret ? MASK : (value ?? null));
    const cause = (await checks.lookUp("authors", () => history.causeOfChange(resource, subject, difference))) ?? null;
    const { property, declared, live } = difference;
    differences.push({ property, declared: shown(declared), live: shown(live), secret, cause });
  }
  return {
    urn,
    kind: lifecycle.kind,
    id,
    label: labelOf(resource, names),
    console: inventory.api.url,
    cluster: names.clusterId ?? null,
    status: inspection ? "changed" : "gone",
    differences,
    cause: inspection ? null : ((await checks.lookUp("authors", () => history.causeOfLoss(resource, subject))) ?? null),
  };
}

async function namesIn(
  resources: readonly ResourceDrift[],
  inventory: Inventory,
  checks: Checks,
): Promise<Record<string, string>> {
  const names: Record<string, string> = {};
  for (const { property, declared, live } of resources.flatMap(({ differences }) => differences)) {
    const isBricks = property === "bricks";
    for (const id of textsIn([declared, live]).filter((text) => text !== MASK && !text.startsWith("/"))) {
      const name = await checks.lookUp("names", () => inventory.nameOf(isBricks ? "hostId" : property, id));
      if (name !== undefined) names[id] = name;
    }
  }
  return names;
}

/** Runs the provider's own observe and compare on the resources of one console. */
export async function inspectAll(
  resources: readonly Declared[],
  stack: Stack,
  connections: Connections,
  api: Api,
  probesBricks: boolean,
): Promise<Findings> {
  const inventory = new Inventory(api);
  // An account that may not read fails here, once.
  const [clusters, hosts] = await Promise.all([inventory.clusters(), inventory.hosts()]);
  // Every volume is wanted anyway, to find the undeclared ones. That check reports a list that fails.
  const clusterIds = new Set(resources.flatMap(({ outputs }) => (outputs.bricks ? String(outputs.clusterId) : [])));
  await Promise.allSettled([...clusterIds].map((id) => inventory.volumes(id)));
  const driver = new Driver(connections, undefined, inventory.run);
  const history = new History(inventory);
  const findings = noFindings();
  const checks = new Checks(api, findings);
  const health = new Health(api, { clusters, hosts }, checks, probesBricks);
  const survey = new Survey(inventory, { clusters, hosts }, checks, health, stack.resources);

  const drifts = await mapBounded(resources, async (resource) => {
    const { urn, lifecycle, id, inputs, outputs, locked } = resource;
    const subject = resourceName(lifecycle.kind, urn);
    const compared = await checks.attempt({ check: "resource", subject, urn }, async () => {
      if (locked.length > 0) {
        throw new Refusal(`Cannot compare ${subject}: ${locked.join(", ")} is encrypted. ${stack.unlockHint}`);
      }
      if (!(Number(outputs.__format) >= 1)) {
        throw new Refusal(`Cannot compare ${subject}: its outputs are in no known format. Export the stack again.`);
      }
      return { inspection: await driver.inspect(lifecycle, id, outputs, inputs) };
    });
    if (!compared) return [];
    findings.checked++;
    const { inspection } = compared;
    if (inspection) survey.note(resource, inspection);
    return inspection?.differences.length === 0 ? [] : describe(resource, inspection, inventory, history, checks);
  });
  findings.resources = drifts.flat();
  findings.names = await namesIn(findings.resources, inventory, checks);
  await Promise.all([health.check(), survey.findUndeclared(resources)]);
  return findings;
}
