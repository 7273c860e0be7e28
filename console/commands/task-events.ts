import type { Context } from "../context";
import { engineEventText } from "../imitation/task-words";
import { audit, type Subject } from "./audit";

/** Writes an event about a volume's bricks or task, in the words of the imitated engine if there is one. */
export function auditTask(ctx: Context, code: number, ours: string, about: Subject, detail?: string | number): void {
  const { engine } = ctx.imitation.tasks;
  const cluster = ctx.store.clusters.get(about.volume?.clusterId)?.name ?? "";
  const theirs =
    engine && about.volume && engineEventText(engine, code, { volume: about.volume.name, cluster, detail });
  audit(ctx, code, theirs ?? ours, about);
}
