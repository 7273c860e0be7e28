import { type Failure, Refusal } from "../errors";
import { compareArgument } from "../lifecycle/compare";
import type { Bag, Context, Found, Lifecycle } from "../lifecycle/lifecycle";

/** Stands in for deleting an object that the console cannot do without. */
export function release({ say }: Context, what: string): void {
  say(`it is ${what}, so it leaves the stack and stays on the console`);
}

/**
 * Makes a lifecycle spare the console's own objects: one can be adopted as it is, but is never changed or deleted.
 * `describe` says what such an object is, as in "a built-in role", and gives undefined for any other.
 */
export function sparingBuiltIns<Args extends object, Outputs extends object, Detail>(
  describe: (context: Context, found: Found<Args, Outputs, Detail>) => Promise<string | undefined>,
  lifecycle: Lifecycle<Args, Outputs, Detail>,
): Lifecycle<Args, Outputs, Detail> {
  const changes = (state: object, args: object): ReturnType<typeof compareArgument> =>
    Object.keys(lifecycle.schema.shape).flatMap((key) =>
      compareArgument(lifecycle as unknown as Lifecycle, key, state as Bag, args as Bag),
    );

  async function refusals(context: Context, found: Found<Args, Outputs, Detail>, args: Args): Promise<Failure[]> {
    const differences = changes(found.state, args);
    const what = differences.length > 0 && (await describe(context, found));
    if (!what) return [];
    const asItIs = differences.map(({ property, live }) => `${property}: ${JSON.stringify(live)}`).join(", ");
    const reason = `It is ${what}, which is never changed. Declare it as it is (${asItIs}), or leave it out.`;
    return differences.slice(0, 1).map(({ property }) => ({ property, reason }));
  }

  async function requireAllowed(context: Context, found: Found<Args, Outputs, Detail>, args: Args): Promise<void> {
    const [failure] = await refusals(context, found, args);
    if (failure) throw new Refusal(failure.reason);
  }

  return {
    ...lifecycle,

    async check(review) {
      const failures = (await lifecycle.check?.(review)) ?? [];
      const { old, draft, replacing } = review;
      if (failures.length > 0 || !old || replacing.length > 0) return failures;
      const args = { ...old, ...draft };
      if (changes(old, args).length === 0) return [];
      const context = await review.context();
      const id = await lifecycle.find(context, old);
      const live = id && (await lifecycle.observe(context, id, old as Args & Partial<Outputs>));
      if (!id || !live) return [];
      const found = { id, state: { ...old, ...live }, detail: live.detail } as Found<Args, Outputs, Detail>;
      return refusals(context, found, args);
    },

    async adopt(context, found, args) {
      await requireAllowed(context, found, args);
      await lifecycle.adopt?.(context, found, args);
    },

    async apply(context, change) {
      await requireAllowed(context, change, change.args);
      return lifecycle.apply(context, change);
    },

    async remove(context, found) {
      const what = await describe(context, found);
      return what ? release(context, what) : lifecycle.remove(context, found);
    },
  };
}
