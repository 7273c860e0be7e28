import type { VolumeHandle } from "../../sdk";
import type { Context } from "../lifecycle/lifecycle";
import { type Watch, watch } from "../lifecycle/watch";
import { nameOf } from "./layout";
import type { LiveBrick } from "./site";

export const NO_HEAL_INFO =
  "this console does not report pending heals, so they are not waited for; check gluster volume heal info yourself";

/** Waits until none of `bricks` holds an entry that another brick of its set lacks. */
export async function awaitHeals(
  context: Context,
  handle: VolumeHandle,
  bricks: readonly LiveBrick[],
  limit: Watch<unknown>["limit"],
): Promise<void> {
  if (bricks.length === 0) return;
  const poll = async (): Promise<string[]> => {
    const pending = new Map((await handle.heals()).map((heal) => [heal.brickId, heal.pending]));
    // A brick that cannot be asked may hold anything.
    return bricks
      .filter(({ id }) => pending.get(id) !== 0)
      .map((brick) => `${pending.get(brick.id) ?? "an unknown number"} pending on ${nameOf(brick)}`);
  };
  await watch(context, {
    subject: "The heal",
    limit,
    poll,
    done: (open) => open.length === 0,
    progress: (open) => open.join(", ") || "nothing pending",
  });
}
