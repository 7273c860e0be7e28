import * as pulumi from "@pulumi/pulumi";
import type { Bag } from "../lifecycle/lifecycle";

/** The arguments that say which object is meant, or where it is. Messages and other resources' outputs repeat them. */
const PUBLIC_ARGUMENTS = ["name", "userName", "domain", "address", "netmask", "gateway", "nic", "bricks"];

/** The Outputs in a value. Of a brick, only the path counts: the id of a host reveals nothing. */
function outputsIn(value: unknown): pulumi.Output<unknown>[] {
  if (pulumi.Output.isInstance(value)) return [value];
  if (Array.isArray(value)) return value.flatMap(outputsIn);
  return value instanceof Object && "path" in value ? outputsIn(value.path) : [];
}

/** Only the program knows which values are secrets, so this cannot be left to the provider's check. */
export async function warnOfPublicSecrets(resource: pulumi.Resource, args: Bag): Promise<void> {
  for (const key of PUBLIC_ARGUMENTS) {
    const outputs = outputsIn(args[key]);
    // Pulumi itself reports an input that fails.
    const marks = outputs.length > 0 ? await Promise.all(outputs.map(pulumi.isSecret)).catch(() => []) : [];
    if (!marks.includes(true)) continue;
    await pulumi.log.warn(
      `${key} is given as a secret, but cannot be kept one: names, addresses and paths appear as plain text in messages ` +
        "and in the state of other resources. If that is acceptable, wrap it in pulumi.unsecret to end this warning.",
      resource,
    );
  }
}
