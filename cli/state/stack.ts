import { Refusal } from "../../provider/errors";
import type { Bag, Lifecycle } from "../../provider/lifecycle/lifecycle";
import { connectionOf } from "../../provider/lifecycle/own-console";
import { lifecycleOf } from "../../provider/registry";
import { quoted } from "../../provider/words";
import { type Config, readerConfig } from "../settings";
import type { Deployment, StoredResource } from "./file";
import { type Decrypt, type Opened, openSecrets, passphraseDecrypter } from "./secrets";

const TYPE_PREFIX = "pulumi-nodejs:dynamic/gluster:";
/** A type whose package, or whose dynamic provider's module, is named after Gluster. */
const GLUSTER_TYPE = /^([^:]*:dynamic\/)?[^:]*gluster/i;

/** The stack config that was stored with a resource, which is what `pulumi refresh` uses too. */
export interface StoredConfig extends Opened {
  values: Config;
}

/** One of our resources, as the state has it. */
export interface Declared extends Omit<Opened, "values"> {
  urn: string;
  id: string;
  lifecycle: Lifecycle;
  inputs: Bag;
  outputs: Bag;
  /** When Pulumi last recorded a change, at which time the console agreed with the state. */
  recordedAt: Date | undefined;
  config: StoredConfig;
}

export interface Stack {
  /** `project/stack`, or "" for a state with nothing in it. */
  name: string;
  resources: Declared[];
  /** What an update began on our resources and has not ended. One that was being created is not among `resources`. */
  pending: { urn: string; kind: string; operation: string }[];
  /** How to open the secrets that are still locked. */
  unlockHint: string;
}

/** Names a resource as the program does. */
export function resourceName(kind: string, urn: string): string {
  return `${kind} ${urn.slice(urn.lastIndexOf("::") + 2)}`;
}

/** Undefined for another provider's resource. Throws for one that is Gluster's and that this release cannot read. */
function lifecycleFor({ urn, type, custom, inputs }: StoredResource): Lifecycle | undefined {
  if (type.startsWith(TYPE_PREFIX)) return lifecycleOf(type.slice(TYPE_PREFIX.length));
  const isGluster = GLUSTER_TYPE.test(type) || String(inputs.__provider).includes('"pulumi-gluster/dynamic"');
  if (custom === false || !isGluster) return undefined;
  throw new Refusal(
    `Cannot check ${resourceName("resource", urn)}: this release of pulumi-gluster does not know its type ` +
      `${quoted(type)}. Install the release that made it.`,
  );
}

function pendingIn({ pending_operations }: Deployment): Stack["pending"] {
  return pending_operations.flatMap(({ resource, type: operation }) => {
    const kind = lifecycleFor(resource)?.kind;
    return kind === undefined ? [] : { urn: resource.urn, kind, operation };
  });
}

function only(properties: Bag, keep: (key: string) => boolean): Bag {
  return Object.fromEntries(Object.entries(properties).filter(([key]) => keep(key)));
}

function declaredIn({ resources }: Deployment, decrypt?: Decrypt): Declared[] {
  const configs = new Map(
    resources
      .filter(({ type }) => type === "pulumi:providers:pulumi-nodejs")
      .map(({ urn, id, inputs }) => [
        `${urn}::${id}`,
        openSecrets(
          only(inputs, (key) => key.startsWith("gluster:")),
          decrypt,
        ),
      ]),
  );
  const noConfig = openSecrets({});
  return resources
    .filter((resource) => lifecycleFor(resource) && !resource.delete)
    .map(({ urn, id, type, provider = "", modified, ...resource }) => {
      const lifecycle = lifecycleOf(type.slice(TYPE_PREFIX.length));
      // What is never compared, such as a root password, is never opened.
      const isNeeded = (key: string): boolean => key !== "__provider" && !lifecycle.transient?.includes(key);
      const inputs = openSecrets(only(resource.inputs, isNeeded), decrypt);
      const outputs = openSecrets(only(resource.outputs, isNeeded), decrypt);
      return {
        urn,
        id,
        lifecycle,
        inputs: inputs.values,
        outputs: outputs.values,
        secrets: [...inputs.secrets, ...outputs.secrets],
        locked: [...new Set([...inputs.locked, ...outputs.locked])],
        recordedAt: modified === undefined ? undefined : new Date(modified),
        config: configs.get(provider) ?? noConfig,
      };
    });
}

/** The locked settings that a connection would use. The environment's account stands in for a locked one. */
export function lockedSettings(
  { values, locked }: Pick<StoredConfig, "values" | "locked">,
  env: NodeJS.ProcessEnv,
  connection?: string,
): string[] {
  if (connection !== undefined) return locked.filter((key) => key.startsWith("gluster:connections"));
  const unknown = Object.fromEntries(locked.map((key) => [key, true]));
  const read = readerConfig({ ...values, ...unknown }, env, undefined);
  return locked.filter((key) => !key.startsWith("gluster:connections") && read(key) !== undefined);
}

function needsKey({ locked, config, outputs }: Declared, env: NodeJS.ProcessEnv): boolean {
  return (
    locked.length > 0 || (config.locked.length > 0 && lockedSettings(config, env, connectionOf(outputs)).length > 0)
  );
}

/**
 * Picks our resources from a state. Secrets are opened only if the comparison needs one, and failing to open them
 * is no error yet. `exportSecrets` has Pulumi open those that no passphrase does.
 */
export async function openStack(
  deployment: Deployment,
  env: NodeJS.ProcessEnv,
  exportSecrets?: () => Promise<Deployment>,
): Promise<Stack> {
  const [stack = "", project] = deployment.resources[0]?.urn.replace(/^urn:pulumi:/, "").split("::") ?? [];
  const opened = {
    name: project ? `${project}/${stack}` : "",
    resources: declaredIn(deployment),
    pending: pendingIn(deployment),
    unlockHint: "",
  };
  if (!opened.resources.some((resource) => needsKey(resource, env))) return opened;
  const { type, state } = deployment.secrets_providers ?? {};
  try {
    if (type === "passphrase") return { ...opened, resources: declaredIn(deployment, passphraseDecrypter(state, env)) };
    if (exportSecrets) return { ...opened, resources: declaredIn(await exportSecrets()) };
    return { ...opened, unlockHint: "Use --stack, or export the state with --show-secrets." };
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    return { ...opened, unlockHint: error.message };
  }
}
