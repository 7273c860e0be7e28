import * as pulumi from "@pulumi/pulumi";
import type { Bag, Lifecycle } from "../lifecycle/lifecycle";
import { warnOfPublicSecrets } from "./secrets";

/**
 * Stored with every resource, and run by refresh and destroy long after. It only loads the installed package, so an
 * upgrade takes effect for old resources too. A plain `require` would not find the package from its own repository.
 */
const PROVIDER =
  'exports.handler=()=>require("module").createRequire(process.cwd()+"/")("pulumi-gluster/dynamic").provider()';

/** The arguments that every resource takes. */
export interface CommonArgs {
  /** Takes over the existing object of this name, or a `BrickSet`'s existing bricks, instead of failing. Default: `false`. Changing it does nothing. */
  adopt?: pulumi.Input<boolean>;
  /** The entry of `gluster:connections` to use. Default: the stack's own settings. A move to another console is refused. */
  connection?: pulumi.Input<string>;
}

/** A dynamic resource that sets `__provider` itself, which keeps Pulumi's closure serializer out of the state. */
export abstract class GlusterResource extends pulumi.CustomResource {
  /** The address of the console that holds the object. */
  declare readonly consoleUrl: pulumi.Output<string>;

  /** `outputs` names the class's fields that are no arguments. Subclasses `declare` their fields; Pulumi sets them. */
  protected constructor(
    lifecycle: Pick<Lifecycle, "kind" | "schema">,
    name: string,
    args: object,
    outputs: readonly string[],
    options?: pulumi.CustomResourceOptions,
  ) {
    const fields = [...Object.keys(lifecycle.schema.shape), ...outputs, "consoleUrl"];
    const props: Bag = { ...Object.fromEntries(fields.map((field) => [field, undefined])), ...args };
    // No random suffix: clients mount volumes by name.
    if ("name" in lifecycle.schema.shape) props.name ??= name;
    const type = `pulumi-nodejs:dynamic/gluster:${lifecycle.kind}`;
    // Pulumi takes four stack traces for each field, and prints them only under this variable. They cost more than all
    // the rest of a registration. One frame still tells where an error was thrown; the resource's own trace stays whole.
    const { stackTraceLimit } = Error;
    if (!process.env.PULUMI_DEBUG_PROMISE_LEAKS) Error.stackTraceLimit = 1;
    try {
      super(type, name, { ...props, __kind: lifecycle.kind, __provider: PROVIDER }, options);
    } finally {
      Error.stackTraceLimit = stackTraceLimit;
    }
    void warnOfPublicSecrets(this, props);
  }
}
