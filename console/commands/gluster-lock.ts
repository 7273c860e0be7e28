import { lockMet } from "../backend";
import type { Context } from "../context";
import type { Volume } from "../store/records";

/** Runs a call that takes Gluster's lock on a volume. Our back ends wait for that lock; an engine's VDSM does not. */
export async function underGlusterLock<T>(ctx: Context, volume: Volume, call: () => Promise<T>): Promise<T> {
  if (!ctx.imitation.tasks.failsOnLock) return call();
  const key = `glusterd ${volume.id}`;
  if (ctx.locks.isHeld(key)) throw lockMet();
  return ctx.locks.hold([key], call);
}
