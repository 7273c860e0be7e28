import type { dynamic } from "@pulumi/pulumi";
import { Refusal } from "../errors";
import { type Driver, Unfinished } from "../lifecycle/driver";
import type { Bag } from "../lifecycle/lifecycle";
import { sealUndeclared, withoutSecrets } from "../lifecycle/secrets";
import { lifecycleOf } from "../registry";

/** A value that Pulumi encrypts, even though this provider is given its secrets as plain text. */
function sealed(value: unknown): unknown {
  return { "4dabf18193072939515e22adb298388d": "1b47061264138c4ac30d75fd1eb44270", value };
}

/** Pulumi prints `${error}: ${error.stack}` and then the message. Of an expected error, the message is enough. */
function withoutStack(error: unknown): unknown {
  if (!(error instanceof Refusal)) return error;
  return { message: error.message, stack: "see the error below", toString: () => "pulumi-gluster" };
}

/** Pulumi saves a failed resource whose error has these fields. Refresh crashes on one without `__provider`. */
function keepingState(error: unknown, props: Bag): unknown {
  if (!(error instanceof Unfinished)) return withoutStack(error);
  const properties = {
    ...sealUndeclared(error.state, props, sealed),
    __kind: props.__kind,
    __provider: props.__provider,
  };
  return { message: error.message, id: error.id, properties, reasons: [error.message] };
}

async function translated<T>(props: Bag, work: () => T | Promise<T>, olds: Bag = {}): Promise<T> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof Refusal || error instanceof Unfinished) {
      error.message = withoutSecrets(error, [props, olds]);
    }
    throw keepingState(error, props);
  }
}

/** Speaks Pulumi's dynamic-provider protocol for every kind of resource. `__kind` names the lifecycle. */
export function dynamicProvider(driver: Driver): Required<Omit<dynamic.ResourceProvider<Bag, Bag>, "configure">> {
  return {
    check: (olds, news) =>
      translated(news, async () => {
        const { inputs, failures } = await driver.check(lifecycleOf(news.__kind), olds.__kind ? olds : undefined, news);
        return { inputs: { ...inputs, __kind: news.__kind }, failures };
      }),
    diff: (_id, olds, news) => translated(news, () => driver.diff(lifecycleOf(olds.__kind), olds, news)),
    create: (inputs) =>
      translated(inputs, async () => {
        const { id, state } = await driver.create(lifecycleOf(inputs.__kind), inputs);
        return { id, outs: { ...state, __kind: inputs.__kind } };
      }),
    read: (id, props = {}) =>
      translated(props, async () => {
        const live = await driver.read(lifecycleOf(props.__kind), id, props);
        if (!live) return {};
        // After a failed update Pulumi has kept the earlier inputs, which do not mark the secrets that it added.
        const inputs = props.__unfinished && live.inputs ? sealUndeclared(live.inputs, {}, sealed) : live.inputs;
        return { id, props: live.state, inputs: inputs && { ...inputs, __kind: props.__kind } };
      }),
    update: (id, olds, news) =>
      translated(news, async () => ({ outs: await driver.update(lifecycleOf(news.__kind), id, olds, news) }), olds),
    delete: (id, props) => translated(props, () => driver.delete(lifecycleOf(props.__kind), id, props)),
  };
}
