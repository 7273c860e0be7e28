import type { Api, Capacity, Volume } from "../../sdk";
import { handleOf, type LiveBrick } from "./site";

export interface ProbedBrick extends LiveBrick {
  capacity: Capacity | undefined;
  /** Why the status is `unknown`, as a clause. */
  doubt?: string;
}

const TASK_IS_OPEN = "asking it could make the engine lose the volume's open task";
const NO_ANSWER = "the engine could not ask it";

/**
 * The bricks of a started volume as they are now, for a caller that has no task of its own on the volume. An engine's
 * list can be five minutes old, so there each brick is asked, or else its status is `unknown`.
 */
export async function probeBricks(api: Api, volume: Volume, bricks: readonly LiveBrick[]): Promise<ProbedBrick[]> {
  const handle = handleOf(api, volume);
  if (!(await api.isEngine())) {
    const measure = async (brick: LiveBrick): Promise<ProbedBrick> => ({
      ...brick,
      capacity: brick.status === "up" ? await handle.bricks.capacity(brick.id) : undefined,
    });
    return Promise.all(bricks.map(measure));
  }
  const unsure = (brick: LiveBrick, doubt: string): ProbedBrick =>
    brick.status === "down"
      ? { ...brick, capacity: undefined }
      : { ...brick, status: "unknown", capacity: undefined, doubt };
  if (bricks.length > 0 && (await api.jobs.volumesInTask()).has(volume.name)) {
    return bricks.map((brick) => unsure(brick, TASK_IS_OPEN));
  }
  return Promise.all(
    bricks.map(async (brick) => {
      const probe = await handle.bricks.probe(brick.id);
      return probe.status === "unknown" ? unsure(brick, NO_ANSWER) : { ...brick, ...probe };
    }),
  );
}

/** Like `probeBricks`, for the status alone. Our console's list is seconds old at most, so it is taken as it is. */
export async function currentBricks(
  api: Api,
  volume: Volume,
  bricks: readonly LiveBrick[],
): Promise<Omit<ProbedBrick, "capacity">[]> {
  return (await api.isEngine()) ? probeBricks(api, volume, bricks) : [...bricks];
}
