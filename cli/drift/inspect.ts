import type { Connections } from "../../provider/connections";
import { Refusal } from "../../provider/errors";
import { Driver, type Inspection } from "../../provider/lifecycle/driver";
import { quoted } from "../../provider/words";
import { type Api, hasCode } from "../../sdk";
import { mapBounded } from "../concurrency";
import type { Declared, Stack } from "../state/stack";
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
): Promise<ResourceDrift> {
  const { urn, id, lifecycle, outputs } = resource;
  const names = await inventory.namesIn(outputs);
  const subject = { id, recorded: outputs, live: inspection?.state ?? outputs, names };
  const differences: PropertyDrift[] = [];
  for (const difference of inspection?.differences ?? []) {
    const secret = isSecret(resource, difference.property);
    const shown = (value: unknown): unknown => (secret ? MASK : (value ?? null));
    const cause = await history.causeOfChange(resource, subject, difference);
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
    cause: inspection ? null : await history.causeOfLoss(resource, subject),
  };
}

async function namesIn(resources: readonly ResourceDrift[], inventory: Inventory): Promise<Record<string, string>> {
  const names: Record<string, string> = {};
  for (const { property, declared, live } of resources.flatMap(({ differences }) => differences)) {
    const isBricks = property === "bricks";
    for (const id of textsIn([declared, live]).filter((text) => text !== MASK && !text.startsWith("/"))) {
      const name = await inventory.nameOf(isBricks ? "hostId" : property, id);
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
): Promise<Findings> {
  const inventory = new Inventory(api);
  // An account that may not read fails here, once.
  await Promise.all([inventory.clusters(), inventory.hosts()]);
  // Every volume is wanted anyway, to find the undeclared ones.
  const clusterIds = new Set(resources.flatMap(({ outputs }) => (outputs.bricks ? String(outputs.clusterId) : [])));
  await Promise.all([...clusterIds].map((id) => inventory.volumes(id)));
  const driver = new Driver(connections, undefined, inventory.run);
  const history = new History(inventory);
  const survey = new Survey(inventory, stack.resources);
  const findings = noFindings();

  const inspect = async (resource: Declared): Promise<ResourceDrift | undefined> => {
    const { lifecycle, id, inputs, outputs, locked } = resource;
    if (locked.length > 0) {
      const name = resource.urn.slice(resource.urn.lastIndexOf("::") + 2);
      throw new Refusal(
        `Cannot compare ${lifecycle.kind} ${name}: ${locked.join(", ")} is encrypted. ${stack.unlockHint}`,
      );
    }
    const inspection = await driver.inspect(lifecycle, id, outputs, inputs);
    if (inspection) await survey.note(resource, inspection);
    return inspection?.differences.length === 0 ? undefined : describe(resource, inspection, inventory, history);
  };

  const drifts = await mapBounded(resources, async (resource) => {
    try {
      const drift = await inspect(resource);
      findings.checked++;
      return drift ?? [];
    } catch (error) {
      const cause = error instanceof Refusal ? error.cause : error;
      if (error instanceof Refusal && !hasCode(cause, "unreachable", "unauthorized", "timeout")) {
        findings.errors.push({ urn: resource.urn, message: error.message });
        return [];
      }
      // Every remaining resource would wait out its own retries.
      throw cause;
    }
  });
  findings.resources = drifts.flat();
  findings.names = await namesIn(findings.resources, inventory);
  return { ...findings, down: survey.down, undeclared: await survey.undeclared(resources) };
}
