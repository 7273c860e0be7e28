import type { Context } from "../lifecycle/lifecycle";
import { type Watch, watch } from "../lifecycle/watch";
import { isSelfHealOff, requireNoSplitBrain, selfHealIsOff } from "./copies";
import { nameOf } from "./layout";
import { handleOf, type LiveBrick, type Snapshot } from "./site";

/** Waits until none of `bricks` holds an entry that another brick of its set lacks. Throws if that cannot come. */
export async function awaitHeals(
  context: Context,
  { volume, shape }: Snapshot,
  bricks: readonly LiveBrick[],
  limit: Watch<unknown>["limit"],
): Promise<void> {
  if (bricks.length === 0) return;
  const poll = async (): Promise<string[]> => {
    const heals = await handleOf(context.api, volume).heals();
    requireNoSplitBrain(volume.name, bricks, heals);
    const pending = new Map(heals.map((heal) => [heal.brickId, heal.pending]));
    // A brick that cannot be asked may hold anything.
    const open = bricks
      .filter(({ id }) => pending.get(id) !== 0)
      .map((brick) => `${pending.get(brick.id) ?? "an unknown number"} pending on ${nameOf(brick)}`);
    if (open.length > 0 && isSelfHealOff(shape, volume.options)) {
      throw selfHealIsOff(volume.name, `the heal would never end (${open.join(", ")})`);
    }
    return open;
  };
  await watch(context, {
    subject: "The heal",
    limit,
    poll,
    done: (open) => open.length === 0,
    progress: (open) => open.join(", ") || "nothing pending",
  });
}
