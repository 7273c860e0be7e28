import type { dynamic } from "@pulumi/pulumi";
import { Refusal } from "../errors";
import { type Driver, Unfinished } from "../lifecycle/driver";
import type { Bag } from "../lifecycle/lifecycle";
import { lifecycleOf } from "../registry";

/** Pulumi prints `${error}: ${error.stack}` and then the message. Of an expected error, the message is enough. */
function withoutStack(error: unknown): unknown {
  if (!(error instanceof Refusal)) return error;
  return { message: error.message, stack: "see the error below", toString: () => "pulumi-gluster" };
}

/** Pulumi saves a failed resource whose error has these fields. Refresh crashes on one without `__provider`. */
function keepingState(error: unknown, props: Bag): unknown {
  if (!(error instanceof Unfinished)) return withoutStack(error);
  const properties = { ...error.state, __kind: props.__kind, __provider: props.__provider };
  return { message: error.message, id: error.id, properties, reasons: [error.message] };
}

async function translated<T>(props: Bag, work: () => T | Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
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
        return live ? { id, props: live.state, inputs: live.inputs && { ...live.inputs, __kind: props.__kind } } : {};
      }),
    update: (id, olds, news) =>
      translated(news, async () => ({ outs: await driver.update(lifecycleOf(news.__kind), id, olds, news) })),
    delete: (id, props) => translated(props, () => driver.delete(lifecycleOf(props.__kind), id, props)),
  };
}
